"""Keeps a slow meter from feeding the battery's own moves back as changes of the load."""

from collections import deque

import numpy as np

from sunkeep.core.cycle import Reading

LONGEST_LAG_S = 10
_MOVED_KW = 0.05
_MEMORY = 0.98
_CLEARLY_SMOOTHER = 0.8


class MeterLag:
    """The balance is grid plus battery power, but a slow meter shows an earlier battery power.

    The meter counts as slow while an earlier battery power gives a smoother balance than the
    present one. The balance then moves only as far as no recent battery power can explain.
    """

    def __init__(self, interval_s: int) -> None:
        lags = LONGEST_LAG_S // interval_s + 1
        self._recent: deque[Reading] = deque(maxlen=lags + 1)
        self._roughness = np.zeros(lags)
        self._balance_kw = 0.0

    def corrected(self, reading: Reading) -> Reading:
        """The reading with the grid power that a meter without lag would show."""
        if len(self._roughness) == 1:
            return reading
        self._recent.extendleft([reading] * (1 if self._recent else len(self._roughness) + 1))
        battery_kw = np.array([each.battery_kw for each in self._recent])
        balances_kw = reading.grid_kw + battery_kw[:-1]
        if np.ptp(battery_kw) > _MOVED_KW:
            jumps_kw = balances_kw - (self._recent[1].grid_kw + battery_kw[1:])
            self._roughness = _MEMORY * self._roughness + jumps_kw**2
        if self._roughness.min() >= _CLEARLY_SMOOTHER * self._roughness[0]:
            self._balance_kw = float(balances_kw[0])
            return reading
        balance_kw = float(np.clip(self._balance_kw, balances_kw.min(), balances_kw.max()))
        self._balance_kw = balance_kw if abs(balance_kw) > _MOVED_KW else 0.0
        return reading._replace(grid_kw=self._balance_kw - reading.battery_kw)
