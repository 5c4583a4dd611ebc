"""Appliance schedules on request."""

from functools import partial

from sunkeep.core.planning.schedule_request import Schedule, ScheduleRequest
from sunkeep.core.validation import check_jobs, check_moment, check_problem
from sunkeep.wire.contracts import SCHEDULE
from sunkeep.wire.runtime import Runtime
from sunkeep.wire.solvers import Solvers

_SCHEDULE = "sunkeep.core.planning.scheduler:schedule"


async def start(runtime: Runtime) -> None:
    runtime.offer(SCHEDULE, partial(_schedule, await Solvers.start(runtime, _SCHEDULE)))


async def _schedule(solvers: Solvers, request: ScheduleRequest) -> Schedule:
    check_problem(request.problem, request.load_kw, request.pv_kw)
    check_jobs(request.jobs)
    check_moment("now_s", request.now_s)
    schedule: Schedule = await solvers.solve(_SCHEDULE, request)
    return schedule
