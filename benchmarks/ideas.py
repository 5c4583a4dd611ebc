"""What each idea in `auto` is worth: `python -m benchmarks.ideas`. It needs ../shared.

Each idea is switched off in a process of its own, because compiled code holds its constants.
"""

import multiprocessing
import os
from importlib import import_module

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

FORECAST, PLANNER = "sunkeep.core.forecast.past_days", "sunkeep.core.planning.mixed_curves"
WITHOUT = {
    "as shipped": (FORECAST, {}),
    "no mixing (paths)": (PLANNER, {"MIXING_HOURS_BY_DAY": 1e9, "MIXING_HOURS_BY_NIGHT": 1e9}),
    "full mixing (samples)": (
        PLANNER,
        {"MIXING_HOURS_BY_DAY": 1e-9, "MIXING_HOURS_BY_NIGHT": 1e-9},
    ),
    "no weight by age": (FORECAST, {"AGE_DAYS": 1e9}),
    "no weight by kind of day or likeness": (FORECAST, {"SAME_KIND_OF_DAY": 1.0, "LIKENESS": 0.0}),
    "no load shift to the last minutes": (FORECAST, {"LOAD_NOW_SHARE": 0.0}),
    "no load scaling to the last day": (FORECAST, {"LOAD_DAY_SHARE": 0.0, "LOAD_OWN_SHARE": 0.0}),
    "no PV shift to the last hour": (FORECAST, {"PV_NOW_SHARE": 0.0}),
    "no PV shift to the last day": (FORECAST, {"PV_DAY_SHARE": 0.0}),
}


def captures(idea: str) -> list[float]:
    from sunkeep.core import kernel_cache

    module, constants = WITHOUT[idea]
    vars(import_module(module)).update(constants)

    from benchmarks.tuning_homes import tuning_homes
    from sunkeep.core.backtest.compare import run_strategy, summarise

    # Changed code must neither come from the cache nor go into it.
    for name in (module, "sunkeep.core.planning.value"):
        for kernel in vars(import_module(name)).values():
            if isinstance(getattr(kernel, "_cache", None), kernel_cache.KernelCache):
                kernel._cache.disable()
    return [
        summarise(case, {n: run_strategy(case, n) for n in ("none", "auto", "perfect")}, "auto")[
            "capture"
        ]
        for case in tuning_homes()
    ]


if __name__ == "__main__":
    with multiprocessing.get_context("spawn").Pool(maxtasksperchild=1) as pool:
        for idea, found in zip(WITHOUT, pool.imap(captures, WITHOUT), strict=True):
            each = " ".join(f"{capture:.4f}" for capture in found)
            print(f"{idea:38}{sum(found) / len(found):.4f}  ({each})", flush=True)
