"""The assessment paper's forecasts from earlier days."""

from collections.abc import Sequence

import numpy as np

from sunkeep.core.forecast.scenarios import ForecastRequest
from sunkeep.core.series import Floats, Ints
from sunkeep.core.times import DAY_S

DAYS_BACK = {
    "l-pd": (1,),
    "l-pwsd": (7,),
    "l-av": range(1, 8),
    "pv-pd": (1,),
    "pv-av": range(1, 8),
}


def earlier_days(request: ForecastRequest, values: Floats, days_back: Sequence[int]) -> Floats:
    """Each slot's mean over those days. It is NaN where none of them has a value."""
    per_day, now = DAY_S // request.history.step_s, request.first_index
    # Beyond the days that are known, the forecast repeats itself.
    slots = now + np.arange(request.slots) % (min(days_back) * per_day)
    found = at_indexes(values[: max(now, 0)], slots - per_day * np.array(days_back)[:, None])
    counts = np.isfinite(found).sum(axis=0)
    return np.where(counts > 0, np.nansum(found, axis=0) / np.maximum(counts, 1), np.nan)


def at_indexes(values: Floats, indexes: Ints) -> Floats:
    """NaN outside the values."""
    inside = (indexes >= 0) & (indexes < len(values))
    found = np.full(indexes.shape, np.nan)
    found[inside] = values[indexes[inside]]
    return found
