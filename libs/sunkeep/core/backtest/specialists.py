"""The forecaster, scheduler and refiner in this process. A solver is loaded at its first use."""

from sunkeep.core.forecast.methods import Foresight, forecast
from sunkeep.core.forecast.scenarios import ForecastRequest, Scenarios
from sunkeep.core.planning.refine_request import RefineRequest, TrackRequest, Trajectory
from sunkeep.core.planning.schedule_request import Schedule, ScheduleRequest


class LocalSpecialists:
    def __init__(self, foresight: Foresight | None = None) -> None:
        self._foresight = foresight

    def forecast(self, request: ForecastRequest) -> Scenarios:
        return forecast(request, self._foresight)

    def schedule(self, request: ScheduleRequest) -> Schedule:
        from sunkeep.core.planning.scheduler import schedule

        return schedule(request)

    def refine(self, request: RefineRequest) -> Trajectory:
        from sunkeep.core.planning.coarse_nlp import refine

        return refine(request)

    def track(self, request: TrackRequest) -> Trajectory:
        from sunkeep.core.planning.fine_nlp import track

        return track(request)
