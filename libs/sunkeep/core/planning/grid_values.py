"""One known future at prices that are not convex: the cost to go, on a fine grid of SOC.

Where export pays more than import, or import is paid for, the battery gains by swinging between
its two directions. A convex curve would value that as if both could happen at once.
"""

import math

import numpy as np

from sunkeep.core.compiled import compiled
from sunkeep.core.hardware import Hardware, clip, power_for, power_range, soc_change
from sunkeep.core.plan import Mode, Slot, Slots
from sunkeep.core.planning.levels import expect
from sunkeep.core.planning.problem import Problem, breach_price, hourly_cost
from sunkeep.core.planning.stage import MAX_CORNERS, turning_powers
from sunkeep.core.series import Floats
from sunkeep.core.times import HOUR_S

CELLS = 400
# Only one window's costs are held at a time. The others are worked out again from their last row.
WINDOW = 4096


def plan_on_grid(problem: Problem, load_kw: Floats, pv_kw: Floats, slots: Slots) -> None:
    """Set the levels and the expected course of `slots`, whose inputs are filled in."""
    hardware, horizon, breach = problem.hardware, len(load_kw), breach_price(problem)
    socs = np.linspace(hardware.soc_min, hardware.soc_max, CELLS + 1)
    to_go = np.empty((min(WINDOW, horizon) + 1, CELLS + 1))

    def fill(first: int, last_row: Floats) -> Floats:
        rows = to_go[: min(WINDOW, horizon - first) + 1]
        rows[-1] = last_row
        _step_back(problem, breach, load_kw, pv_kw, first, rows)
        return rows

    last_rows, row = {}, -problem.end_value * hardware.capacity_kwh * socs
    for first in reversed(range(0, horizon, WINDOW)):
        last_rows[first], row = row, fill(first, row)[0].copy()
    soc = problem.soc
    for first in range(0, len(slots), WINDOW):
        rows = fill(first, last_rows[first]) if first else to_go
        window = slots[first : first + WINDOW]
        soc = _follow(hardware, breach, window, rows, soc, float(problem.step_s))


@compiled
def _step_back(
    problem: Problem, breach: float, load_kw: Floats, pv_kw: Floats, first: int, to_go: Floats
) -> None:
    """Fill each row from the next. The best move ends on the grid or at a corner of the cost."""
    hardware, hours, powers_kw = problem.hardware, problem.step_s / HOUR_S, np.empty(MAX_CORNERS)
    width = (hardware.soc_max - hardware.soc_min) / CELLS
    for row in range(len(to_go) - 2, -1, -1):
        index, before, after = first + row, to_go[row], to_go[row + 1]
        wished = problem.target_soc[index] if len(problem.target_soc) else 0.0
        for cell in range(CELLS + 1):
            short = max(wished - hardware.soc_min - cell * width, 0.0)
            after[cell] += breach / 2 * short * hardware.capacity_kwh
            before[cell] = math.inf
        inputs = problem.buy[index], problem.sell[index], breach, load_kw[index], pv_kw[index]
        corners = _corner_powers(hardware, load_kw[index], pv_kw[index], powers_kw)
        for corner in range(corners):
            shift = soc_change(hardware, powers_kw[corner], hours) / width
            _offer(before, after, shift, hours * hourly_cost(hardware, *inputs, powers_kw[corner]))
        down = max(soc_change(hardware, powers_kw[0], hours) / width, -CELLS)
        up = min(soc_change(hardware, powers_kw[corners - 1], hours) / width, CELLS)
        for cells in range(math.ceil(down), math.floor(up) + 1):
            cost = hours * hourly_cost(hardware, *inputs, power_for(hardware, cells * width, hours))
            _offer(before, after, float(cells), cost)


@compiled
def _unspilled_kw(hardware: Hardware, load_kw: float, pv_kw: float) -> float:
    """The highest battery power at which all the PV still has somewhere to go."""
    return min(load_kw + hardware.export_limit_kw, hardware.inverter_limit_kw) - pv_kw


