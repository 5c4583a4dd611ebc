"""Fills gaps in a history from its past alone, so that no later value leaks into a decision."""

import numpy as np

from sunkeep.core.compiled import compiled
from sunkeep.core.series import Floats, History
from sunkeep.core.times import DAY_S, HOUR_S, SLOT_S


def fill_gaps(history: History, start_s: int, end_s: int) -> tuple[History, float]:
    """The history with the period's gaps filled, and how many hours that was."""
    first = (start_s - history.start_s) // history.step_s
    last = -((history.start_s - end_s) // history.step_s)
    gaps = np.isnan(history.load_kw[first:last] + history.pv_kw[first:last])
    if not gaps.any():
        return history, 0.0
    hold, per_day = SLOT_S // history.step_s, DAY_S // history.step_s
    load_kw, pv_kw = history.load_kw.copy(), history.pv_kw.copy()
    for values in (load_kw, pv_kw):
        _fill(values, first, last, hold, per_day)
    return history._replace(load_kw=load_kw, pv_kw=pv_kw), float(
        gaps.sum() * history.step_s / HOUR_S
    )


@compiled
def _fill(values: Floats, first: int, last: int, hold: int, per_day: int) -> None:
    """Hold the last value for a quarter-hour, then repeat the latest day that has one."""
    missing = 0
    for index in range(first, last):
        missing = missing + 1 if np.isnan(values[index]) else 0
        if not missing:
            continue
        previous = values[index - 1] if index else np.nan
        source = index - per_day
        while source >= 0 and np.isnan(values[source]):
            source -= per_day
        if source >= 0 and (missing > hold or np.isnan(previous)):
            values[index] = values[source]
        else:
            values[index] = 0.0 if np.isnan(previous) else previous
