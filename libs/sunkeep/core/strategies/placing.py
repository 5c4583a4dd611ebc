"""When to ask the scheduler, and what to do when it fails."""

from sunkeep.core.flexible import planned_kwh
from sunkeep.core.forecast.scenarios import Scenarios
from sunkeep.core.jobs import NEGLIGIBLE_KWH, Job, as_soon_as_possible
from sunkeep.core.planning.peak_limit import limited
from sunkeep.core.planning.problem import Problem
from sunkeep.core.planning.schedule_request import ScheduleRequest
from sunkeep.core.strategies.base import Situation
from sunkeep.core.times import HOUR_S
from sunkeep.errors import RunError


def jobs_in_horizon(situation: Situation, problem: Problem) -> tuple[Job, ...]:
    """The jobs whose whole window can be seen, and those that could begin within the hour."""
    end_s = problem.start_s + problem.step_s * len(problem.buy)
    soon_s = situation.now_s + HOUR_S
    return tuple(
        job for job in situation.jobs if job.deadline_s <= end_s or job.earliest_s < soon_s
    )


def place_jobs(
    situation: Situation, problem: Problem, scenarios: Scenarios
) -> tuple[tuple[Job, ...], tuple[str, ...]]:
    """The jobs that fall in the horizon, each with a start, and notes for the user.

    A start is looked at again each hour while the job could begin, and whenever the inputs change.
    So are a session's powers, and also as soon as they no longer add up to what it needs.
    """
    now_s = situation.now_s
    soon_s = now_s + HOUR_S
    jobs = jobs_in_horizon(situation, problem)
    waiting = [job for job in jobs if job.is_flexible or not job.started]
    review = situation.changed or now_s % HOUR_S < problem.step_s
    review = review or any(_is_off_course(job, now_s) for job in waiting)
    if not any(job.start_s is None or (review and job.earliest_s < soon_s) for job in waiting):
        return jobs, ()
    if situation.last_plan and any(job.is_flexible for job in jobs):
        # The real-time rule turns a session down at the peak limit, so it must not count on more.
        problem = limited(problem, situation.last_plan.peak_limit_kw)
    try:
        return situation.ask.schedule(
            ScheduleRequest(problem, *scenarios.mean(), jobs, now_s)
        ).jobs, ()
    except RunError as error:
        note = f"Appliances start as soon as they can, because the scheduler failed: {error}."
        return as_soon_as_possible(jobs, now_s), (note,)


def _is_off_course(job: Job, now_s: int) -> bool:
    if not (job.is_flexible and job.started):
        return False
    return abs(planned_kwh(job, now_s) - job.needed_kwh) > NEGLIGIBLE_KWH
