"""The month's highest quarter-hour of import, on which some tariffs charge."""

from datetime import timedelta

import numpy as np

from sunkeep.core.series import Floats, regular
from sunkeep.core.times import HOUR_S, SLOT_S, at_local, ceil_to, floor_to, local

_MOST_PLAUSIBLE_KW = 1000


def month_end_s(moment_s: int, zone: str) -> int:
    next_month = local(moment_s, zone).date().replace(day=1) + timedelta(31)
    return at_local(next_month.replace(day=1), zone)


def highest_quarter_kw(start_s: int, step_s: int, grid_kw: Floats) -> float:
    first_s, end_s = floor_to(start_s, SLOT_S), ceil_to(start_s + step_s * len(grid_kw), SLOT_S)
    imports = regular(start_s, step_s, np.maximum(grid_kw, 0))
    return float(imports.means(first_s, SLOT_S, (end_s - first_s) // SLOT_S, 1e-9).max(initial=0))


class PeakMeter:
    """Follows the running quarter-hour and the month's highest, as imports are added in order."""

    def __init__(self, zone: str) -> None:
        self.bought_kwh = 0.0
        self.peak_kw = 0.0
        self._zone = zone
        self._quarter_s = 0
        self._month_end_s = 0
        self._last: tuple[int, float, float | None] | None = None

    def recall(self, at_s: int, peak_kw: float) -> None:
        """Take up the month's peak as it was known at `at_s`."""
        self.add(at_s, at_s, 0.0)
        self.peak_kw = peak_kw

    def add(self, start_s: int, end_s: int, import_kw: float) -> None:
        """Count a steady import. Afterwards the figures are those at `end_s`."""
        for quarter_s in range(floor_to(start_s, SLOT_S), end_s + 1, SLOT_S):
            if quarter_s != self._quarter_s:
                self.peak_kw = max(self.peak_kw, self.bought_kwh * HOUR_S / SLOT_S)
                self._quarter_s, self.bought_kwh = quarter_s, 0.0
            if quarter_s >= self._month_end_s:
                self._month_end_s, self.peak_kw = month_end_s(quarter_s, self._zone), 0.0
            seconds = min(end_s, quarter_s + SLOT_S) - max(start_s, quarter_s)
            self.bought_kwh += max(import_kw, 0.0) * seconds / HOUR_S

    def read(self, at_s: int, grid_kw: float, imported_kwh: float | None) -> None:
        """Count the time since the last reading: by the meter's counter, else at the last power."""
        last_s, last_kw, last_kwh = self._last or (at_s, 0.0, None)
        if 0 < last_s - at_s <= SLOT_S:
            return  # It came late, and its time is counted.
        imported_kwh = imported_kwh or None  # A lifetime counter that reads 0 has no value.
        if not 0 <= at_s - last_s <= SLOT_S:
            last_s = at_s  # Nothing is known about a long silence.
        if imported_kwh is not None and last_kwh is not None and at_s > last_s:
            counted_kw = (imported_kwh - last_kwh) * HOUR_S / (at_s - last_s)
            last_kw = counted_kw if 0 <= counted_kw < _MOST_PLAUSIBLE_KW else last_kw
        self.add(last_s, at_s, last_kw)
        self._last = at_s, grid_kw, imported_kwh
