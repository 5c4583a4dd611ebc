"""How wrong the forecasts were that a strategy was given."""

from typing import NamedTuple

import numpy as np

from sunkeep.core.backtest.case import Case
from sunkeep.core.backtest.specialists import LocalSpecialists
from sunkeep.core.forecast.methods import Foresight
from sunkeep.core.forecast.scenarios import ForecastRequest, Scenarios
from sunkeep.core.series import Floats, History
from sunkeep.core.times import DAY_S


class ForecastErrors(NamedTuple):
    load_mape: float | None = None
    load_mae_kw: float | None = None
    pv_mape: float | None = None
    pv_mae_kw: float | None = None


class RecordingSpecialists(LocalSpecialists):
    """Keeps the first day of a forecast, and then none until that one has run out."""

    def __init__(self, foresight: Foresight | None = None) -> None:
        super().__init__(foresight)
        self.told: list[History] = []
        self._next_s = 0

    def forecast(self, request: ForecastRequest) -> Scenarios:
        scenarios = super().forecast(request)
        # A rule asks for a single slot only to settle curtailment, and plans nothing with it.
        if request.start_s >= self._next_s and request.slots > 1:
            mean = History(request.start_s, request.history.step_s, *scenarios.mean())
            self.told.append(mean.between(mean.start_s, mean.start_s + DAY_S))
            self._next_s = self.told[-1].end_s
        return scenarios


def forecast_errors(case: Case, told: list[History]) -> ForecastErrors:
    """The errors over the slots that lie inside the period."""
    if not told:
        return ForecastErrors()
    measured = case.measured(told[0].step_s)
    forecasts = [one.between(measured.start_s, measured.end_s) for one in told]
    actuals = [measured.between(one.start_s, one.end_s) for one in forecasts]

    def score(column: str) -> tuple[float | None, float | None]:
        actual_kw, forecast_kw = (
            np.concatenate([getattr(day, column) for day in days]) for days in (actuals, forecasts)
        )
        return _mape_and_mae(actual_kw, forecast_kw)

    return ForecastErrors(*score("load_kw"), *score("pv_kw"))


def _mape_and_mae(actual_kw: Floats, forecast_kw: Floats) -> tuple[float | None, float | None]:
    """Elkazaz et al., assessment paper, eq. 19. MAPE leaves out the slots that measured 0."""
    error_kw, positive = np.abs(actual_kw - forecast_kw), actual_kw > 0
    return _mean(error_kw[positive] / actual_kw[positive]), _mean(error_kw)


def _mean(values: Floats) -> float | None:
    known = values[np.isfinite(values)]
    return float(known.mean()) if len(known) else None
