"""`dp`: Jeddi et al.'s forward DP with depth-of-discharge wear. Appliances start when wanted."""

from functools import partial

import numpy as np

from sunkeep.core.jobs import as_soon_as_possible, job_load_kw
from sunkeep.core.plan import Mode, Plan
from sunkeep.core.planning.actions import Action, action_powers_kw
from sunkeep.core.planning.depth_wear import wear_per_kwh
from sunkeep.core.planning.forward_dp import cheapest_path
from sunkeep.core.strategies.base import Situation, Strategy, held_power_plan


def _plan(situation: Situation) -> Plan:
    site, hardware, step_s = situation.site, situation.site.hardware, situation.site.slot_s
    count, solar_only = site.horizon_s // step_s, site.control.dp.mode == "solar-only"
    outlook = situation.outlook(step_s, count)
    # Eq. 9 takes the place of a value for what is left.
    problem = situation.problem(step_s, outlook)._replace(end_value=0.0)
    end_soc = min(situation.soc, hardware.soc_max)
    jobs = as_soon_as_possible(situation.jobs, situation.now_s)
    future = situation.expected(step_s, count)
    future = future.plus_load(job_load_kw(jobs, problem.start_s, step_s, count))
    load_kw, pv_kw = future.mean()
    charge_kw = np.full(count, hardware.charge_kw)
    if solar_only:
        charge_kw = np.maximum(-action_powers_kw(problem, load_kw, pv_kw)[:, Action.CHARGE], 0.0)
    wear_at = partial(wear_per_kwh, site.control.dp, hardware)
    path = cheapest_path(problem, load_kw, pv_kw, charge_kw, wear_at, end_soc)
    plan = held_power_plan(situation, step_s, path.battery_kw, outlook, future, jobs)
    if solar_only:
        _charge_from_surplus(plan)
    return plan


def _charge_from_surplus(plan: Plan) -> None:
    """A held power would draw on the grid whenever the sun fell short of its forecast."""
    slots, charging = plan.slots, plan.slots["battery_kw"] < 0
    slots["mode"][charging] = Mode.LEVELS
    slots["store_to_soc"][charging] = slots["soc"][charging]
    slots["cover_to_soc"][charging] = 1.0


STRATEGIES = {"dp": Strategy(_plan)}
