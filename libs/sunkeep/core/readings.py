"""Whether readings can be believed: nonsense, late ones, a frozen meter, an ignored command."""

import math

from sunkeep.core.cycle import Command, Reading, lifetime_s
from sunkeep.core.site.model import Site
from sunkeep.core.times import HOUR_S

# A suspicion must last this long, and this many readings, before it is a fault.
PATIENCE_S = 60
PATIENCE_READINGS = 3
NOTICEABLE_KW = 0.3
_HELD_KW = 0.05
_COARSEST_COUNT_KWH = 0.1
_NEAR_BAND_SOC = 0.03
# A load can read below zero, from a meter that lags or PV that the site file does not list.
_UNLISTED_GENERATION_KW = 30


def is_sensible(site: Site, reading: Reading) -> bool:
    most_kw = 2 * site.battery.rated_kw + 1
    powers_fit = abs(reading.battery_kw) <= most_kw and reading.pv_kw >= -most_kw
    load_fits = reading.load_kw >= -most_kw - _UNLISTED_GENERATION_KW
    return reading.is_plausible() and powers_fit and load_fits


def is_news(site: Site, reading: Reading, last: Reading | None, now_s: int) -> bool:
    """An earlier reading than the last is late, unless the clock has gone back to it."""
    if now_s - reading.at_s >= lifetime_s(site):
        return False
    if last is None or reading.at_s > last.at_s:
        return True
    return abs(reading.at_s - now_s) < abs(last.at_s - now_s)


def _patience(site: Site) -> int:
    return max(PATIENCE_READINGS, PATIENCE_S // site.control.interval_s)


class FreezeWatch:
    """A meter is frozen if it repeats itself although something shows that it should have moved."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._first: Reading | None = None
        self._count_kwh = math.inf  # The counter's finest step so far.
        self._uncounted_kwh = 0.0
        self._doubts = 0

    def is_frozen(self, reading: Reading) -> bool:
        first = self._first or reading
        counted_kwh = 0.0
        if reading.imported_kwh and first.imported_kwh:
            counted_kwh = reading.imported_kwh - first.imported_kwh
            hours = self._site.control.interval_s / HOUR_S
            self._uncounted_kwh += max(reading.grid_kw, 0.0) * hours
        if counted_kwh > 0:
            self._count_kwh = min(self._count_kwh, counted_kwh, _COARSEST_COUNT_KWH)
        if first is reading or counted_kwh or reading.grid_kw != first.grid_kw:
            self._first, self._uncounted_kwh, self._doubts = reading, 0.0, 0
        elif self._doubts or self._should_have_moved(first, reading):
            self._doubts += 1
        return self._doubts >= _patience(self._site)

    def _should_have_moved(self, first: Reading, reading: Reading) -> bool:
        hardware = self._site.hardware
        # An inverter holds the meter still at these powers, whatever the home does.
        targets_kw = 0.0, hardware.import_limit_kw, -hardware.export_limit_kw
        is_held = any(abs(reading.grid_kw - kw) < _HELD_KW for kw in targets_kw)
        others_moved = abs(reading.load_kw - first.load_kw) > NOTICEABLE_KW
        return (others_moved and not is_held) or self._uncounted_kwh > 2 * self._count_kwh


class ObedienceWatch:
    """Compares the battery's measured power with the window that it was given."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._misses = 0

    @property
    def is_ignored(self) -> bool:
        return self._misses >= _patience(self._site)

    def needs_resend(self, command: Command, reading: Reading) -> bool:
        """True once as the fault is found, then ever less often, to spare the device's flash."""
        hardware = self._site.hardware
        # Near the ends of its band, a battery may rightly do less than it is told.
        may_be_empty = reading.soc < hardware.soc_min + _NEAR_BAND_SOC
        may_be_full = reading.soc > hardware.soc_max - _NEAR_BAND_SOC
        min_kw = min(command.min_kw, 0.0) if may_be_empty else command.min_kw
        max_kw = max(command.max_kw, 0.0) if may_be_full else command.max_kw
        slack_kw = max(NOTICEABLE_KW, self._site.battery.rated_kw / 10)
        obeys = min_kw - slack_kw <= reading.battery_kw <= max_kw + slack_kw
        self._misses = 0 if obeys else self._misses + 1
        rounds, rest = divmod(self._misses, _patience(self._site))
        return rest == 0 and rounds.bit_count() == 1
