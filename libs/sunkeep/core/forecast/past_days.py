"""Scenarios from the site's own past: each recent day, moved toward how things stand now."""

import math

import numpy as np

from sunkeep.core.compiled import compiled, vectorised
from sunkeep.core.forecast.day_matrix import (
    covariance,
    day_matrix,
    ends_and_means,
    known_mean,
    value_at,
)
from sunkeep.core.forecast.scenarios import DAYS, ForecastRequest, Scenarios
from sunkeep.core.series import Floats
from sunkeep.core.times import DAY_S, HOUR_S, local

SETTLED_DAYS = 7
TYPICAL_LOAD_KW = 0.4  # 3,500 kWh a year

# docs/planning.md says how these were chosen, and what each is worth.
AGE_DAYS = 20.0
SAME_KIND_OF_DAY = 2.0
LIKENESS = 0.3
LOAD_NOW_HOURS, LOAD_NOW_SHARE, LOAD_FADE_HOURS = 0.3, 0.8, 2.0
LOAD_DAY_SHARE, LOAD_OWN_SHARE = 0.1, 0.7
PV_NOW_HOURS, PV_NOW_SHARE, PV_FADE_HOURS = 0.6, 0.9, 5.0
PV_DAY_SHARE, PV_DAY_FADE_HOURS = 0.2, 48.0
CLEAR_DAYS, TWILIGHT = 28, 0.15


def past_days(request: ForecastRequest) -> Scenarios:
    history, per_day, now = request.history, DAY_S // request.history.step_s, request.first_index
    # An evening's plan is mostly about tomorrow.
    weekday = local(request.start_s + 6 * HOUR_S, request.timezone).weekday()
    known = history.load_kw, history.pv_kw, request.weather_pv_kw
    load_kw, pv_kw, weights, days = _scenarios(*known, now, per_day, request.slots, weekday)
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
    count = max(whole_days, 1) + 1
    steady_kw = known_mean(load_kw[max(now - per_day, 0) : max(now, 0)], TYPICAL_LOAD_KW)
    loads, pvs = (
        day_matrix(load_kw, now, per_day, count, steady_kw),
        day_matrix(pv_kw, now, per_day, count, 0.0),
    )
    ends, means = ends_and_means(loads.values, LOAD_NOW_HOURS)
    clear_kw, centres_kw = _clear_sky(pvs.values), np.zeros(slots)
    if len(weather_kw):
        _take_out_weather(weather_kw, now, pvs.values, centres_kw)
    days = 0
    for day in range(whole_days):
        days += loads.known[day] > 0.5
    return (
        _load_scenarios(loads.values, ends, means, slots),
        _pv_scenarios(pvs.values, clear_kw, centres_kw),
        _weights(loads.known, ends, weekday),
        days,
    )


@compiled
def _weights(known: Floats, ends_kw: Floats, weekday: int) -> Floats:
    """A day counts more if it is recent, of today's kind, and began at a load like the present."""
    weights, total, spread_kw = (
        np.empty(len(known) - 1),
        0.0,
        math.sqrt(covariance(ends_kw, 0)) + 1e-6,
    )
    for day in range(len(weights)):
        unlike = day / AGE_DAYS + LIKENESS * abs(ends_kw[0] - ends_kw[day + 1]) / spread_kw
        same_kind = ((weekday - day - 1) % 7 >= 5) == (weekday >= 5)
        weights[day] = (
            (known[day] + 1e-9) * math.exp(-unlike) * (SAME_KIND_OF_DAY if same_kind else 1.0)
        )
        total += weights[day]
    for day in range(len(weights)):
        weights[day] /= total
    return weights


