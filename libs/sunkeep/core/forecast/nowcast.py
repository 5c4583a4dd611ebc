"""PV for the coming minutes, second by second: clear-sky-index persistence, or a nowcast feed."""

import numpy as np

from sunkeep.core.forecast.simple import at_indexes
from sunkeep.core.series import Feed, Floats, History, Ints
from sunkeep.core.site.model import Site
from sunkeep.core.times import DAY_S, MINUTE_S, SLOT_S

CLEAR_SKY_DAYS = 14
# At dawn the index is a ratio of two tiny numbers, and says little.
DIMMEST_KW = 0.05
HIGHEST_INDEX = 1.5


def nowcast_kw(site: Site, history: History, feed: Feed | None, now_s: int, count: int) -> Floats:
    """PV in each second from `now_s`. It is NaN where there is nothing to go on."""
    outside_kw = np.full(count, np.nan) if feed is None else _outside_kw(feed, now_s, count)
    if not np.isnan(outside_kw).any():
        return outside_kw
    return np.where(np.isnan(outside_kw), _persistence_kw(site, history, now_s, count), outside_kw)


def _outside_kw(feed: Feed, now_s: int, count: int) -> Floats:
    """Values that last a slot or longer are a weather forecast, which persistence beats."""
    near = slice(*np.searchsorted(feed.start_s, [now_s - SLOT_S, now_s + count]))
    fine = feed.end_s[near] - feed.start_s[near] < SLOT_S
    known_kw = Feed._make(column[near][fine] for column in feed).known_means(now_s, now_s, 1, count)
    return np.maximum(known_kw, 0)


def _persistence_kw(site: Site, history: History, now_s: int, count: int) -> Floats:
    """The last slot's share of the clear-sky PV goes on."""
    step_s, unknown = history.step_s, np.full(count, np.nan)
    if not len(history.pv_kw) or now_s - history.end_s > step_s:
        return unknown
    # The clear sky is needed from the last slot on, to one value beyond the last second.
    slots = (now_s + count - history.end_s) // step_s + 3
    if site.pv.planes and site.pv.latitude is not None and site.pv.longitude is not None:
        from sunkeep.core.forecast.clear_sky import clear_sky_kw  # pvlib loads slowly.

        middles_s = _middles_s(history.end_s - step_s, MINUTE_S, slots * step_s // MINUTE_S)
        clear_kw = clear_sky_kw(site.pv, middles_s) * site.history.pv_scale
    else:
        middles_s = _middles_s(history.end_s - step_s, step_s, slots)
        clear_kw = _best_of_past_days_kw(history, slots)
    last_clear_kw = clear_kw[middles_s < history.end_s].mean()
    if not last_clear_kw >= DIMMEST_KW:
        return unknown
    index = np.clip(history.pv_kw[-1] / last_clear_kw, 0, HIGHEST_INDEX)
    pv_kw: Floats = index * np.interp(now_s + 0.5 + np.arange(count), middles_s, clear_kw)
    return pv_kw


def _middles_s(start_s: int, step_s: int, count: int) -> Ints:
    return start_s + step_s // 2 + step_s * np.arange(count)


def _best_of_past_days_kw(history: History, count: int) -> Floats:
    """For `count` slots from the last known one, the most PV at that time on earlier days."""
    days_back = np.arange(1, CLEAR_SKY_DAYS + 1)[:, None]
    slots = len(history.pv_kw) - 1 + np.arange(count) - days_back * (DAY_S // history.step_s)
    best_kw: Floats = np.fmax.reduce(at_indexes(history.pv_kw, slots))
    return best_kw
