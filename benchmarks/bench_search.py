"""Branch and bound over a cloudy day, and the forward DP, on a synthetic home."""

import json
import time
from collections.abc import Iterator
from datetime import date
from functools import partial

import numpy as np

from benchmarks.result import Result, median_s
from sunkeep.core.backtest.case import make_case
from sunkeep.core.backtest.replay import replay
from sunkeep.core.backtest.specialists import LocalSpecialists
from sunkeep.core.hardware import clip, power_range, soc_change
from sunkeep.core.planning.actions import action_powers_kw
from sunkeep.core.planning.tree_search import Found, search
from sunkeep.core.site.model import parse_site
from sunkeep.core.strategies.base import Situation
from sunkeep.core.strategies.registry import make_plan
from sunkeep.core.times import DAY_S, HOUR_S
from sunkeep.demo.example import synthetic_history

STEP_S, HORIZON = 300, 36
PAPER = "paper: 4,987 s for 39 hours"
# The battery and the import prices of Bot et al.
SITE = {
    "name": "cloudy",
    "timezone": "Europe/Lisbon",
    "battery": {"capacity_kwh": 11.2, "charge_kw": 5.5, "discharge_kw": 5.5, "soc_min": 0.05},
    "tariff": {
        "import": {
            "periods": [
                {"from": "08:00", "to": "22:00", "price": 0.1863},
                {"from": "22:00", "to": "08:00", "price": 0.0934},
            ]
        },
        "export": {"price": 0.03},
    },
}


def measure() -> Iterator[Result]:
    site = parse_site(json.dumps(SITE))
    home = synthetic_history(date(2024, 5, 1), 14, site.timezone, STEP_S)
    cloud = np.random.default_rng(1).uniform(0.1, 0.9, len(home.pv_kw))
    home = home._replace(pv_kw=home.pv_kw * cloud)
    case = make_case(site, home, {}, date(2024, 5, 13), date(2024, 5, 14))
    past = home.between(0, case.start_s).resampled(site.slot_s)
    now = Situation(site, case.start_s, case.end_s, 0.3, past, case.prices, (), LocalSpecialists())

    make_day = partial(replay, case, "branch-and-bound")
    yield Result("Branch and bound, synthetic cloudy day", median_s([make_day] * 4), "s", 10, PAPER)

    truth = home.between(case.start_s, case.end_s + DAY_S)
    started = time.perf_counter()
    searches = list(_day_of_searches(now, truth.load_kw, truth.pv_kw))
    seconds = time.perf_counter() - started
    yield Result("  on the true 5-minute values, as in the paper", seconds, "s", 10, PAPER)
    yield Result("  nodes in that day", sum(found.nodes for found in searches), "nodes")
    yield Result("  searches not proven", sum(not found.proven for found in searches), "", 1)

    plans = [partial(make_plan, "dp", now._replace(soc=soc)) for soc in np.linspace(0.1, 1, 20)]
    yield Result("Forward DP, a synthetic 24 hours at 15 minutes", 1000 * median_s(plans), "ms")


def _day_of_searches(now: Situation, load_kw: np.ndarray, pv_kw: np.ndarray) -> Iterator[Found]:
    """A forecast is smooth over a slot. True values differ at every step, which is harder."""
    hardware, hours = now.site.hardware, STEP_S / HOUR_S
    for step in range(DAY_S // STEP_S):
        problem = now.problem(STEP_S, now.outlook(STEP_S, HORIZON))
        future = load_kw[step : step + HORIZON], pv_kw[step : step + HORIZON]
        powers_kw = action_powers_kw(problem, *future)
        found = search(problem, *future, powers_kw)
        yield found
        battery_kw = clip(powers_kw[0, found.actions[0]], *power_range(hardware, now.soc, hours))
        soc = now.soc + soc_change(hardware, battery_kw, hours)
        now = now._replace(now_s=now.now_s + STEP_S, soc=soc)
