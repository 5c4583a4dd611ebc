"""Solves the Pyomo model of the home. It places appliances and checks the fast planner."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from sunkeep.core.planning import flexible_model, milp_model, milp_rules
from sunkeep.core.planning.flexible_model import Demand, Powers
from sunkeep.core.planning.highs import minimise
from sunkeep.core.planning.matrix import Matrix
from sunkeep.core.planning.milp_model import Option, Shape
from sunkeep.core.planning.problem import Problem
from sunkeep.core.series import Floats

_NEGLIGIBLE_KW = 1e-6


class Solution(NamedTuple):
    cost: float
    battery_kw: Floats
    soc: Floats
    chosen: list[int]
    demand_kw: Sequence[Floats] = ()


def solve(
    problem: Problem,
    load_kw: Floats,
    pv_kw: Floats,
    options: Sequence[Option] = (),
    conflicts: Sequence[Sequence[int]] = (),
    demands: Sequence[Demand] = (),
) -> Solution:
    """The optimum with one option for each job, and at most one from each list of conflicts.

    A slot gets its charge-or-discharge binary only after a solution has done both in it. That is
    exact: an optimum of a relaxation that keeps every rule is an optimum of the whole.
    Likewise, a demand gets its off-or-on binaries only after a solution has run it too low.
    """
    hardware = problem.hardware
    home, matrix = _compiled(milp_model.shape_of(problem))
    most_run_kw = _most_added_kw(options, len(load_kw))
    most_added_kw = sum((demand.max_kw * demand.presence for demand in demands), most_run_kw)
    arrays = matrix.arrays(milp_model.parameters(problem, load_kw, pv_kw, most_added_kw))
    extension = milp_model.extension(len(options))
    powers, for_runs = [], home
    if demands:
        powers = flexible_model.add_demands(extension, problem, demands)
        for_runs = flexible_model.add_loads(extension, home, demands, powers, most_run_kw)
    relaxed = set(range(len(demands)))
    if options:
        milp_model.add_jobs(extension, for_runs, options, conflicts)
        milp_model.add_shortfalls(extension, home, options, pv_kw - load_kw, hardware.discharge_kw)
    # No optimum curtails PV while it pays for imports.
    least_pv_kw = np.where(hardware.curtailable & (problem.buy < 0), 0.0, pv_kw)
    least_pv_kw = np.minimum(least_pv_kw, hardware.inverter_limit_kw)
    most_net_kw = load_kw + most_added_kw - least_pv_kw
    # Only where export pays more than import would the model buy and sell at once.
    for slot in np.flatnonzero(problem.sell > problem.buy).tolist():
        net_range_kw = float(load_kw[slot] - pv_kw[slot]), float(most_net_kw[slot])
        milp_model.add_buy_or_sell(extension, home, slot, hardware, *net_range_kw)
    _add_site_rules(extension, home, problem, load_kw, pv_kw, most_added_kw)
    jobs = np.array([option.job for option in options])
    free = np.ones(len(load_kw), dtype=bool)
    while True:
        extended = Matrix(extension, matrix)
        starts = extended.columns(extension.chosen)
        choices = [starts[jobs == job] for job in np.unique(jobs)]
        cost, values = minimise(arrays.extended(extended.arrays({})), choices)
        charge_kw, discharge_kw = (values[matrix.columns(v)] for v in (home.charge, home.discharge))
        both = free & (np.minimum(charge_kw, discharge_kw) > _NEGLIGIBLE_KW)
        demand_kw = [_by_slot(power, extended, values, len(load_kw)) for power in powers]
        too_low = [n for n in relaxed if flexible_model.runs_too_low(demands[n], demand_kw[n])]
        for number in too_low:
            flexible_model.add_off_or_on(extension, demands[number], powers[number])
            relaxed.remove(number)
        if not both.any():
            if too_low:
                continue
            break
        # The waste would move to any like slot, so those get their binaries in the same round.
        both |= free & ((problem.buy < 0) | (problem.sell < 0) | (pv_kw > load_kw))
        free &= ~both
        for slot in np.flatnonzero(both).tolist():
            milp_model.add_charge_or_discharge(extension, home, slot, hardware)
    for demand, power_kw in zip(demands, demand_kw, strict=True):
        cost -= flexible_model.penalty(problem, demand, power_kw)
    return Solution(
        cost=cost + problem.end_value * problem.soc * hardware.capacity_kwh,
        battery_kw=discharge_kw - charge_kw,
        soc=values[matrix.columns(home.stored)] / hardware.capacity_kwh,
        chosen=np.flatnonzero(values[starts] > 0.5).tolist(),
        demand_kw=demand_kw,
    )


def _add_site_rules(
    extension: Any, home: Any, problem: Problem, load_kw: Floats, pv_kw: Floats, added_kw: Floats
) -> None:
    """The rules that need a binary, in the slots where the bounds of `home` do not keep them."""
    hardware = problem.hardware
    if not (hardware.grid_charging and hardware.grid_discharging):
        for slot in np.flatnonzero(added_kw).tolist():
            powers_kw = map(float, (load_kw[slot] - pv_kw[slot], pv_kw[slot], added_kw[slot]))
            milp_rules.add_grid_rules(extension, home, slot, hardware, *powers_kw)
    if not hardware.curtailable:
        unwanted = np.minimum(problem.buy, problem.sell) < 0
        unwanted |= hardware.inverter_limit_kw - load_kw > hardware.export_limit_kw
        for slot in np.flatnonzero(unwanted & (pv_kw > hardware.inverter_limit_kw)).tolist():
            milp_rules.add_clipping(extension, home, slot, hardware, float(pv_kw[slot]))


def _by_slot(power: Powers, matrix: Matrix, values: Floats, count: int) -> Floats:
    power_kw = np.zeros(count)
    power_kw[list(power)] = np.maximum(values[matrix.columns(power)], 0.0)
    return power_kw


@lru_cache(maxsize=16)
def _compiled(shape: Shape) -> tuple[Any, Matrix]:
    home = milp_model.home(shape)
    return home, Matrix(home)


def _most_added_kw(options: Sequence[Option], count: int) -> Floats:
    by_job: dict[int, Floats] = {}
    for option in options:
        by_job[option.job] = np.maximum(by_job.get(option.job, 0.0), option.load_kw)
    return sum(by_job.values(), np.zeros(count))
