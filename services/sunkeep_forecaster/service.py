"""Scenarios on request."""

import asyncio

import numpy as np

from sunkeep.core.forecast.methods import forecast
from sunkeep.core.forecast.scenarios import ForecastRequest, Scenarios
from sunkeep.core.site.fields import check_zone
from sunkeep.core.validation import MAX_SLOTS, check_history, check_moment, require
from sunkeep.errors import InputError
from sunkeep.wire.contracts import FORECAST
from sunkeep.wire.runtime import Runtime


async def start(runtime: Runtime) -> None:
    runtime.offer(FORECAST, _forecast)


async def _forecast(request: ForecastRequest) -> Scenarios:
    check_history(request.history)
    check_moment("start_s", request.start_s)
    require(0 < request.slots <= MAX_SLOTS, f"slots must be from 1 to {MAX_SLOTS}.")
    require(not np.isinf(request.weather_pv_kw).any(), "weather_pv_kw holds an infinite value.")
    on_grid = (request.start_s - request.history.start_s) % request.history.step_s == 0
    require(on_grid, "start_s must be a whole number of steps from history.start_s.")
    try:
        zone = check_zone(request.timezone)
    except ValueError as error:
        raise InputError(str(error)) from None
    return await asyncio.to_thread(forecast, request._replace(timezone=zone))
