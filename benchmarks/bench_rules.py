"""Real tariffs and hardware on measured homes: each limit holds, or knowing the item pays."""

from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.result import Result
from sunkeep.core.backtest.case import Case, load_case
from sunkeep.core.backtest.figures import figures
from sunkeep.core.backtest.perfect import replay_perfect
from sunkeep.core.backtest.replay import replay
from sunkeep.core.backtest.trace import Trace
from sunkeep.core.series import Floats
from sunkeep.core.site.model import load_site

CASES = Path(__file__).parents[2] / "shared/cases"
SYDNEY = "sydney-tou", date(2011, 11, 1), date(2011, 12, 1)
DYNAMIC = "hourly-dynamic", date(2023, 6, 1), date(2023, 8, 1)
WINTER = "hourly-dynamic", date(2023, 11, 1), date(2024, 1, 1)
Home = tuple[str, date, date]


def measure() -> Iterator[Result]:
    if not CASES.is_dir():
        print("The tariff and hardware backtests are skipped: ../shared is absent.")
        return
    yield from _prices()
    yield from _limits()
    yield from _wishes()


def _case(home: Home, *settings: str) -> Case:
    name, first, last = home
    return load_case(load_site(CASES / f"{name}.yaml", settings), None, first, last)


def _run(home: Home, *settings: str) -> Trace:
    return replay(_case(home, *settings), "auto").trace


def _saving(name: str, home: Home, *settings: str, ignoring: tuple[str, ...] = ()) -> Result:
    """Both runs are billed on the tariff with the item. Only one of them planned on it."""
    case = _case(home, *settings)
    knowing, blind, best = (
        figures(case, trace).bill
        for trace in (_run(home, *settings), _run(home, *ignoring), replay_perfect(case).trace)
    )
    beside = f"bill {knowing:.2f}, ignoring it {blind:.2f}, perfect {best:.2f}"
    return Result(f"{name}: saved", blind - knowing, case.site.currency, 0.01, beside, True)


def _prices() -> Iterator[Result]:
    yield _saving("export above import", SYDNEY, "tariff.export.price=0.44")
    yield _saving("negative import prices", DYNAMIC, "tariff.import.add=0")
    yield _saving("curtailment", DYNAMIC, ignoring=("pv.curtailable=false",))
    yield _saving(
        "VAT and multiplier", WINTER, "tariff.import.vat=0.19", "tariff.import.multiply=2"
    )
    peak = "tariff.peak_charge.price_per_kw=4", "tariff.peak_charge.above_kw=2.5"
    yield _saving("peak charge, winter", WINTER, *peak)
    yield _saving("peak charge, Sydney", SYDNEY, peak[0])


def _holds(name: str, unit: str, limit: float, kept: Floats, free: Floats) -> Result:
    beside = f"without it {free.max():.2f}"
    return Result(name, round(float(kept.max()), 6), unit, limit + 0.001, beside)


def _limits() -> Iterator[Result]:
    free = _run(DYNAMIC)
    limits: dict[str, tuple[float, Any]] = {
        "grid.import_limit_kw=4": (4, lambda t: t.grid_kw),
        "grid.export_limit_kw=2": (2, lambda t: -t.grid_kw),
        "pv.inverter_limit_kw=3": (3, lambda t: np.abs(t.load_kw - t.grid_kw)),
        "battery.grid_charging=false": (0, lambda t: np.minimum(-t.battery_kw, t.grid_kw)),
        "battery.grid_discharging=false": (0, lambda t: np.minimum(t.battery_kw, -t.grid_kw)),
    }
    for setting, (limit_kw, power_kw) in limits.items():
        kept = _run(DYNAMIC, setting)
        yield _holds(f"{setting}: highest", "kW", limit_kw, power_kw(kept), power_kw(free))


def _wishes() -> Iterator[Result]:
    free, reserved = _run(SYDNEY), _run(SYDNEY, "battery.reserve_soc=0.4")
    yield _holds("reserve of 0.4: most below it", "SOC", 0, 0.4 - reserved.soc, 0.4 - free.soc)
    full = _run(SYDNEY, 'battery.targets=[{by: "18:00", soc: 0.9}]')
    at_six = slice(18 * 3600 // full.step_s - 1, None, 24 * 3600 // full.step_s)
    short = (0.9 - trace.soc[at_six] for trace in (full, free))
    yield _holds("0.9 by 18:00: most below it", "SOC", 0.01, *short)