@vectorised
def _load_scenarios(days: Floats, ends: Floats, means: Floats, slots: int) -> Floats:
    """Each day is scaled toward the last 24 hours, and shifted toward the last minutes."""
    per_day, count = days.shape[0], days.shape[1] - 1
    # In some homes a heavy day follows a heavy one. With a car, a light one may.
    persistence = covariance(means, 1) / (covariance(means, 0) + 1e-12)
    power = max(LOAD_DAY_SHARE + LOAD_OWN_SHARE * persistence, 0.0)
    scales, gaps = np.empty(count), np.empty(count)
    for day in range(count):
        scales[day] = ((abs(means[0]) + 0.1) / (abs(means[day + 1]) + 0.1)) ** power
        gaps[day] = ends[0] - ends[day + 1] * scales[day]
    scenarios, fade = np.empty((slots, count)), math.exp(-24 / per_day / LOAD_FADE_HOURS)
    share = LOAD_NOW_SHARE * math.sqrt(fade)
    for slot in range(slots):
        row = np.uint64(slot % per_day)
        for day in range(count):
            scenarios[slot, day] = max(days[row, day] * scales[day] + share * gaps[day], 0.0)
        share *= fade
    return scenarios


@vectorised
def _clear_sky(days: Floats) -> Floats:
    """A column with the most PV lately seen at each time of day."""
    clear_kw = np.empty((len(days), 1))
    for slot in range(len(days)):
        most_kw = 0.0
        for day in range(min(days.shape[1], CLEAR_DAYS)):
            most_kw = max(most_kw, days[slot, day])
        clear_kw[slot, 0] = most_kw
    return clear_kw


@vectorised
def _pv_scenarios(days: Floats, clear_kw: Floats, centres_kw: Floats) -> Floats:
    """Each day is shifted toward the clearness of the last hour and day, plus a centre."""
    per_day, count = days.shape[0], days.shape[1] - 1
    ends, means = ends_and_means(days, PV_NOW_HOURS)
    clear_end, clear_mean = ends_and_means(clear_kw, PV_NOW_HOURS)
    noon_kw = 1e-9
    for slot in range(per_day):
        noon_kw = max(noon_kw, clear_kw[slot, 0])
    scenarios = np.zeros((len(centres_kw), count))
    for slot in range(len(centres_kw)):
        row, hours, centre_kw = (
            np.uint64(slot % per_day),
            (slot + 0.5) * 24 / per_day,
            centres_kw[slot],
        )
        most_kw = max(clear_kw[row, 0], centre_kw)
        if most_kw <= 0:
            continue
        # Near dawn and dusk, clearness is a ratio of two small numbers and says little.
        by_end = (
            PV_NOW_SHARE
            * math.exp(-hours / PV_FADE_HOURS)
            * most_kw
            / (clear_end[0] + TWILIGHT * noon_kw)
        )
        by_mean = (
            PV_DAY_SHARE * math.exp(-hours / PV_DAY_FADE_HOURS) * most_kw / (clear_mean[0] + 1e-9)
        )
        if noon_kw < 1e-6:
            by_end = by_mean = 0.0
        today_kw = centre_kw + by_end * ends[0] + by_mean * means[0]
        for day in range(count):
            shift_kw = today_kw - by_end * ends[day + 1] - by_mean * means[day + 1]
            scenarios[slot, day] = min(max(days[row, day] + shift_kw, 0.0), most_kw)
    return scenarios


@compiled
def _take_out_weather(weather_kw: Floats, now: int, days: Floats, centres_kw: Floats) -> None:
    """Turns the days into the weather forecast's errors, and fills in its values from now on.

    Where there was or is no forecast, the days' mean stands in for it.
    """
    per_day, count = days.shape
    for slot in range(len(centres_kw)):
        told_kw = value_at(weather_kw, now + slot)
        centres_kw[slot] = known_mean(days[slot % per_day], 0.0) if np.isnan(told_kw) else told_kw
    for slot in range(per_day):
        usual_kw = known_mean(days[slot], 0.0)
        for day in range(count):
            told_kw = value_at(weather_kw, now - (day + 1) * per_day + slot)
            days[slot, day] -= usual_kw if np.isnan(told_kw) else told_kw
