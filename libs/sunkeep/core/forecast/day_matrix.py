"""The past as a matrix: a row for each slot from now on, and a column for each day, latest first.

Column d + 1 is therefore what led up to column d, as column 0 is what led up to now.
"""

import math
from typing import NamedTuple

import numpy as np

from sunkeep.core.compiled import compiled, vectorised
from sunkeep.core.series import Floats


class Days(NamedTuple):
    """`known` is the share of each day that was measured."""

    values: Floats
    known: Floats


@compiled
def day_matrix(values: Floats, now: int, per_day: int, count: int, default: float) -> Days:
    """A gap takes the other days' mean at that time, else `default`."""
    days = Days(np.empty((per_day, count)), np.empty(count))
    for day in range(count):
        days.known[day] = 1.0
    for slot in range(per_day):
        total, known = 0.0, 0
        for day in range(count):
            value = days.values[slot, day] = value_at(values, now - (day + 1) * per_day + slot)
            if not np.isnan(value):
                total, known = total + value, known + 1
        for day in range(count if known < count else 0):
            if np.isnan(days.values[slot, day]):
                days.values[slot, day] = total / known if known else default
                days.known[day] = max(days.known[day] - 1 / per_day, 0.0)
    return days


@compiled
def value_at(values: Floats, index: int) -> float:
    return values[np.uint64(index)] if 0 <= index < len(values) else math.nan


@compiled
def known_mean(values: Floats, default: float) -> float:
    total, known = 0.0, 0
    for value in values:
        if not np.isnan(value):
            total, known = total + value, known + 1
    return total / known if known else default


@vectorised
def ends_and_means(days: Floats, hours: float) -> tuple[Floats, Floats]:
    """Each day's mean over about its last `hours`, and over the whole of it."""
    ends, means = np.zeros(days.shape[1]), np.zeros(days.shape[1])
    keep = math.exp(-24 / len(days) / hours)
    for slot in range(len(days)):
        for day in range(days.shape[1]):
            ends[day] = keep * ends[day] + (1 - keep) * days[slot, day]
            means[day] += days[slot, day] / len(days)
    return ends, means


@vectorised
def covariance(values: Floats, lag: int) -> float:
    mean, total = known_mean(values, 0.0), 0.0
    for index in range(lag, len(values)):
        total += (values[index] - mean) * (values[index - lag] - mean)
    return total / len(values)
