"""The `ideal` and `noisy` forecasts: study devices that read the future from the data."""

import math

import numpy as np

from sunkeep.core.forecast.scenarios import ForecastRequest
from sunkeep.core.forecast.simple import at_indexes
from sunkeep.core.series import Floats, History

_SEED = 2020


class Truth:
    """`noisy` is the truth times Gaussian noise whose mean absolute size is `error`.

    A slot keeps its error from one request to the next, and so does a whole run.
    """

    def __init__(self, history: History, error: float) -> None:
        self._history = history
        self._error = error
        self._lines: dict[tuple[int, str, str], tuple[int, Floats]] = {}

    def __call__(self, request: ForecastRequest, column: str, method: str) -> Floats:
        step_s = request.history.step_s
        if (step_s, column, method) not in self._lines:
            self._lines[step_s, column, method] = self._line(step_s, column, method)
        start_s, values = self._lines[step_s, column, method]
        return at_indexes(values, (request.start_s - start_s) // step_s + np.arange(request.slots))

    def _line(self, step_s: int, column: str, method: str) -> tuple[int, Floats]:
        history = self._history.resampled(step_s)
        values: Floats = getattr(history, column)
        if method == "noisy":
            random = np.random.default_rng([_SEED, history._fields.index(column)])
            spread = self._error * math.sqrt(math.pi / 2)
            values = values * np.maximum(random.normal(1, spread, len(values)), 0)
        return history.start_s, values
