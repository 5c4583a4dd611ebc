"""`auto`: levels from the value of stored energy, with appliances placed and trades paced."""

import math

from sunkeep.core.jobs import job_load_kw
from sunkeep.core.plan import Plan
from sunkeep.core.planning.pacing import needs_pacing, paced
from sunkeep.core.planning.peak_limit import limited
from sunkeep.core.planning.value import plan_levels
from sunkeep.core.strategies.base import Situation, Strategy
from sunkeep.core.strategies.peak_shaving import needed_by_sessions_kw, peak_limit_kw
from sunkeep.core.strategies.placing import place_jobs
from sunkeep.core.targets import shortfall_notes
from sunkeep.errors import RunError


def _plan(situation: Situation) -> Plan:
    site, step_s = situation.site, situation.site.slot_s
    horizon = site.horizon_s // step_s
    outlook = situation.outlook(step_s, horizon)
    problem = situation.problem(step_s, outlook)
    scenarios = situation.forecast(horizon)
    jobs, notes = situation.jobs, scenarios.notes
    if jobs:
        jobs, job_notes = place_jobs(situation, problem, scenarios)
        scenarios = scenarios.plus_load(job_load_kw(jobs, problem.start_s, step_s, horizon))
        notes += job_notes
    limit_kw = math.inf
    if problem.peak_price:
        limit_kw = max(
            peak_limit_kw(situation, problem), needed_by_sessions_kw(problem, scenarios, jobs)
        )
        problem = limited(problem, limit_kw)
    pacing = needs_pacing(site.hardware, site.cell)
    slots = plan_levels(problem, scenarios, horizon if pacing else situation.slots_needed(step_s))
    slots["price_estimated"] = outlook.estimated[: len(slots)]
    if pacing:
        try:
            slots = paced(problem, slots, site.cell, situation.ask.refine)
        except RunError as error:
            notes += (f"Charging is not paced, because the refiner failed: {error}.",)
    if site.battery.targets:
        notes += shortfall_notes(site, problem.start_s, step_s, slots["soc"])
    return situation.plan(step_s, slots, jobs, notes)._replace(peak_limit_kw=limit_kw)


STRATEGIES = {"auto": Strategy(_plan)}
