"""Once a day, picks the import limit for the rest of the month by replaying the last weeks."""

from collections.abc import Sequence

import numpy as np

from sunkeep.core.forecast.scenarios import Scenarios
from sunkeep.core.jobs import Job, job_load_kw
from sunkeep.core.peak import month_end_s
from sunkeep.core.planning.peak_limit import best_limit_kw
from sunkeep.core.planning.problem import Problem
from sunkeep.core.strategies.base import Situation
from sunkeep.core.times import DAY_S, local

FEWEST_DAYS = 7


def peak_limit_kw(situation: Situation, problem: Problem) -> float:
    zone, now_s, last = situation.site.timezone, situation.now_s, situation.last_plan
    same_day = last and local(last.made_s, zone).date() == local(now_s, zone).date()
    if last and same_day and last.peak_limit_kw < np.inf and not situation.changed:
        return max(last.peak_limit_kw, problem.peak_kw)
    left_s = month_end_s(now_s, zone) - now_s
    past = situation.history.between(now_s - max(left_s, FEWEST_DAYS * DAY_S), now_s)
    known = np.flatnonzero(np.isfinite(past.load_kw + past.pv_kw))
    if len(known) * past.step_s < DAY_S:
        return max(problem.peak_kw, situation.site.hardware.charge_kw)
    buy, sell = situation.as_the_coming_day(past.start_s + past.step_s * known)
    replayed = problem._replace(buy=buy, sell=sell, target_soc=np.empty(0))
    repeats = left_s / (len(known) * past.step_s)
    return best_limit_kw(replayed, past.load_kw[known], past.pv_kw[known], repeats)


def needed_by_sessions_kw(problem: Problem, scenarios: Scenarios, jobs: Sequence[Job]) -> float:
    """The scheduler chose the flexible loads' powers at the peak's price, so they must fit."""
    sessions = [job for job in jobs if job.is_flexible]
    charging = job_load_kw(sessions, problem.start_s, problem.step_s, len(problem.buy)) > 0
    load_kw, pv_kw = scenarios.mean()
    return float((load_kw - pv_kw)[charging].max(initial=0))
