"""What the PV would have made in a slot where it was held back."""

import numpy as np

from sunkeep.core.compiled import compiled
from sunkeep.core.series import Floats

CLEAR_DAYS = 14
# The PV could have made more than it did. Without this, a site that always curtails at noon would
# never learn to leave room for it.
HEADROOM = 1.1


@compiled
def uncurtailed_kw(pv_kw: Floats, slot: int, per_day: int, made_kw: float) -> float:
    """The recent best for that time of day, times how clear the last two hours were.

    It reads only the slots before `slot`.
    """
    lately_kw, clear_lately_kw = 0.0, 0.0
    for earlier in range(max(slot - per_day // 12, 0), slot):
        if not np.isnan(pv_kw[earlier]):
            lately_kw += pv_kw[earlier]
            clear_lately_kw += max(_best_kw(pv_kw, earlier, per_day), pv_kw[earlier])
    clearness = lately_kw / clear_lately_kw if clear_lately_kw else 1.0
    return max(clearness * _best_kw(pv_kw, slot, per_day), HEADROOM * made_kw)


@compiled
def _best_kw(pv_kw: Floats, slot: int, per_day: int) -> float:
    best_kw = 0.0
    for earlier in range(slot - per_day, max(slot - (CLEAR_DAYS + 1) * per_day, -1), -per_day):
        best_kw = np.fmax(best_kw, pv_kw[earlier])
    return best_kw
