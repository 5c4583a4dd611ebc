"""Scenarios from the site's own past: each recent day, nudged toward the last hours' readings."""

import math

import numpy as np

from sunkeep.core.compiled import compiled
from sunkeep.core.forecast.scenarios import ForecastRequest, Scenarios
from sunkeep.core.series import Floats
from sunkeep.core.times import DAY_S, HOUR_S

DAYS = 28
SETTLED_DAYS = 7
TYPICAL_LOAD_KW = 0.4  # 3,500 kWh a year


def past_days(request: ForecastRequest) -> Scenarios:
    history = request.history.between(request.history.start_s, request.start_s)
    now = request.first_index
    per_day = DAY_S // history.step_s
    load_kw, pv_kw, days = _scenarios(history.load_kw, history.pv_kw, now, per_day, request.slots)
    count = load_kw.shape[1]
    return Scenarios(load_kw, pv_kw, np.full(count, 1 / count), _notes(days))


def _notes(days: int) -> tuple[str, ...]:
    if days == 0:
        return ("There is not yet a day of history, so the forecast is a steady load and no PV.",)
    if days < SETTLED_DAYS:
        return (f"The forecast rests on only {days} of {SETTLED_DAYS} days of history.",)
    return ()


@compiled
def _mean(values: Floats, first: int, last: int) -> float:
    """The mean of the known values in a range, or NaN."""
    total, count = 0.0, 0
    for index in range(max(first, 0), min(last, len(values))):
        if not np.isnan(values[index]):
            total += values[index]
            count += 1
    return total / count if count else np.nan


@compiled
def _columns(values: Floats, starts: list[int], per_day: int, slots: int, default: float) -> Floats:
    """A column for the day from each start. A gap takes the other days' mean, else `default`."""
    days = np.empty((slots, len(starts)))
    for slot in range(slots):
        for column, start in enumerate(starts):
            index = start + slot % per_day
            days[slot, column] = values[index] if 0 <= index < len(values) else np.nan
        usual = _mean(days[slot], 0, len(starts))
        for column in range(len(starts)):
            if np.isnan(days[slot, column]):
                days[slot, column] = default if np.isnan(usual) else usual
    return days


@compiled
def _scenarios(
    load_kw: Floats, pv_kw: Floats, now: int, per_day: int, slots: int
) -> tuple[Floats, Floats, int]:
    starts = [
        start
        for start in range(now - per_day, max(now - (DAYS + 1) * per_day, -1), -per_day)
        if not np.isnan(_mean(load_kw, start, start + per_day))
    ]
    days = len(starts)
    if days == 0:
        starts.append(now - per_day)
    steady_kw = _mean(load_kw, now - per_day, now)
    steady_kw = TYPICAL_LOAD_KW if np.isnan(steady_kw) else steady_kw
    load = _columns(load_kw, starts, per_day, slots, steady_kw)
    pv = _columns(pv_kw, starts, per_day, slots, 0.0)

    per_hour = per_day * HOUR_S // DAY_S
    clear_kw = np.array([pv[slot].max() for slot in range(slots)])
    clear_lately_kw = 0.0
    for start in starts:
        clear_lately_kw = np.fmax(clear_lately_kw, _mean(pv_kw, start - 3 * per_hour, start))
    for column, start in enumerate(starts):
        load_gap_kw = _mean(load_kw, now - per_hour, now) - _mean(load_kw, start - per_hour, start)
        pv_gap_kw = _mean(pv_kw, now - 3 * per_hour, now) - _mean(
            pv_kw, start - 3 * per_hour, start
        )
        for slot in range(slots):
            hours = (slot + 0.5) / per_hour
            if not np.isnan(load_gap_kw):
                share = 0.6 * math.exp(-hours / 2) + 0.1 * math.exp(-hours / 24)
                load[slot, column] = max(load[slot, column] + share * load_gap_kw, 0.0)
            if not np.isnan(pv_gap_kw) and clear_lately_kw > 0.05 * clear_kw.max() > 0:
                shift_kw = 0.8 * math.exp(-hours / 8) * pv_gap_kw / clear_lately_kw * clear_kw[slot]
                pv[slot, column] = min(max(pv[slot, column] + shift_kw, 0.0), clear_kw[slot])
    return load, pv, days
