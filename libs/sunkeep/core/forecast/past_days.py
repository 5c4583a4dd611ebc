"""Scenarios from the site's own past: each recent day, moved toward how things stand now.

A matrix of days has a row for each slot from now on, and a column for each day, the latest first.
Column d + 1 is therefore what led up to column d, as column 0 is what led up to now.
"""

import math

import numpy as np

from sunkeep.core.compiled import compiled, vectorised
from sunkeep.core.forecast.scenarios import DAYS, ForecastRequest, Scenarios
from sunkeep.core.series import Floats
from sunkeep.core.times import DAY_S, HOUR_S, local

SETTLED_DAYS = 7
TYPICAL_LOAD_KW = 0.4  # 3,500 kWh a year

# docs/planning.md says how these were chosen, and what each is worth.
AGE_DAYS = 20.0
SAME_KIND_OF_DAY = 2.0
LOAD_NOW_HOURS, LOAD_NOW_SHARE, LOAD_FADE_HOURS = 0.3, 0.8, 2.0
LOAD_DAY_SHARE, LOAD_OWN_SHARE = 0.3, 0.7
PV_NOW_HOURS, PV_NOW_SHARE, PV_FADE_HOURS = 0.6, 0.8, 8.0
PV_DAY_SHARE, PV_DAY_FADE_HOURS = 0.2, 48.0
CLEAR_DAYS = 28


def past_days(request: ForecastRequest) -> Scenarios:
    history, per_day = request.history, DAY_S // request.history.step_s
    # An evening's plan is mostly about tomorrow.
    weekday = local(request.start_s + 6 * HOUR_S, request.timezone).weekday()
    known = history.load_kw, history.pv_kw, request.weather_pv_kw
    load_kw, pv_kw, weights, days = _scenarios(
        *known, request.first_index, per_day, request.slots, weekday
    )
    return Scenarios(load_kw, pv_kw, weights, _notes(days))


def _notes(days: int) -> tuple[str, ...]:
    if days == 0:
        return ("There is not yet a day of history, so the forecast is a steady load and no PV.",)
    if days < SETTLED_DAYS:
        return (f"The forecast rests on only {days} of {SETTLED_DAYS} days of history.",)
    return ()


