"""The forecasters by name."""

from collections.abc import Callable

import numpy as np

from sunkeep.core.forecast.past_days import past_days
from sunkeep.core.forecast.scenarios import PAST_DAYS, ForecastRequest, Scenarios, certain
from sunkeep.core.forecast.simple import DAYS_BACK, at_indexes, earlier_days
from sunkeep.core.series import Floats
from sunkeep.errors import InputError, suggest

# These see the future, so only a backtest can supply them.
STUDY_METHODS = ("ideal", "noisy")
LOAD_METHODS = (PAST_DAYS, "l-pd", "l-pwsd", "l-av", "l-fp")
PV_METHODS = (PAST_DAYS, "pv-pd", "pv-av", "pv-fp")

Foresight = Callable[[ForecastRequest, str, str], Floats]


def forecast(request: ForecastRequest, foresight: Foresight | None = None) -> Scenarios:
    """Where a method has nothing to go on, `past-days` stands in, and the notes say so."""
    methods = {"load_kw": request.load_method, "pv_kw": request.pv_method}
    if request.load_method == request.pv_method == PAST_DAYS:
        return past_days(request)
    lines = {
        column: _one_future(request, column, method, foresight)
        for column, method in methods.items()
        if method != PAST_DAYS
    }
    if len(lines) == len(methods) and np.isfinite(list(lines.values())).all():
        return certain(lines["load_kw"], lines["pv_kw"])
    usual = past_days(request)
    notes = usual.notes
    for column, mean in zip(methods, usual.mean(), strict=True):
        if column in lines and np.isnan(lines[column]).any():
            lines[column] = np.where(np.isnan(lines[column]), mean, lines[column])
            notes += (f"Where {methods[column]} has no data, the forecast is from past days.",)
    if len(lines) == len(methods):
        return certain(lines["load_kw"], lines["pv_kw"])._replace(notes=notes)
    repeated = {
        name: np.repeat(line[:, None], len(usual.weights), 1) for name, line in lines.items()
    }
    return Scenarios(
        repeated.get("load_kw", usual.load_kw),
        repeated.get("pv_kw", usual.pv_kw),
        usual.weights,
        notes,
    )


def _one_future(
    request: ForecastRequest, column: str, method: str, foresight: Foresight | None
) -> Floats:
    if foresight and method in STUDY_METHODS:
        return foresight(request, column, method)
    known = LOAD_METHODS if column == "load_kw" else PV_METHODS
    if method not in known:
        raise InputError(
            f"there is no forecaster '{method}' for {column}. {suggest(method, known)}"
        )
    if method == "l-fp":
        from sunkeep.core.forecast.learned import learned_load_kw  # scikit-learn loads slowly.

        return learned_load_kw(request)
    if method == "pv-fp":
        return at_indexes(request.weather_pv_kw, request.first_index + np.arange(request.slots))
    return earlier_days(request, getattr(request.history, column), DAYS_BACK[method])
