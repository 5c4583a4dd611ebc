"""Appliance schedules on request."""

import asyncio
from concurrent.futures import ThreadPoolExecutor

from sunkeep.core.planning.schedule_request import Schedule, ScheduleRequest
from sunkeep.core.planning.scheduler import schedule
from sunkeep.core.validation import check_jobs, check_moment, check_problem
from sunkeep.wire.contracts import SCHEDULE
from sunkeep.wire.runtime import Runtime

_solver_thread = ThreadPoolExecutor(1)  # Pyomo is not thread-safe. Scale by replicas.


async def start(runtime: Runtime) -> None:
    runtime.offer(SCHEDULE, _schedule)


async def _schedule(request: ScheduleRequest) -> Schedule:
    check_problem(request.problem, request.load_kw, request.pv_kw)
    check_jobs(request.jobs)
    check_moment("now_s", request.now_s)
    return await asyncio.get_running_loop().run_in_executor(_solver_thread, schedule, request)
