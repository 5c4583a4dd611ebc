"""A lower bound on the cost to go, for the tree search. It replaces Bot et al., eq. 18.

The battery may take any power between those of a step's actions, at the convex envelope of the
step's cost. No sequence of actions can do better, whatever the signs of the prices.
"""

from typing import NamedTuple

import numpy as np

from sunkeep.core.compiled import compiled
from sunkeep.core.planning.actions import limited_to
from sunkeep.core.planning.exact_curve import step_back
from sunkeep.core.planning.problem import Problem, breach_price, hourly_cost
from sunkeep.core.planning.stage import MAX_CORNERS, envelope_corners
from sunkeep.core.series import Floats
from sunkeep.core.times import HOUR_S


class Bound(NamedTuple):
    """For each depth, the cost to go from `lowest_soc`, and the value curve from there up."""

    lowest_soc: float
    capacity_kwh: float
    costs: Floats
    widths: Floats
    values: Floats


@compiled
def lower_bound(problem: Problem, load_kw: Floats, pv_kw: Floats, powers_kw: Floats) -> Bound:
    hardware, breach, steps = problem.hardware, breach_price(problem), len(powers_kw)
    hours, capacity_kwh = problem.step_s / HOUR_S, hardware.capacity_kwh
    lowest, highest = min(hardware.soc_min, problem.soc), max(hardware.soc_max, problem.soc)
    shape = steps + 1, steps * MAX_CORNERS + 2
    bound = Bound(lowest, capacity_kwh, np.empty(steps + 1), np.zeros(shape), np.zeros(shape))
    widths, values = np.empty(shape[1]), np.empty(shape[1])
    changes, slopes = np.empty(MAX_CORNERS), np.empty(MAX_CORNERS)
    widths[0], values[0], pieces = highest - lowest, problem.end_value, 1
    cost = problem.end_value * capacity_kwh * (problem.soc - lowest)
    _keep(bound, steps, cost, widths[:pieces], values[:pieces])
    for step in range(steps - 1, -1, -1):
        limited = limited_to(hardware, powers_kw[step])
        inputs = problem.buy[step], problem.sell[step], breach, load_kw[step], pv_kw[step]
        corners = envelope_corners(limited, *inputs, hours, changes, slopes)
        cost += hours * hourly_cost(limited, *inputs, limited.discharge_kw)
        cost += capacity_kwh * _to_best_change(
            widths[:pieces], values[:pieces], changes[:corners], slopes
        )
        pieces = step_back(widths, values, pieces, changes, slopes, corners)
        _keep(bound, step, cost, widths[:pieces], values[:pieces])
    return bound


@compiled
def least_cost_to_go(bound: Bound, depth: int, soc: float) -> float:
    above, worth = soc - bound.lowest_soc, 0.0
    for piece in range(bound.widths.shape[1]):
        if above <= 1e-12:
            break
        worth += bound.values[depth, piece] * min(above, bound.widths[depth, piece])
        above -= bound.widths[depth, piece]
    return float(bound.costs[depth] - worth * bound.capacity_kwh)


@compiled
def _keep(bound: Bound, depth: int, cost: float, widths: Floats, values: Floats) -> None:
    bound.costs[depth] = cost
    for piece in range(len(widths)):
        bound.widths[depth, piece], bound.values[depth, piece] = widths[piece], values[piece]


@compiled
def _to_best_change(widths: Floats, values: Floats, changes: Floats, slopes: Floats) -> float:
    """The cost, per kWh of capacity, from a step's first corner to an empty battery's best move."""
    cost = 0.0
    for corner in range(1, len(changes)):
        start, end = changes[corner - 1], changes[corner]
        cost += slopes[corner] * (min(end, 0.0) - min(start, 0.0))
        edge = 0.0
        for piece in range(len(widths)):
            shared = min(end, edge + widths[piece]) - max(start, edge)
            cost -= max(shared, 0.0) * max(values[piece] - slopes[corner], 0.0)
            edge += widths[piece]
    return cost
