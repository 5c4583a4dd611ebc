"""`auto`: levels from the value of stored energy, with appliances placed and trades paced."""

from sunkeep.core.jobs import job_load_kw
from sunkeep.core.plan import Plan
from sunkeep.core.planning.pacing import paced
from sunkeep.core.planning.value import plan_levels
from sunkeep.core.strategies.base import Situation, Strategy
from sunkeep.core.strategies.placing import place_jobs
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
    slots = plan_levels(
        problem, scenarios, horizon if site.cell else situation.slots_needed(step_s)
    )
    slots["price_estimated"] = outlook.estimated[: len(slots)]
    if site.cell:
        try:
            slots = paced(problem, slots, site.cell, situation.ask.refine)
        except RunError as error:
            notes += (f"Charging is not paced, because the refiner failed: {error}.",)
    return situation.plan(step_s, slots, jobs, notes)


STRATEGIES = {"auto": Strategy(_plan)}