@compiled
def _scenarios(
    load_kw: Floats,
    pv_kw: Floats,
    weather_kw: Floats,
    now: int,
    per_day: int,
    slots: int,
    weekday: int,
) -> tuple[Floats, Floats, Floats, int]:
    whole_days = min(max(now // per_day, 0), DAYS)
    count = max(whole_days, 1)
    loads, shares = _days(load_kw, now, per_day, count + 1, np.nan)
    pvs, _ = _days(pv_kw, now, per_day, count + 1, 0.0)
    # A day counts as far as it was measured.
    weights = shares[:count] + 1e-9
    for day in range(count):
        same_kind = ((weekday - day - 1) % 7 >= 5) == (weekday >= 5)
        weights[day] *= math.exp(-day / AGE_DAYS) * (SAME_KIND_OF_DAY if same_kind else 1.0)
    clear_kw = _highest(pvs)
    centres_kw = (
        _take_out_weather(weather_kw, now, pvs, slots) if len(weather_kw) else np.zeros(slots)
    )
    pv = _pv_scenarios(pvs, clear_kw, centres_kw)
    days = int((shares[:whole_days] > 0.5).sum())
    return _load_scenarios(loads, slots), pv, weights / weights.sum(), days


@compiled
def _days(
    values: Floats, now: int, per_day: int, count: int, default: float
) -> tuple[Floats, Floats]:
    """A matrix of days, and the share of each day that is known.

    A gap takes the other days' mean, else `default`. A default of NaN stands for the mean of all.
    """
    days, shares = np.empty((per_day, count)), np.ones(count)
    for slot in range(per_day):
        total, known = 0.0, 0
        for day in range(count):
            index = now - (day + 1) * per_day + slot
            value = values[index] if 0 <= index < len(values) else np.nan
            days[slot, day] = value
            if not np.isnan(value):
                total, known = total + value, known + 1
        if known < count:
            if not known and np.isnan(default):
                default = _steady_kw(values[: max(now, 0)])
            for day in range(count):
                if np.isnan(days[slot, day]):
                    days[slot, day] = total / known if known else default
                    shares[day] -= 1 / per_day
    return days, np.maximum(shares, 0.0)


@compiled
def _steady_kw(load_kw: Floats) -> float:
    known_kw = load_kw[~np.isnan(load_kw)]
    return float(known_kw.mean()) if len(known_kw) else TYPICAL_LOAD_KW


@vectorised
def _highest(days: Floats) -> Floats:
    highest = np.zeros(len(days))
    for slot in range(len(days)):
        for day in range(min(days.shape[1], CLEAR_DAYS)):
            highest[slot] = max(highest[slot], days[slot, day])
    return highest


@vectorised
def _ends_and_means(days: Floats, hours: float) -> tuple[Floats, Floats]:
    """Each day's mean over about its last `hours`, and over the whole of it."""
    ends, means = np.zeros(days.shape[1]), np.zeros(days.shape[1])
    keep = math.exp(-24 / len(days) / hours)
    for slot in range(len(days)):
        for day in range(days.shape[1]):
            ends[day] = keep * ends[day] + (1 - keep) * days[slot, day]
            means[day] += days[slot, day] / len(days)
    return ends, means


@vectorised
def _load_scenarios(days: Floats, slots: int) -> Floats:
    """Each day is scaled toward the last 24 hours, and shifted toward the last minutes."""
    per_day, count = days.shape[0], days.shape[1] - 1
    ends, means = _ends_and_means(days, LOAD_NOW_HOURS)
    # In some homes a heavy day follows a heavy one. With a car, a light one may.
    unusual = means - means.mean()
    persistence = (unusual[1:] * unusual[:-1]).sum() / ((unusual * unusual).sum() + 1e-12)
    share = max((1 - LOAD_OWN_SHARE) * LOAD_DAY_SHARE + LOAD_OWN_SHARE * persistence, 0.0)
    scales = ((max(means[0], 0.0) + 0.1) / (np.maximum(means[1:], 0.0) + 0.1)) ** share
    gaps = ends[0] - ends[1:] * scales
    scenarios, fade = np.empty((slots, count)), math.exp(-24 / per_day / LOAD_FADE_HOURS)
    share = LOAD_NOW_SHARE * math.sqrt(fade)
    for slot in range(slots):
        row = slot % per_day
        for day in range(count):
            scenarios[slot, day] = max(days[row, day] * scales[day] + share * gaps[day], 0.0)
        share *= fade
    return scenarios


@vectorised
def _pv_scenarios(days: Floats, clear_kw: Floats, centres_kw: Floats) -> Floats:
    """Each day is shifted toward the clearness of the last hour and day, plus a centre."""
    per_day, count = days.shape[0], days.shape[1] - 1
    ends, means = _ends_and_means(days, PV_NOW_HOURS)
    clear_end, clear_mean = _ends_and_means(clear_kw.reshape(-1, 1), PV_NOW_HOURS)
    # Near dawn and dusk, clearness is a ratio of two small numbers and says little.
    now_gaps = (ends[0] - ends[1:]) / (clear_end[0] + 0.01 * clear_kw.max() + 1e-9)
    day_gaps = (means[0] - means[1:]) / (clear_mean[0] + 1e-9)
    scenarios = np.zeros((len(centres_kw), count))
    for slot in range(len(centres_kw)):
        row, hours = slot % per_day, (slot + 0.5) * 24 / per_day
        most_kw = max(clear_kw[row], centres_kw[slot])
        if most_kw > 0:
            now_kw = PV_NOW_SHARE * math.exp(-hours / PV_FADE_HOURS) * most_kw
            day_kw = PV_DAY_SHARE * math.exp(-hours / PV_DAY_FADE_HOURS) * most_kw
            for day in range(count):
                shift_kw = centres_kw[slot] + now_kw * now_gaps[day] + day_kw * day_gaps[day]
                scenarios[slot, day] = min(max(days[row, day] + shift_kw, 0.0), most_kw)
    return scenarios


@compiled
def _take_out_weather(weather_kw: Floats, now: int, days: Floats, slots: int) -> Floats:
    """Turns the days into the weather forecast's errors. Returns its values from now on.

    Where there was or is no forecast, the days' mean stands in for it.
    """
    per_day, count = days.shape
    centres_kw = np.empty(slots)
    for slot in range(slots):
        known = 0 <= now + slot < len(weather_kw) and not np.isnan(weather_kw[now + slot])
        centres_kw[slot] = weather_kw[now + slot] if known else days[slot % per_day].mean()
    for slot in range(per_day):
        usual_kw = days[slot].mean()
        for day in range(count):
            index = now - (day + 1) * per_day + slot
            known = 0 <= index < len(weather_kw) and not np.isnan(weather_kw[index])
            days[slot, day] -= weather_kw[index] if known else usual_kw
    return centres_kw
