"""What a forecaster is asked, and what it answers."""

from typing import NamedTuple

import numpy as np

from sunkeep.core.series import Floats, History
from sunkeep.core.times import DAY_S

DAYS = 42
LEARNING_S = (DAYS + 2) * DAY_S
PAST_DAYS = "past-days"


class ForecastRequest(NamedTuple):
    """The forecast has the history's step, and starts on that grid.

    `weather_pv_kw` is the PV that the weather forecast gave for each step from the history's start.
    """

    history: History
    start_s: int
    slots: int
    timezone: str = "UTC"
    load_method: str = PAST_DAYS
    pv_method: str = PAST_DAYS
    weather_pv_kw: Floats = np.empty(0)

    @property
    def first_index(self) -> int:
        """Where the forecast starts, in steps from the start of the history."""
        return (self.start_s - self.history.start_s) // self.history.step_s


class Scenarios(NamedTuple):
    """Possible futures: a row for each slot, and a column for each scenario. Weights sum to 1."""

    load_kw: Floats
    pv_kw: Floats
    weights: Floats
    notes: tuple[str, ...] = ()

    def mean(self) -> tuple[Floats, Floats]:
        return self.load_kw @ self.weights, self.pv_kw @ self.weights

    def plus_load(self, load_kw: Floats) -> "Scenarios":
        return self._replace(load_kw=self.load_kw + load_kw[:, None])


def certain(load_kw: Floats, pv_kw: Floats) -> Scenarios:
    """One future."""
    return Scenarios(np.array(load_kw).reshape(-1, 1), np.array(pv_kw).reshape(-1, 1), np.ones(1))
