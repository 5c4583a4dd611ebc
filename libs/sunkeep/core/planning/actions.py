"""Charge, hold and discharge (Bot et al., eq. 10 to 14), as the real-time rule carries them out.

Charge stores the PV surplus, and discharge covers the load that PV leaves.
"""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from sunkeep.core.compiled import compiled
from sunkeep.core.hardware import Hardware
from sunkeep.core.plan import Slots, self_consumption_slots
from sunkeep.core.planning.levels import expect
from sunkeep.core.planning.problem import Problem
from sunkeep.core.series import Floats

Actions = NDArray[np.int64]

_ENDLESS_KWH = 1e9


class Action(IntEnum):
    HOLD = 0
    CHARGE = 1
    DISCHARGE = 2


def action_slots(problem: Problem, load_kw: Floats, pv_kw: Floats, actions: Actions) -> Slots:
    slots = self_consumption_slots(len(actions))
    slots["buy"], slots["sell"] = problem.buy, problem.sell
    slots["load_kw"], slots["pv_kw"] = load_kw, pv_kw
    slots["store_to_soc"] = actions == Action.CHARGE.value
    slots["cover_to_soc"] = actions != Action.DISCHARGE.value
    return slots


def action_powers_kw(problem: Problem, load_kw: Floats, pv_kw: Floats) -> Floats:
    """The battery power of each action, a row for each step, while the SOC is no limit."""
    endless = problem.hardware._replace(capacity_kwh=_ENDLESS_KWH, soc_min=0.0, soc_max=1.0)
    powers_kw = np.empty((len(load_kw), len(Action)))
    for action in Action:
        slots = action_slots(problem, load_kw, pv_kw, np.full(len(load_kw), action.value))
        expect(endless, slots, 0.5, float(problem.step_s))
        powers_kw[:, action] = slots["battery_kw"]
    return powers_kw


@compiled
def limited_to(hardware: Hardware, powers_kw: Floats) -> Hardware:
    """The hardware with just enough power for these actions."""
    charge_kw, discharge_kw = max(-powers_kw.min(), 0.0), max(powers_kw.max(), 0.0)
    return Hardware(hardware.capacity_kwh, charge_kw, discharge_kw, *hardware[3:])
