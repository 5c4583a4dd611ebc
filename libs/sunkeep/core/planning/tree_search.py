"""Depth-first branch and bound over a few battery actions a step (Bot et al., section 3.3)."""

import math
from typing import NamedTuple

import numpy as np

from sunkeep.core.compiled import compiled
from sunkeep.core.hardware import clip, power_range, soc_change
from sunkeep.core.planning.actions import Actions
from sunkeep.core.planning.lower_bound import Bound, least_cost_to_go, lower_bound
from sunkeep.core.planning.problem import Problem, breach_price, hourly_cost
from sunkeep.core.series import Floats
from sunkeep.core.times import HOUR_S

NODE_LIMIT = 1_000_000
# Saving just enough for a peak is a subset-sum problem, with countless near ties. A branch must
# promise to save more than this much energy at the dearest price.
GAP_KWH = 1e-4

_SOC_RESOLUTION = 1e-11
_HASTE = 1e-7  # Per kW. Of two equally good branches, the one that acts now is tried first.


class Found(NamedTuple):
    """`proven` is false if the node limit ended the search."""

    actions: Actions
    cost: float
    nodes: int
    proven: bool


class _Node(NamedTuple):
    """`action` led here, at a total of `cost`. No leaf below costs less than `least`."""

    depth: int
    action: int
    battery_kw: float
    soc: float
    cost: float
    least: float


def search(
    problem: Problem,
    load_kw: Floats,
    pv_kw: Floats,
    powers_kw: Floats,
    gap_kwh: float = GAP_KWH,
    node_limit: int = NODE_LIMIT,
) -> Found:
    """The cheapest actions (eq. 2), given each one's power in each step of the control horizon.

    From there to the end of the problem, which is the prediction horizon, the battery rests.
    """
    gap = gap_kwh * float(max(np.abs(problem.buy).max(), np.abs(problem.sell).max()))
    bound = lower_bound(problem, load_kw, pv_kw, powers_kw)
    return _search(problem, load_kw, pv_kw, powers_kw, bound, gap, node_limit)


@compiled
def _search(
    problem: Problem,
    load_kw: Floats,
    pv_kw: Floats,
    powers_kw: Floats,
    bound: Bound,
    gap: float,
    node_limit: int,
) -> Found:
    steps, breach = len(powers_kw), breach_price(problem)
    path, best = np.zeros(steps + 1, np.int64), np.zeros(steps, np.int64)
    resting = _resting_cost(problem, load_kw, pv_kw, breach, steps)
    stack = [_Node(0, 0, 0.0, problem.soc, resting, -math.inf)]
    cheapest_at = {(0, 0): math.inf}
    incumbent, nodes = math.inf, 0
    while stack:
        node = stack.pop()
        if node.least >= incumbent - gap:  # Eq. 15 and 16.
            continue
        path[node.depth] = node.action
        if node.depth == steps:
            incumbent, best = node.least, path[1:].copy()
            continue
        # Paths that meet share their future, so only the cheapest goes on.
        state = node.depth, round(node.soc / _SOC_RESOLUTION)
        if state in cheapest_at and cheapest_at[state] <= node.cost + 1e-12:
            continue
        cheapest_at[state] = node.cost
        if nodes >= node_limit and incumbent < math.inf:
            return Found(best, incumbent, nodes, False)
        nodes += _branch(problem, load_kw, pv_kw, powers_kw, bound, breach, node, stack)
    return Found(best, incumbent, nodes, True)


@compiled
def _branch(
    problem: Problem,
    load_kw: Floats,
    pv_kw: Floats,
    powers_kw: Floats,
    bound: Bound,
    breach: float,
    node: _Node,
    stack: list[_Node],
) -> int:
    """Push the node's children, the most promising last, and return their number."""
    hardware, hours, step, first = problem.hardware, problem.step_s / HOUR_S, node.depth, len(stack)
    inputs = problem.buy[step], problem.sell[step], breach, load_kw[step], pv_kw[step]
    lowest_kw, highest_kw = power_range(hardware, node.soc, hours)
    for action in range(powers_kw.shape[1]):
        battery_kw = clip(powers_kw[step, action], lowest_kw, highest_kw)
        if _has_power(stack, first, battery_kw):
            continue
        soc = node.soc + soc_change(hardware, battery_kw, hours)  # Eq. 14.
        cost = node.cost + hours * hourly_cost(hardware, *inputs, battery_kw)  # Eq. 3.
        least = cost + least_cost_to_go(bound, step + 1, soc)
        child, place = _Node(step + 1, action, battery_kw, soc, cost, least), len(stack)
        while place > first and _rank(stack[place - 1]) < _rank(child):
            place -= 1
        stack.insert(place, child)
    return len(stack) - first


@compiled
def _has_power(stack: list[_Node], first: int, battery_kw: float) -> bool:
    place = first
    while place < len(stack) and abs(stack[place].battery_kw - battery_kw) > 1e-9:
        place += 1
    return place < len(stack)


@compiled
def _rank(node: _Node) -> float:
    return node.least - _HASTE * abs(node.battery_kw)


@compiled
def _resting_cost(
    problem: Problem, load_kw: Floats, pv_kw: Floats, breach: float, first: int
) -> float:
    """Eq. 19, with the net of load and PV priced."""
    rate = 0.0
    for step in range(first, len(load_kw)):
        inputs = problem.buy[step], problem.sell[step], breach, load_kw[step], pv_kw[step]
        rate += hourly_cost(problem.hardware, *inputs, 0.0)
    return rate * problem.step_s / HOUR_S
