"""`two-layer`: the MILP's stored-energy profile, followed by a rule (Elkazaz et al., 2020).

The rule stores any surplus. Above the profile it covers the load. Below the profile it charges
from the grid where the MILP meant to, and otherwise holds.
"""

import numpy as np

from sunkeep.core.plan import Plan, self_consumption_slots
from sunkeep.core.planning.levels import expect
from sunkeep.core.strategies.base import Situation, Strategy
from sunkeep.core.strategies.mpc import optimise
from sunkeep.core.times import MINUTE_S, SLOT_S

_NEGLIGIBLE_KW = 1e-4


def _plan(situation: Situation) -> Plan:
    schedule, outlook, future = optimise(situation, SLOT_S)
    slots = self_consumption_slots(len(schedule.soc))
    slots["buy"], slots["sell"], slots["price_estimated"] = outlook
    slots["load_kw"], slots["pv_kw"] = future.mean()
    surplus_kw = np.maximum(slots["pv_kw"] - slots["load_kw"], 0.0)
    buys = -schedule.battery_kw > surplus_kw + _NEGLIGIBLE_KW
    slots["cover_to_soc"] = np.clip(schedule.soc, 0.0, 1.0)
    slots["charge_to_soc"] = np.where(buys, slots["cover_to_soc"], 0.0)
    slots = slots[: situation.slots_needed(SLOT_S)]
    expect(situation.site.hardware, slots, situation.soc, float(SLOT_S))
    return situation.plan(SLOT_S, slots, schedule.jobs, future.notes)


STRATEGIES = {"two-layer": Strategy(_plan, replan_s=lambda _: SLOT_S, step_s=lambda _: MINUTE_S)}
