"""Solves days with EMHASS, in its own environment: JSON on stdin, and JSON on stdout.

One `Optimization` serves every day, so the times are those of its cached problem.
"""

import json
import logging
import sys
import time
from importlib.resources import files
from typing import Any

import numpy as np
import pandas as pd
from emhass.optimization import Optimization

W_PER_KW = 1000


def _optimization(task: dict[str, Any]) -> Any:
    battery, runs_kw = task["hardware"], task["runs_kw"]
    settings = json.loads(files("emhass").joinpath("data/config_defaults.json").read_text())
    for key, default in settings.items():
        if "deferrable" in key and isinstance(default, list):
            settings[key] = default[:1] * len(runs_kw)
    settings |= {
        "time_zone": "UTC",
        "optimization_time_step": pd.Timedelta(seconds=task["step_s"]),
        "num_threads": 1,
        "set_use_battery": True,
        "set_nodischarge_to_grid": False,
        "maximum_power_from_grid": task["grid_kw"] * W_PER_KW,
        "maximum_power_to_grid": task["grid_kw"] * W_PER_KW,
        "battery_nominal_energy_capacity": battery["capacity_kwh"] * W_PER_KW,
        # EMHASS limits the power at the cells, and Sunkeep on the AC side.
        "battery_charge_power_max": battery["charge_kw"] * battery["charge_efficiency"] * W_PER_KW,
        "battery_discharge_power_max": (
            battery["discharge_kw"] / battery["discharge_efficiency"] * W_PER_KW
        ),
        "battery_charge_efficiency": battery["charge_efficiency"],
        "battery_discharge_efficiency": battery["discharge_efficiency"],
        "battery_minimum_state_of_charge": battery["soc_min"],
        "battery_maximum_state_of_charge": battery["soc_max"],
        "weight_battery_charge": battery["wear_per_kwh"],
        "weight_battery_discharge": battery["wear_per_kwh"],
        "number_of_deferrable_loads": len(runs_kw),
        "nominal_power_of_deferrable_loads": [[kw * W_PER_KW for kw in run] for run in runs_kw],
        "operating_hours_of_each_deferrable_load": [
            len(run) * task["step_s"] / 3600 for run in runs_kw
        ],
        "treat_deferrable_load_as_semi_cont": [False] * len(runs_kw),
        "is_electric_load": [True] * len(runs_kw),
        "def_minimum_on_time": [0] * len(runs_kw),
        "def_minimum_off_time": [0] * len(runs_kw),
    }
    if task["exact"]:
        settings["lp_solver_mip_rel_gap"] = 1e-7
    logger = logging.getLogger("emhass")
    logger.setLevel(logging.ERROR)
    return Optimization(settings, settings, settings, "buy", "sell", "profit", {}, logger)


def _solve(optimization: Any, day: dict[str, Any]) -> dict[str, Any]:
    slots = len(day["buy"])
    index = pd.date_range("2024-01-01", periods=slots, freq=optimization.freq, tz="UTC")
    prices = pd.DataFrame({"buy": day["buy"], "sell": day["sell"]}, index)
    pv, load = (pd.Series(day[name], index) * W_PER_KW for name in ("pv_kw", "load_kw"))
    started = time.perf_counter()
    plan = optimization.perform_naive_mpc_optim(
        prices,
        pv,
        load,
        slots,
        day["soc"],
        day["final_soc"],
        def_start_timestep=day["first_slots"],
        def_end_timestep=day["end_slots"],
    )
    seconds = time.perf_counter() - started
    if optimization.optim_status != "Optimal":
        sys.exit(f"EMHASS found no optimum: {optimization.optim_status}")
    runs_w = (plan[f"P_deferrable{run}"] for run in range(len(day["first_slots"])))
    return {
        "seconds": seconds,
        "battery_kw": (plan["P_batt"] / W_PER_KW).tolist(),
        "start_slots": [int(np.argmax(run_w > 1)) for run_w in runs_w],
    }


def main() -> None:
    task = json.load(sys.stdin)
    optimization = _optimization(task)
    _solve(optimization, task["days"][-1])  # This builds the problem.
    json.dump([_solve(optimization, day) for day in task["days"]], sys.stdout)


if __name__ == "__main__":
    main()
