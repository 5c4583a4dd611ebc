"""What it is worth to know a battery's curves, on measured homes, and how fast the refiner is."""

from collections.abc import Iterator
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.result import Result, median_s
from sunkeep.core.backtest import replay
from sunkeep.core.backtest.case import Case, load_case
from sunkeep.core.backtest.figures import figures
from sunkeep.core.plan import Plan
from sunkeep.core.planning.coarse_nlp import refine
from sunkeep.core.planning.problem import Problem
from sunkeep.core.planning.refine_request import RefineRequest
from sunkeep.core.site.model import Site, load_site
from sunkeep.core.strategies.base import Situation
from sunkeep.core.strategies.registry import make_plan
from sunkeep.core.times import DAY_S, SLOT_S
from sunkeep.demo.example import FIRST_DAY, LEARNING_DAYS, example_case

CASES = Path(__file__).parents[2] / "shared/cases"
# Twelve weeks of the darker half of each home's year, when the battery charges from the grid.
PERIODS = {
    "sydney-tou": (date(2012, 4, 1), date(2012, 6, 24)),
    "fontana-02": (date(2016, 11, 1), date(2017, 1, 24)),
    "hourly-dynamic": (date(2023, 10, 1), date(2023, 12, 24)),
}


def measure() -> Iterator[Result]:
    yield from _speed()
    if not CASES.is_dir():
        print("The gains from knowing the curves are skipped: ../shared is absent.")
        return
    for name, period in PERIODS.items():
        plain = load_case(load_site(CASES / f"{name}.yaml"), None, *period)
        for item, keys in _items(plain.site).items():
            case = plain._replace(site=plain.site.changed(battery=keys))
            ignored, known = _cost(case, plain.site), _cost(case, case.site)
            beside = f"{ignored:.2f} when ignored, {known:.2f} when known"
            title = f"Saved by knowing the {item}, {name}"
            yield Result(title, round(ignored - known, 2), case.site.currency, None, beside)


def _items(site: Site) -> dict[str, dict[str, Any]]:
    rated_kw = site.battery.rated_kw
    return {
        "taper": {
            "charge_taper": {"from_soc": 0.8, "to_kw": rated_kw / 10},
            "discharge_taper": {"from_soc": 0.25, "to_kw": rated_kw / 5},
        },
        "efficiency": {"running_loss_kw": rated_kw / 100, "full_power_loss_kw": rated_kw / 25},
        "standby": {"standby_kw": 0.02},
    }


def _cost(case: Case, believed: Site) -> float:
    """The bill when plans are made for `believed`, less what is left stored, at the last prices."""

    def plan(strategy: str, situation: Situation) -> Plan:
        return make_plan(strategy, situation._replace(site=believed))

    with patch.object(replay, "make_plan", plan):
        outcome = replay.replay(case, "auto")
    if outcome.notes:
        raise RuntimeError(" ".join(outcome.notes))
    last_day = case.prices.actual("import", case.end_s - DAY_S, case.step_s, DAY_S // case.step_s)
    left_kwh = outcome.trace.soc[-1] * case.site.battery.capacity_kwh
    return float(figures(case, outcome.trace).bill - left_kwh * last_day.min())


def _speed() -> Iterator[Result]:
    day = date.fromordinal(FIRST_DAY.toordinal() + LEARNING_DAYS)
    case = example_case(day, date.fromordinal(day.toordinal() + 1))
    curves = {key: value for keys in _items(case.site).values() for key, value in keys.items()}
    measured = case.measured(SLOT_S)
    buy, sell = (case.prices.actual(way, case.start_s, SLOT_S, 96) for way in ("import", "export"))
    for name, cells in (("curves", None), ("curves and cells", {})):
        site = case.site.changed(battery=curves | {"cells": cells})
        problems = (
            Problem(site.hardware, case.start_s, SLOT_S, float(soc), buy, sell)
            for soc in np.linspace(0.2, 0.9, 15)
        )
        flows = measured.load_kw, measured.pv_kw
        requests = (RefineRequest(problem, *flows, site.cell, 0.5) for problem in problems)
        seconds = median_s(partial(refine, request) for request in requests)
        yield Result(f"Coarse NLP, 96 slots, {name} (synthetic)", 1000 * seconds, "ms", 30)
