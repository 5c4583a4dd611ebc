"""The battery's power second by second on the full circuit: equation 30 of Watari et al.

A step's power is the one that best balances the meter inside the band, plus `more` or less `less`.
The bill is linear in those two, so the programme needs no variables for the grid.
"""

from typing import Any

import casadi
import numpy as np

from sunkeep.core.circuit import Cell, CellState, after_current, cell_count, terminal_v
from sunkeep.core.compiled import compiled
from sunkeep.core.hardware import Hardware, rated_range, soc_change
from sunkeep.core.planning.ipopt import solve
from sunkeep.core.planning.problem import Problem, breach_price, hourly_cost
from sunkeep.core.planning.refine_request import TrackRequest, Trajectory
from sunkeep.core.plant import hold_powers
from sunkeep.core.series import Floats
from sunkeep.core.times import HOUR_S

# The band is never narrower than it is at this share of the battery's rated power.
FLOOR_SHARE = 0.2
_IDLE_KW = 1e-3
# An interior-point method needs some room, even when the battery is full or empty.
_SOC_ROOM = 1e-5


def track(request: TrackRequest) -> Trajectory:
    problem, cell, count = request.problem, request.cell, len(request.load_kw)
    hardware, seconds = problem.hardware, float(problem.step_s)
    start = CellState(float(problem.soc), float(request.short_v), float(request.long_v))
    # The band goes round what the cells can give of the reference, so that a solution exists.
    idle_kw = _IDLE_KW + 2 * hardware.running_loss_kw
    wanted_kw = np.clip(request.reference_kw, *rated_range(hardware, start.soc, 0.0))
    wanted_kw = np.where(np.abs(wanted_kw) < idle_kw, 0.0, wanted_kw)
    reference_kw, states = hold_powers(hardware, cell, start, wanted_kw, seconds)
    lowest_kw, highest_kw = _band(request, reference_kw)
    balanced_kw = np.clip(request.load_kw - request.pv_kw, lowest_kw, highest_kw)
    earned, paid = _prices_of_moving(
        problem, request.load_kw, request.pv_kw, lowest_kw, balanced_kw, highest_kw
    )
    typical_kw = np.maximum(np.abs(np.where(reference_kw == 0, balanced_kw, reference_kw)), idle_kw)
    converter = _ac_per_cell_kw(hardware, np.where(highest_kw > 0, typical_kw, -typical_kw))
    kw_per_watt = cell_count(cell, hardware.capacity_kwh) / 1000 * converter
    current_a = -np.diff(states[:, 0], prepend=problem.soc) * cell.capacity_ah * HOUR_S / seconds
    scale = max(np.abs(earned).max(), np.abs(paid).max(), abs(problem.end_value), 1e-3)
    worth = problem.end_value * hardware.capacity_kwh * HOUR_S / seconds / scale
    soc_range = min(hardware.soc_min, problem.soc), max(hardware.soc_max, problem.soc)
    free, zeros = np.full(count, np.inf), np.zeros(count)
    more_kw, less_kw = highest_kw - balanced_kw, balanced_kw - lowest_kw
    found = solve(
        _programme,
        count,
        cell,
        x0=np.concatenate([more_kw / 2, less_kw / 2, current_a, *states.T]),
        p=np.r_[start, seconds, worth, balanced_kw, kw_per_watt, earned / scale, paid / scale],
        lbx=np.r_[zeros, zeros, -free, zeros + soc_range[0] - _SOC_ROOM, -free, -free],
        ubx=np.r_[more_kw, less_kw, free, zeros + soc_range[1] + _SOC_ROOM, free, free],
        lbg=0,
        ubg=0,
    )
    more_kw, less_kw, _, soc, _, _ = found.reshape(6, count)
    battery_kw = np.clip(balanced_kw + more_kw - less_kw, lowest_kw, highest_kw)
    return Trajectory(battery_kw, np.clip(soc, *soc_range))