@compiled
def _corner_powers(hardware: Hardware, load_kw: float, pv_kw: float, powers_kw: Floats) -> int:
    """`turning_powers`, less the discharge in place of PV, which the real-time rule refuses."""
    corners = turning_powers(hardware, load_kw, pv_kw, powers_kw)
    for corner in range(corners):
        powers_kw[corner] = min(
            powers_kw[corner], max(_unspilled_kw(hardware, load_kw, pv_kw), 0.0)
        )
    return corners


@compiled
def _offer(before: Floats, after: Floats, shift: float, cost: float) -> None:
    """Let every cell take a move of `shift` cells, if that stays in the band and is cheaper."""
    low, high = math.floor(shift), math.ceil(shift)
    share, first = shift - low, max(-low, 0)
    starts, lows, highs = before[first:], after[first + low :], after[first + high :]
    for cell in range(min(len(starts), len(highs))):
        offered = cost + lows[cell] + share * (highs[cell] - lows[cell])
        starts[cell] = offered if offered < starts[cell] else starts[cell]


@compiled
def _follow(
    hardware: Hardware, breach: float, slots: Slots, to_go: Floats, soc: float, seconds: float
) -> float:
    hours, powers_kw = seconds / HOUR_S, np.empty(MAX_CORNERS)
    width = (hardware.soc_max - hardware.soc_min) / CELLS
    for index in range(len(slots)):
        slot, after = slots[index], to_go[index + 1]
        inputs = slot["buy"], slot["sell"], breach, slot["load_kw"], slot["pv_kw"]
        corners = _corner_powers(hardware, slot["load_kw"], slot["pv_kw"], powers_kw)
        lowest_kw, highest_kw = power_range(hardware, soc, hours)
        lowest_kw = max(lowest_kw, powers_kw[corners - 1])
        highest_kw = min(highest_kw, powers_kw[0])
        down = (soc + soc_change(hardware, highest_kw, hours) - hardware.soc_min) / width
        up = (soc + soc_change(hardware, lowest_kw, hours) - hardware.soc_min) / width
        best_kw, least = 0.0, math.inf
        for move in range(-corners, int(up - down) + 2):
            change = hardware.soc_min + (int(down) + move) * width - soc
            battery_kw = (
                powers_kw[move + corners] if move < 0 else power_for(hardware, change, hours)
            )
            battery_kw = clip(battery_kw, lowest_kw, highest_kw)
            place = (soc + soc_change(hardware, battery_kw, hours) - hardware.soc_min) / width
            cell = int(clip(place, 0.0, CELLS - 1.0))
            cost = after[cell] + (place - cell) * (after[cell + 1] - after[cell])
            cost += hours * hourly_cost(hardware, *inputs, battery_kw)
            if cost < least:
                best_kw, least = battery_kw, cost
        _aim(hardware, slot, best_kw, soc + soc_change(hardware, best_kw, hours))
        soc = expect(hardware, slots[index : index + 1], soc, seconds)
    return soc


@compiled
def _aim(hardware: Hardware, slot: Slot, battery_kw: float, soc: float) -> None:
    """Levels that give this power. Where it balances the meter, they follow the real load."""
    net_kw = slot["load_kw"] - slot["pv_kw"]
    balanced = abs(battery_kw - net_kw) < 1e-9 < abs(net_kw)
    # Levels would store PV that is better curtailed, to leave room for import that is paid for.
    spills = battery_kw > _unspilled_kw(hardware, slot["load_kw"], slot["pv_kw"]) + 1e-9
    held = hardware.curtailable and (spills or slot["buy"] < 0)
    slot["mode"] = Mode.HELD_POWER.value if held else Mode.LEVELS.value
    slot["battery_kw"] = battery_kw
    slot["charge_to_soc"] = soc if battery_kw < min(net_kw, 0.0) - 1e-9 else 0.0
    slot["sell_to_soc"] = soc if battery_kw > max(net_kw, 0.0) + 1e-9 else 1.0
    slot["cover_to_soc"] = 0.0 if balanced and battery_kw > 0 else soc
    slot["store_to_soc"] = 1.0 if balanced and battery_kw < 0 else soc
