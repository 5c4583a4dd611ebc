"""Wishes for an SOC by a time of day. They give way to physics, and a shortfall is reported."""

from datetime import timedelta

import numpy as np

from sunkeep.core.series import Floats
from sunkeep.core.site.fields import WEEKDAYS
from sunkeep.core.site.model import Site
from sunkeep.core.times import at_local, local, show

NOTICEABLE_SOC = 0.01
_NONE = np.empty(0)


def target_socs(site: Site, start_s: int, step_s: int, count: int) -> Floats:
    """The SOC wished for at each slot's end, or nothing where the site has no targets."""
    if not site.battery.targets:
        return _NONE
    socs, zone = np.zeros(count), site.timezone
    first, last = local(start_s, zone).date(), local(start_s + count * step_s, zone).date()
    for day in (first + timedelta(days) for days in range((last - first).days + 1)):
        for target in site.battery.targets:
            slot = (at_local(day, zone, target.by) - start_s) // step_s - 1
            if WEEKDAYS[day.weekday()] in target.weekdays and 0 <= slot < count:
                socs[slot] = max(socs[slot], min(target.soc, site.battery.soc_max))
    return socs


def shortfall_notes(site: Site, start_s: int, step_s: int, soc: Floats) -> tuple[str, ...]:
    """A note on the targets that this path of SOC misses."""
    wished = target_socs(site, start_s, step_s, len(soc))
    missed = np.flatnonzero(wished - soc > NOTICEABLE_SOC) if len(wished) else ()
    if not len(missed):
        return ()
    worst = int((wished - soc).argmax())
    return (
        f"{len(missed)} of {np.count_nonzero(wished)} SOC targets are missed. The furthest is at "
        f"{show(start_s + (worst + 1) * step_s, site.timezone)}: "
        f"{soc[worst]:.0%} of {wished[worst]:.0%}.",
    )
