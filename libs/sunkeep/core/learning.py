"""Turns a live site's readings into the history that its forecasts need."""

import numpy as np

from sunkeep.core.forecast.curtailed import uncurtailed_kw
from sunkeep.core.forecast.scenarios import LEARNING_S
from sunkeep.core.series import History
from sunkeep.core.times import DAY_S, floor_to


def no_history(now_s: int, step_s: int) -> History:
    return History(floor_to(now_s, step_s), step_s, np.empty(0), np.empty(0))


class Learner:
    """Adds a slot's mean to the history once a reading from a later slot arrives."""

    def __init__(self, history: History) -> None:
        self.history = history
        self._slot_s = 0
        self._samples: list[tuple[float, float, bool]] = []

    def add(self, at_s: int, load_kw: float, pv_kw: float, pv_limited: bool = False) -> None:
        slot_s = floor_to(at_s, self.history.step_s)
        if slot_s != self._slot_s and self._samples:
            self._close_slot()
        self._slot_s = slot_s
        self._samples.append((load_kw, max(pv_kw, 0.0), pv_limited))

    def _close_slot(self) -> None:
        step_s = self.history.step_s
        kept = self.history.between(self._slot_s + step_s - LEARNING_S, self._slot_s)
        if not len(kept.load_kw):
            kept = no_history(self._slot_s, step_s)
        gap = np.full((self._slot_s - kept.end_s) // step_s, np.nan)
        load_kw, pv_kw, limited = np.mean(self._samples, axis=0)
        earlier_pv_kw = np.r_[kept.pv_kw, gap]
        if limited:
            pv_kw = uncurtailed_kw(earlier_pv_kw, len(earlier_pv_kw), DAY_S // step_s, pv_kw)
        self.history = kept._replace(
            load_kw=np.r_[kept.load_kw, gap, load_kw], pv_kw=np.r_[earlier_pv_kw, pv_kw]
        )
        self._samples = []
