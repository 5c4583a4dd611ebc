"""A trace, thinned to what a chart can show."""

from typing import NamedTuple

import numpy as np

from sunkeep.core.backtest.case import Case
from sunkeep.core.backtest.figures import calendar_days, step_costs
from sunkeep.core.backtest.trace import COLUMNS, Trace
from sunkeep.core.prices import local_clock
from sunkeep.core.series import Floats, Ints
from sunkeep.core.times import DAY_S, MINUTE_S

MAX_POINTS = 9000  # A year of hours.
_STEPS_S = tuple(MINUTE_S * minutes for minutes in (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720))


class Timeline(NamedTuple):
    """Means over each step, but `soc` at its end. `clock_s` has one more item: the last end."""

    step_s: int
    clock_s: Ints
    lines: dict[str, Floats]
    bill_by_month: dict[str, float]


def timeline(case: Case, trace: Trace, max_points: int = MAX_POINTS) -> Timeline:
    count = len(trace.soc)
    least_s = count * trace.step_s / max_points
    fitting = (step_s for step_s in _STEPS_S if step_s >= least_s and step_s % trace.step_s == 0)
    step_s = next(fitting, DAY_S)
    edges = np.r_[np.arange(0, count, step_s // trace.step_s), count]
    lines = {name: getattr(trace, name) for name in COLUMNS if name != "soc"}
    for way in ("import", "export"):
        lines[f"{way}_price"] = case.prices.actual(way, trace.start_s, trace.step_s, count)
    means = {
        name: np.add.reduceat(line, edges[:-1]) / np.diff(edges) for name, line in lines.items()
    }
    clock_s = local_clock(trace.start_s + trace.step_s * np.arange(count + 1), case.site.timezone)
    return Timeline(
        step_s,
        clock_s[edges],
        means | {"soc": trace.soc[edges[1:] - 1]},
        _bill_by_month(case, trace, clock_s),
    )


def _bill_by_month(case: Case, trace: Trace, clock_s: Ints) -> dict[str, float]:
    months = clock_s[:-1].astype("datetime64[s]").astype("datetime64[M]")
    names, firsts = np.unique(months, return_index=True)
    days = np.diff(np.r_[clock_s[firsts] - clock_s[0], calendar_days(case) * DAY_S]) / DAY_S
    bills = np.add.reduceat(step_costs(case, trace), firsts)
    bills += case.site.tariff.standing_charge_per_day * days
    return dict(zip(map(str, names), bills.tolist(), strict=True))
