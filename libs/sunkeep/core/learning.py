"""Turns a live site's readings into the history that its forecasts need."""

import numpy as np

from sunkeep.core.forecast.curtailed import uncurtailed_kw
from sunkeep.core.forecast.scenarios import LEARNING_S
from sunkeep.core.series import History
from sunkeep.core.times import DAY_S, floor_to


def no_history(now_s: int, step_s: int) -> History:
    return History(floor_to(now_s, step_s), step_s, np.empty(0), np.empty(0))


class Learner:
    """Adds a slot's mean to the history once a reading from a later slot arrives.

    A jump of the clock that would cost over a day of history is on trial for a day. Meanwhile
    `lasting` is the history from before the jump, which is taken up again if the clock returns.
    """

    def __init__(self, history: History) -> None:
        self.history = history
        self._before_jump: History | None = None
        self._trial_s = 0
        self._slot_s = 0
        self._samples: list[tuple[float, float, bool]] = []

    @property
    def lasting(self) -> History:
        return self._before_jump or self.history

    def add(self, at_s: int, load_kw: float, pv_kw: float, pv_limited: bool = False) -> None:
        slot_s = floor_to(at_s, self.history.step_s)
        if slot_s != self._slot_s and self._samples:
            self._close_slot()
        before = self._before_jump
        if before and abs(slot_s - before.end_s) < abs(slot_s - self.history.end_s):
            self.history, self._before_jump = before, None
        self._slot_s = slot_s
        self._samples.append((load_kw, max(pv_kw, 0.0), pv_limited))

    def _close_slot(self) -> None:
        old = self.history
        if not self._is_measured():
            self.history = self._with_slot()
        self._samples = []
        self._trial_s += old.step_s
        if len(old.load_kw) and not 0 <= self.history.start_s - old.start_s <= DAY_S:
            self._before_jump, self._trial_s = self._before_jump or old, 0
        elif self._trial_s >= DAY_S:
            self._before_jump = None

    def _is_measured(self) -> bool:
        known = self.history.between(self._slot_s, self._slot_s + self.history.step_s)
        return bool(np.isfinite(known.load_kw).any())

    def _with_slot(self) -> History:
        """Slots after it, from before the clock was set back, are kept."""
        step_s = self.history.step_s
        later = self.history.between(self._slot_s + step_s, self.history.end_s)
        if later.start_s != self._slot_s + step_s:
            later = no_history(self._slot_s, step_s)
        kept = self.history.between(self._slot_s + step_s - LEARNING_S, self._slot_s)
        if not len(kept.load_kw):
            kept = no_history(self._slot_s, step_s)
        gap = np.full((self._slot_s - kept.end_s) // step_s, np.nan)
        load_kw, pv_kw, limited = np.mean(self._samples, axis=0)
        earlier_pv_kw = np.r_[kept.pv_kw, gap]
        if limited:
            pv_kw = uncurtailed_kw(earlier_pv_kw, len(earlier_pv_kw), DAY_S // step_s, pv_kw)
        return kept._replace(
            load_kw=np.r_[kept.load_kw, gap, load_kw, later.load_kw],
            pv_kw=np.r_[earlier_pv_kw, pv_kw, later.pv_kw],
        )
