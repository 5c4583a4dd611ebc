"""`mpc`: the single-layer MILP of Elkazaz et al. (2020). Each power is held for the sample time."""

from typing import NamedTuple

from sunkeep.core.forecast.scenarios import Scenarios
from sunkeep.core.jobs import job_load_kw
from sunkeep.core.plan import Plan
from sunkeep.core.planning.schedule_request import Schedule, ScheduleRequest
from sunkeep.core.prices import Outlook
from sunkeep.core.site.model import Site
from sunkeep.core.strategies.base import Situation, Strategy, held_power_plan
from sunkeep.core.strategies.placing import jobs_in_horizon
from sunkeep.core.times import MINUTE_S


class Optimum(NamedTuple):
    """`future` includes the load of the jobs, as they were placed."""

    schedule: Schedule
    outlook: Outlook
    future: Scenarios


def optimise(situation: Situation, step_s: int) -> Optimum:
    """The MILP over the whole horizon, on the paper's forecasts unless the site names others."""
    count = -(-situation.site.horizon_s // step_s)
    outlook = situation.outlook(step_s, count)
    # The paper leaves the last SOC free, and gives it no worth (two-layer paper, section 5.3).
    problem = situation.problem(step_s, outlook)._replace(end_value=0.0)
    future = situation.expected(step_s, count, load="l-pwsd", pv="pv-pd")
    jobs = jobs_in_horizon(situation, problem)
    schedule = situation.ask.schedule(
        ScheduleRequest(problem, *future.mean(), jobs, situation.now_s)
    )
    added_kw = job_load_kw(schedule.jobs, problem.start_s, step_s, count)
    return Optimum(schedule, outlook, future.plus_load(added_kw))


def _sample_s(site: Site) -> int:
    return site.control.mpc.sample_minutes * MINUTE_S


def _plan(situation: Situation) -> Plan:
    step_s = _sample_s(situation.site)
    schedule, outlook, future = optimise(situation, step_s)
    battery_kw = schedule.battery_kw[: situation.slots_needed(step_s)]
    return held_power_plan(situation, step_s, battery_kw, outlook, future, schedule.jobs)


STRATEGIES = {"mpc": Strategy(_plan, replan_s=_sample_s, step_s=_sample_s)}
