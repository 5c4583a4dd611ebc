"""`perfect`: the lowest bill that anyone could reach by knowing the whole period in advance."""

import numpy as np

from sunkeep.core.backtest.case import Case
from sunkeep.core.backtest.follow import follow
from sunkeep.core.backtest.replay import Outcome
from sunkeep.core.backtest.specialists import LocalSpecialists
from sunkeep.core.backtest.trace import Trace, add_job_load, blank_trace
from sunkeep.core.circuit import CellState
from sunkeep.core.forecast.scenarios import certain
from sunkeep.core.jobs import Job, routine_jobs
from sunkeep.core.plan import Slots
from sunkeep.core.planning.problem import Problem
from sunkeep.core.planning.schedule_request import ScheduleRequest
from sunkeep.core.planning.value import plan_levels
from sunkeep.core.series import regular
from sunkeep.core.times import DAY_S, SLOT_S

_APPROXIMATE = (
    "with appliances or a cell model this is a very good plan with foresight, not a bound."
)


def replay_perfect(case: Case) -> Outcome:
    site, trace = case.site, blank_trace(case.measured(case.step_s))
    jobs = _place_jobs(case, trace) if site.appliances else ()
    state = CellState(site.battery.soc_initial)
    slots = _best_slots(case, trace)
    follow(
        site.hardware,
        site.cell,
        slots,
        case.start_s,
        case.step_s,
        trace,
        case.start_s,
        case.end_s,
        state,
    )
    return Outcome(trace, jobs, 1, (_APPROXIMATE,) if jobs or site.cell else ())


def _problem(case: Case, start_s: int, step_s: int, count: int, soc: float) -> Problem:
    buy, sell = (case.prices.actual(way, start_s, step_s, count) for way in ("import", "export"))
    return Problem(case.site.hardware, start_s, step_s, soc, buy, sell)


def _best_slots(case: Case, trace: Trace) -> Slots:
    count = len(trace.soc)
    problem = _problem(case, case.start_s, case.step_s, count, case.site.battery.soc_initial)
    return plan_levels(problem, certain(trace.load_kw, trace.pv_kw), count)


def _place_jobs(case: Case, trace: Trace) -> tuple[Job, ...]:
    """Schedule a day's runs at a time, looking three days ahead, and add them to the load."""
    soc = np.r_[case.site.battery.soc_initial, _best_slots(case, trace)["soc"]]
    placed: dict[str, Job] = {}
    for day_s in range(case.start_s, case.end_s, DAY_S):
        count = max(min(3 * DAY_S, case.end_s - day_s) // SLOT_S, 1)
        wanted = [job for job in routine_jobs(case.site, day_s) if job.id not in placed]
        jobs = tuple(job for job in wanted if job.earliest_s < min(day_s + DAY_S, case.end_s))
        first = (day_s - case.start_s) // case.step_s
        load_kw, pv_kw = (
            regular(day_s, case.step_s, values[first : first + 3 * DAY_S // case.step_s]).means(
                day_s, SLOT_S, count, min_cover=1e-9
            )
            for values in (trace.load_kw, trace.pv_kw)
        )
        problem = _problem(case, day_s, SLOT_S, count, float(soc[first]))
        for job in LocalSpecialists().schedule(ScheduleRequest(problem, load_kw, pv_kw, jobs)).jobs:
            placed[job.id] = job._replace(started=True)
            add_job_load(trace, job)
    return tuple(placed.values())
