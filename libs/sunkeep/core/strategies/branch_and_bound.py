"""`branch-and-bound`: Bot et al.'s predictive control. Appliances start when wanted.

A plan's `memory` holds two running totals: nodes searched, and searches that hit the node limit.
"""

import numpy as np

from sunkeep.core.jobs import as_soon_as_possible, job_load_kw
from sunkeep.core.plan import Plan
from sunkeep.core.planning.actions import Action, action_powers_kw, action_slots
from sunkeep.core.planning.levels import expect
from sunkeep.core.planning.tree_search import Found, search
from sunkeep.core.series import Floats
from sunkeep.core.site.model import Site
from sunkeep.core.strategies.base import Situation, Strategy
from sunkeep.core.times import MINUTE_S

NAME = "branch-and-bound"


def _step_s(site: Site) -> int:
    return site.control.branch_and_bound.step_minutes * MINUTE_S


def _plan(situation: Situation) -> Plan:
    settings, step_s = situation.site.control.branch_and_bound, _step_s(situation.site)
    count = settings.prediction_horizon
    outlook = situation.outlook(step_s, count)
    problem = situation.problem(step_s, outlook)
    jobs = as_soon_as_possible(situation.jobs, situation.now_s)
    future = situation.expected(step_s, count)
    load_kw, pv_kw = future.plus_load(job_load_kw(jobs, problem.start_s, step_s, count)).mean()
    powers_kw = action_powers_kw(problem, load_kw, pv_kw)[: settings.control_horizon]
    found = search(problem, load_kw, pv_kw, powers_kw)
    actions = np.append(found.actions, np.full(count - len(powers_kw), Action.HOLD.value))
    slots = action_slots(problem, load_kw, pv_kw, actions)
    slots["price_estimated"] = outlook.estimated
    expect(problem.hardware, slots, situation.soc, float(step_s))
    plan = situation.plan(step_s, slots, jobs, (*future.notes, _note(found)))
    return plan._replace(memory=_totals(situation.last_plan, found))


def _note(found: Found) -> str:
    if found.proven:
        return f"The search proved this plan the best in {found.nodes:,} nodes."
    return f"The search stopped at its limit, after {found.nodes:,} nodes, with the best it found."


def _totals(last: Plan | None, found: Found) -> Floats:
    totals = np.array([found.nodes, not found.proven], dtype=float)
    if last and last.strategy == NAME and len(last.memory) == len(totals):
        totals += last.memory
    return totals


def _closing_notes(last: Plan) -> tuple[str, ...]:
    nodes, cut_short = last.memory
    return (f"searched {nodes:,.0f} nodes; {cut_short:.0f} searches stopped at the limit.",)


STRATEGIES = {NAME: Strategy(_plan, _step_s, _step_s, closing_notes=_closing_notes)}
