"""Places appliance runs and flexible loads together with the battery."""

import math

import numpy as np

from sunkeep.core.jobs import Job, as_soon_as_possible, job_load_kw
from sunkeep.core.planning import milp
from sunkeep.core.planning.flexible_model import Demand
from sunkeep.core.planning.milp_model import Option
from sunkeep.core.planning.schedule_request import Schedule, ScheduleRequest
from sunkeep.core.series import Floats
from sunkeep.core.times import HOUR_S, SLOT_S, floor_to

# The cost of an hour's wait, far below any real saving. Among equal starts the earliest wins.
IMPATIENCE = 1e-4


def schedule(request: ScheduleRequest) -> Schedule:
    """Started runs are pinned. A run that cannot keep its deadline starts as soon as it can."""
    problem = request.problem
    grid = problem.start_s, problem.step_s, len(request.load_kw)
    now_s = max(request.now_s, problem.start_s)
    soonest = as_soon_as_possible([job for job in request.jobs if not job.is_flexible], now_s)
    sessions = [job for job in request.jobs if job.is_flexible]
    demands = [_demand(job, now_s, *grid) for job in sessions]
    ways = [(number, way) for number, job in enumerate(soonest) for way in _ways(job, request)]
    options = [
        Option(
            number,
            job_load_kw([way], *grid),
            IMPATIENCE * (way.due_s - soonest[number].due_s) / HOUR_S,
        )
        for number, way in ways
    ]
    solution = milp.solve(
        problem, request.load_kw, request.pv_kw, options, _conflicts(ways), demands
    )
    jobs = tuple(ways[chosen][1] for chosen in solution.chosen)
    for job, demand, power_kw in zip(sessions, demands, solution.demand_kw, strict=True):
        jobs += (
            _with_powers(
                job, power_kw[demand.presence > 0], now_s, problem.start_s, problem.step_s
            ),
        )
    cost = solution.cost - sum(options[chosen].cost for chosen in solution.chosen)
    return Schedule(jobs, solution.battery_kw, solution.soc, cost)


def _demand(job: Job, now_s: int, start_s: int, step_s: int, count: int) -> Demand:
    edges_s = start_s + step_s * np.arange(count + 1)
    inside_s = np.clip(edges_s, max(job.earliest_s, now_s), job.deadline_s)
    return Demand(job.needed_kwh, job.min_kw, job.max_kw, np.diff(inside_s) / step_s)


def _with_powers(job: Job, power_kw: Floats, now_s: int, start_s: int, step_s: int) -> Job:
    """A session's steps lie on the clock's grid. Slots that do not are cut into steps that do."""
    first_s, fine_s = min(max(job.earliest_s, now_s), job.deadline_s), math.gcd(start_s, step_s)
    gone = (first_s - start_s) % step_s // fine_s
    power_kw = np.repeat(power_kw.round(6), step_s // fine_s)[gone:]
    return job._replace(start_s=first_s, step_s=fine_s, power_kw=power_kw)


def _ways(job: Job, request: ScheduleRequest) -> list[Job]:
    """The job at its soonest start, and at each other quarter hour in its window and horizon."""
    if job.started:
        return [job]
    problem = request.problem
    end_s = problem.start_s + problem.step_s * len(request.load_kw)
    last_s = min(job.latest_s, end_s - job.duration_s)
    starts_s = range(floor_to(problem.start_s, SLOT_S), last_s + 1, SLOT_S)
    # A run that is queued behind another of its appliance may also go ahead of it.
    first_s = max(job.earliest_s, request.now_s, problem.start_s)
    others_s = (start_s for start_s in starts_s if start_s >= first_s and start_s != job.due_s)
    return [job._replace(start_s=start_s) for start_s in sorted((job.due_s, *others_s))]


def _conflicts(ways: list[tuple[int, Job]]) -> list[list[int]]:
    """For each moment at which a run may start, the runs that would be using its appliance."""
    by_appliance: dict[str, list[int]] = {}
    for option, (_, way) in enumerate(ways):
        by_appliance.setdefault(way.appliance, []).append(option)
    conflicts = []
    for options in by_appliance.values():
        if len({ways[option][0] for option in options}) == 1:
            continue
        for moment_s in sorted({ways[option][1].due_s for option in options}):
            conflicts.append(
                [n for n in options if ways[n][1].due_s <= moment_s < ways[n][1].end_s]
            )
    return conflicts
