"""The battery's part in the flow of Watari et al. (figure 6): a day by slots, a slot by seconds."""

import numpy as np

from sunkeep.core.circuit import Cell, CellState, cell_count, steady_v
from sunkeep.core.hardware import Hardware
from sunkeep.core.plan import Plan
from sunkeep.core.plant import hold_powers
from sunkeep.core.prices import local_clock
from sunkeep.core.series import Floats, Ints
from sunkeep.core.times import DAY_S, HOUR_S

END_SOC = 0.5  # Table 1.
# The baseline without battery scheduling, in section 5.2.
NIGHT_FROM_S, NIGHT_TO_S = 23 * HOUR_S, 7 * HOUR_S
NIGHT_C_RATE, DAY_C_RATE = -0.1, 0.05


def constant_current_kw(
    hardware: Hardware, cell: Cell, soc: float, moments_s: Ints, zone: str
) -> Floats:
    """The power that gives the fixed C-rates of "no battery scheduling" at this SOC."""
    clock_s = local_clock(moments_s, zone) % DAY_S
    night = (clock_s >= NIGHT_FROM_S) | (clock_s < NIGHT_TO_S)
    current_a = np.where(night, NIGHT_C_RATE, DAY_C_RATE) * cell.capacity_ah
    watts = current_a * steady_v(cell, soc, current_a) * cell_count(cell, hardware.capacity_kwh)
    converter = np.where(night, 1 / hardware.charge_efficiency, hardware.discharge_efficiency)
    battery_kw: Floats = watts / 1000 * converter
    return battery_kw


def balancing_value(hardware: Hardware, buy: float, sell: float) -> float:
    """A worth of a stored kWh at which it pays to store surplus and to cover load, but no more."""
    stored = (max(sell, 0.0) + hardware.wear_per_kwh) / hardware.charge_efficiency
    used = (buy - hardware.wear_per_kwh) * hardware.discharge_efficiency
    return max((stored + used) / 2, 0.0)


def estimated_state(
    hardware: Hardware, cell: Cell, soc: float, last_plan: Plan | None, now_s: int
) -> CellState:
    """No meter reads the branch voltages, so they come from simulating the last plan (section 4.3).

    A plan's memory holds them as they were at its start.
    """
    if last_plan is None or last_plan.step_s != 1 or len(last_plan.memory) != 2:
        return CellState(soc)
    done = now_s - last_plan.start_s
    if not 0 < done <= len(last_plan.slots):
        return CellState(soc)
    start = CellState(last_plan.soc, *last_plan.memory.tolist())
    _, states = hold_powers(hardware, cell, start, last_plan.slots["battery_kw"][:done].copy(), 1.0)
    return CellState(soc, *states[-1, 1:].tolist())