def _band(request: TrackRequest, reference_kw: Floats) -> tuple[Floats, Floats]:
    """Equation 29, two-sided and with a floor.

    The converter's loss has a kink at zero, so each step keeps to one direction: that of the
    reference, or where that is idle, the one that balances the meter.
    """
    hardware = request.problem.hardware
    floor_kw = FLOOR_SHARE * max(hardware.charge_kw, hardware.discharge_kw)
    width_kw = request.band * np.maximum(np.abs(reference_kw), floor_kw)
    discharging = np.where(reference_kw == 0, request.load_kw > request.pv_kw, reference_kw > 0)
    rated_kw = rated_range(hardware, float(request.problem.soc), 0.0)
    limits_kw = np.where(discharging, 0.0, rated_kw[0]), np.where(discharging, rated_kw[1], 0.0)
    lowest_kw, highest_kw = np.clip([reference_kw - width_kw, reference_kw + width_kw], *limits_kw)
    return lowest_kw, highest_kw


@compiled
def _ac_per_cell_kw(hardware: Hardware, battery_kw: Floats) -> Floats:
    """The converter's ratio at each power. The band is narrow, so a step keeps one ratio."""
    ratios = np.empty(len(battery_kw))
    for n in range(len(battery_kw)):
        cells_kw = abs(soc_change(hardware, battery_kw[n], 1.0)) * hardware.capacity_kwh
        ratios[n] = abs(battery_kw[n]) / max(cells_kw, _IDLE_KW / 100)
    return ratios


@compiled
def _prices_of_moving(
    problem: Problem,
    load_kw: Floats,
    pv_kw: Floats,
    lowest_kw: Floats,
    balanced_kw: Floats,
    highest_kw: Floats,
) -> tuple[Floats, Floats]:
    """What a kWh earns above the balanced power, and what it costs below it."""
    earned, paid, breach = np.zeros(len(load_kw)), np.zeros(len(load_kw)), breach_price(problem)
    for n in range(len(load_kw)):
        step = problem.hardware, problem.buy[n], problem.sell[n], breach, load_kw[n], pv_kw[n]
        balanced = hourly_cost(*step, balanced_kw[n])
        more_kw, less_kw = highest_kw[n] - balanced_kw[n], balanced_kw[n] - lowest_kw[n]
        if more_kw > 1e-9:
            earned[n] = (balanced - hourly_cost(*step, highest_kw[n])) / more_kw
        if less_kw > 1e-9:
            paid[n] = (hourly_cost(*step, lowest_kw[n]) - balanced) / less_kw
            # An export price above the import price would move both ways at once.
            earned[n] = min(earned[n], paid[n])
    return earned, paid


def _programme(count: int, cell: Cell) -> dict[str, Any]:
    """Currents and voltages are those of one cell, so that one solver fits a pack of any size."""
    variables, inputs = casadi.SX.sym("x", count, 6), casadi.SX.sym("p", count, 4)
    more_kw, less_kw, current_a, *states = casadi.horzsplit(variables)
    balanced_kw, kw_per_watt, earned, paid = casadi.horzsplit(inputs)
    settings = casadi.SX.sym("settings", 5)
    *start, seconds, worth = casadi.vertsplit(settings)

    before = CellState(
        *(casadi.vertcat(first, rest)[:count] for first, rest in zip(start, states, strict=True))
    )
    after = after_current(cell, before, current_a, seconds)
    battery_kw = kw_per_watt * current_a * terminal_v(cell, before, current_a)  # Equation 21.
    rules = casadi.vertcat(
        battery_kw - (balanced_kw + more_kw - less_kw),
        *(state - reached for state, reached in zip(states, after, strict=True)),
    )
    gained_soc = -casadi.sum1(current_a) * seconds / (cell.capacity_ah * HOUR_S)
    return {
        "x": casadi.vec(variables),
        "p": casadi.vertcat(settings, casadi.vec(inputs)),
        "f": casadi.dot(paid, less_kw) - casadi.dot(earned, more_kw) - worth * gained_soc,
        "g": rules,
    }
