"""The problem in Pyomo, solved by HiGHS. It places appliances and checks the fast planner."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.solver.common.results import SolutionStatus
from pyomo.contrib.solver.solvers.highs import Highs

from sunkeep.core.planning.problem import RELUCTANCE, Problem, breach_price
from sunkeep.core.series import Floats
from sunkeep.core.times import HOUR_S
from sunkeep.errors import RunError

TIME_LIMIT_S = 20


class Option(NamedTuple):
    """One way to run a job: the load that it adds to each slot, and a cost that breaks ties."""

    job: int
    load_kw: Floats
    cost: float


class Solution(NamedTuple):
    cost: float
    battery_kw: Floats
    soc: Floats
    chosen: list[int]


def solve(
    problem: Problem,
    load_kw: Floats,
    pv_kw: Floats,
    options: Sequence[Option] = (),
    conflicts: Sequence[Sequence[int]] = (),
) -> Solution:
    """The optimum with one option for each job, and at most one from each list of conflicts."""
    model = pyo.ConcreteModel()
    model.slots = pyo.RangeSet(0, len(load_kw) - 1)
    model.rules = pyo.ConstraintList()
    added_kw = _add_jobs(model, options, conflicts)
    _add_battery(model, problem)
    most_kw = load_kw + sum({option.job: option.load_kw.max() for option in options}.values())
    _add_grid(model, problem, load_kw, pv_kw, added_kw, most_kw)
    _add_cost(model, problem, options)
    result = Highs().solve(
        model,
        time_limit=TIME_LIMIT_S,
        rel_gap=1e-6,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
    )
    if result.solution_status not in (SolutionStatus.optimal, SolutionStatus.feasible):
        raise RunError(f"HiGHS found no solution: {result.termination_condition.name}")
    result.solution_loader.load_vars()
    return Solution(
        cost=result.incumbent_objective,
        battery_kw=_values(model.discharge) - _values(model.charge),
        soc=_values(model.stored) / problem.hardware.capacity_kwh,
        chosen=np.flatnonzero(_values(model.chosen) > 0.5).tolist(),
    )


def _values(variables: Any) -> Floats:
    return np.array([variable.value for variable in variables.values()], dtype=float)


def _add_jobs(
    model: Any, options: Sequence[Option], conflicts: Sequence[Sequence[int]]
) -> Mapping[int, Any]:
    model.chosen = pyo.Var(range(len(options)), domain=pyo.Binary)
    added_kw: dict[int, Any] = dict.fromkeys(model.slots, 0.0)
    for number, option in enumerate(options):
        for slot in np.flatnonzero(option.load_kw).tolist():
            added_kw[slot] += float(option.load_kw[slot]) * model.chosen[number]
    for job in sorted({option.job for option in options}):
        model.rules.add(sum(model.chosen[n] for n, o in enumerate(options) if o.job == job) == 1)
    for conflict in conflicts:
        model.rules.add(sum(model.chosen[number] for number in conflict) <= 1)
    return added_kw


def _add_battery(model: Any, problem: Problem) -> None:
    hardware, hours = problem.hardware, problem.step_s / HOUR_S
    band = min(hardware.soc_min, problem.soc), max(hardware.soc_max, problem.soc)
    model.charge = pyo.Var(model.slots, bounds=(0, hardware.charge_kw))
    model.discharge = pyo.Var(model.slots, bounds=(0, hardware.discharge_kw))
    model.stored = pyo.Var(model.slots, bounds=tuple(soc * hardware.capacity_kwh for soc in band))
    before = problem.soc * hardware.capacity_kwh
    for slot in model.slots:
        gain = hours * hardware.charge_efficiency * model.charge[slot]
        loss = hours / hardware.discharge_efficiency * model.discharge[slot]
        model.rules.add(model.stored[slot] == before + gain - loss)
        before = model.stored[slot]


def _add_grid(
    model: Any,
    problem: Problem,
    load_kw: Floats,
    pv_kw: Floats,
    added_kw: Mapping[int, Any],
    most_kw: Floats,
) -> None:
    hardware = problem.hardware
    model.bought = pyo.Var(model.slots, bounds=(0, None))
    model.sold = pyo.Var(model.slots, bounds=(0, None))
    model.beyond = pyo.Var(model.slots, bounds=(0, None))
    model.curtailed = pyo.Var(model.slots, bounds=lambda _, t: (0, pv_kw[t] * hardware.curtailable))
    model.switches = pyo.VarList(domain=pyo.Binary)
    # Binaries are needed only where losing energy, or buying in order to sell, could pay.
    must_dump = not hardware.curtailable and hardware.export_limit_kw < np.inf
    waste_pays = must_dump or min(problem.buy.min(), problem.sell.min()) < 0
    for slot in model.slots:
        bought, sold = model.bought[slot], model.sold[slot]
        charge, discharge = model.charge[slot], model.discharge[slot]
        net_kw = float(load_kw[slot] - pv_kw[slot]) + added_kw[slot] + model.curtailed[slot]
        model.rules.add(bought - sold == net_kw + charge - discharge)
        for flow, limit_kw in (
            (bought, hardware.import_limit_kw),
            (sold, hardware.export_limit_kw),
        ):
            if limit_kw < np.inf:
                model.rules.add(flow <= limit_kw + model.beyond[slot])
        if problem.sell[slot] > problem.buy[slot]:
            most_sold_kw = max(pv_kw[slot] - load_kw[slot] + hardware.discharge_kw, 0)
            _either(model, bought, most_kw[slot] + hardware.charge_kw, sold, most_sold_kw)
        if waste_pays:
            _either(model, charge, hardware.charge_kw, discharge, hardware.discharge_kw)


def _either(model: Any, first: Any, first_most: float, second: Any, second_most: float) -> None:
    switch = model.switches.add()
    model.rules.add(first <= float(first_most) * switch)
    model.rules.add(second <= float(second_most) * (1 - switch))


def _add_cost(model: Any, problem: Problem, options: Sequence[Option]) -> None:
    hardware, breach = problem.hardware, breach_price(problem)
    per_hour = sum(
        float(problem.buy[slot]) * model.bought[slot]
        - float(problem.sell[slot]) * model.sold[slot]
        + breach * model.beyond[slot]
        + (hardware.wear_per_kwh + RELUCTANCE) * (model.charge[slot] + model.discharge[slot])
        for slot in model.slots
    )
    ties = sum(option.cost * model.chosen[number] for number, option in enumerate(options))
    left_kwh = model.stored[model.slots.last()] - problem.soc * hardware.capacity_kwh
    model.cost = pyo.Objective(
        expr=problem.step_s / HOUR_S * per_hour + ties - problem.end_value * left_kwh
    )
