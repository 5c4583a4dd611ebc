"""The forecaster, scheduler and refiner in this process. A solver is loaded at its first use."""

from sunkeep.core.forecast.past_days import forecast
from sunkeep.core.forecast.scenarios import ForecastRequest, Scenarios
from sunkeep.core.planning.requests import RefineRequest, Schedule, ScheduleRequest, Trajectory


class LocalSpecialists:
    def forecast(self, request: ForecastRequest) -> Scenarios:
        return forecast(request)

    def schedule(self, request: ScheduleRequest) -> Schedule:
        from sunkeep.core.planning.scheduler import schedule

        return schedule(request)

    def refine(self, request: RefineRequest) -> Trajectory:
        from sunkeep.core.planning.coarse_nlp import refine

        return refine(request)
