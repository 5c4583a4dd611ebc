"""Forward dynamic programming over a grid of SOC (Jeddi et al., section II.B)."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sunkeep.core.compiled import compiled
from sunkeep.core.hardware import power_for
from sunkeep.core.planning.problem import Problem, breach_price, hourly_cost
from sunkeep.core.series import Floats
from sunkeep.core.times import HOUR_S

# The paper's grid, at its hourly step. A shorter step gets a finer one, for the same step in power.
SOC_STEP_PER_HOUR = 0.01

_ROUNDING = 1e-9


class SocPath(NamedTuple):
    """`soc` is at each step's end."""

    cost: float
    battery_kw: Floats
    soc: Floats


class _Grid(NamedTuple):
    """The states, with the wear per kWh of a move that ends in each. `start` is the present one."""

    soc: Floats
    wear: Floats
    soc_step: float
    start: int


def cheapest_path(
    problem: Problem,
    load_kw: Floats,
    pv_kw: Floats,
    charge_kw: Floats,
    wear_at: Callable[[Floats], Floats],
    end_soc: float,
) -> SocPath:
    """The cheapest path (eq. 1) that ends at `end_soc` or above, to within a grid step.

    `charge_kw` limits each step's charging. `wear_at` an SOC replaces the hardware's flat wear.
    """
    hardware, hours = problem.hardware, problem.step_s / HOUR_S
    grid = _grid(problem, wear_at)
    worn = hardware._replace(wear_per_kwh=float(grid.wear.max()))
    breach = breach_price(problem._replace(hardware=worn))
    unworn = problem._replace(hardware=hardware._replace(wear_per_kwh=0.0))
    costs = _costs_to_reach(unworn, load_kw, pv_kw, charge_kw, grid, breach)
    totals = costs.total - problem.end_value * hardware.capacity_kwh * (grid.soc - problem.soc)
    totals[grid.soc < end_soc - grid.soc_step + _ROUNDING] = math.inf
    states = [int(totals.argmin())]
    for came_from in costs.came_from[::-1]:
        states.append(came_from[states[-1]])
    soc = grid.soc[states[::-1]]
    battery_kw = np.array([power_for(hardware, change, hours) for change in np.diff(soc).tolist()])
    return SocPath(float(totals.min()), battery_kw, soc[1:])


def _grid(problem: Problem, wear_at: Callable[[Floats], Floats]) -> _Grid:
    """The grid runs through the present SOC, so that resting is always possible."""
    hardware, soc_step = problem.hardware, SOC_STEP_PER_HOUR * problem.step_s / HOUR_S
    below = max(math.floor((problem.soc - hardware.soc_min) / soc_step + _ROUNDING), 0)
    above = max(math.floor((hardware.soc_max - problem.soc) / soc_step + _ROUNDING), 0)
    soc = problem.soc + soc_step * np.arange(-below, above + 1)
    return _Grid(soc, wear_at(soc), soc_step, below)


class _Costs(NamedTuple):
    """The least cost of ending in each state, and each step's best way into each state."""

    total: Floats
    came_from: NDArray[np.int64]


@compiled
def _costs_to_reach(
    problem: Problem, load_kw: Floats, pv_kw: Floats, charge_kw: Floats, grid: _Grid, breach: float
) -> _Costs:
    hardware, hours, states = problem.hardware, problem.step_s / HOUR_S, len(grid.soc)
    # Eq. 7. From outside the band, the SOC may only move toward it.
    lowest = int((grid.soc < hardware.soc_min - _ROUNDING).sum())
    highest = int((grid.soc <= hardware.soc_max + _ROUNDING).sum())
    came_from = np.zeros((len(load_kw), states), np.int64)
    before = np.full(states, math.inf)
    before[grid.start] = 0.0
    for step in range(len(load_kw)):
        inputs = problem.buy[step], problem.sell[step], breach, load_kw[step], pv_kw[step]
        after = np.full(states, math.inf)
        for move in range(1 - states, states):
            battery_kw = power_for(hardware, move * grid.soc_step, hours)  # Eq. 11.
            if not -charge_kw[step] - _ROUNDING <= battery_kw <= hardware.discharge_kw + _ROUNDING:
                continue
            first = max(move, lowest if move < 0 else 0)
            end = max(min(states + move, highest if move > 0 else states), first)
            _improve(
                after[first:end],
                came_from[step, first:end],
                before[first - move : end - move],
                grid.wear[first:end],
                first - move,
                hours * hourly_cost(hardware, *inputs, battery_kw),
                hours * abs(battery_kw),
            )
        before = after
    return _Costs(before, came_from)


@compiled
def _improve(
    after: Floats,
    came_from: NDArray[np.int64],
    before: Floats,
    wear: Floats,
    first_origin: int,
    cost: float,
    moved_kwh: float,
) -> None:
    """Try one move from a run of states. A tie keeps the earlier move, whatever the rounding."""
    for state in range(len(after)):
        total = before[state] + cost + moved_kwh * wear[state]
        better = total < after[state] - 1e-12
        after[state] = total if better else after[state]
        came_from[state] = first_origin + state if better else came_from[state]
