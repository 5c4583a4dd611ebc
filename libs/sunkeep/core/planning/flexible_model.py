"""Flexible loads in the Pyomo model: an extension on the `added` load of `milp_model.home`."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from sunkeep.core.planning.problem import Problem, breach_price
from sunkeep.core.series import Floats
from sunkeep.core.times import HOUR_S

# The cost of a kWh's wait for an hour, far below any real saving. Among equals the earliest wins.
IMPATIENCE = 1e-5
_NEGLIGIBLE_KW = 1e-6

Powers = dict[int, Any]  # A session's variable for each slot of its window.


class Demand(NamedTuple):
    """A session as the model sees it. `presence` is the share of each slot in its window."""

    energy_kwh: float
    min_kw: float
    max_kw: float
    presence: Floats


class Remainder(NamedTuple):
    """Stands in for the home where appliances are added: `added` less the flexible loads."""

    added: list[Any]


def add_demands(model: Any, problem: Problem, demands: Sequence[Demand]) -> list[Powers]:
    """A kWh short costs half the breach price, so a wish gives way to a grid limit."""
    model.amounts = pyo.VarList(bounds=(0, None))
    hours, powers = problem.step_s / HOUR_S, []
    for demand in demands:
        power = {slot: model.amounts.add() for slot in np.flatnonzero(demand.presence).tolist()}
        for variable in power.values():
            variable.setub(demand.max_kw)
        kwh = {slot: float(hours * demand.presence[slot]) * power[slot] for slot in power}
        short = model.amounts.add()
        model.rules.add(sum(kwh.values()) + short == demand.energy_kwh)
        waiting = sum(IMPATIENCE * hours * slot * kwh[slot] for slot in kwh)
        model.costs.add(waiting + breach_price(problem) / 2 * short)
        powers.append(power)
    return powers


def penalty(problem: Problem, demand: Demand, power_kw: Floats) -> float:
    """The part of a solution's cost that `add_demands` made up, and that nobody pays."""
    hours = problem.step_s / HOUR_S
    kwh = hours * demand.presence * power_kw
    waiting = IMPATIENCE * hours * np.arange(len(kwh)) @ kwh
    return float(waiting + breach_price(problem) / 2 * (demand.energy_kwh - kwh.sum()))


def add_loads(
    model: Any, base: Any, demands: Sequence[Demand], powers: Sequence[Powers], shared: Floats
) -> Remainder:
    """The sessions are all of the added load, but for slots in which `shared` is above 0."""
    added = list(base.added.values())
    for demand, power in zip(demands, powers, strict=True):
        for slot, variable in power.items():
            added[slot] = added[slot] - float(demand.presence[slot]) * variable
    for slot in sorted({slot for power in powers for slot in power if not shared[slot]}):
        model.rules.add(added[slot] == 0)
    return Remainder(added)


def runs_too_low(demand: Demand, power_kw: Floats) -> bool:
    """Only the last slot may have a mean under the lowest power: the load stops within it."""
    running_kw = power_kw[power_kw > _NEGLIGIBLE_KW]
    return bool((running_kw[:-1] < demand.min_kw - _NEGLIGIBLE_KW).any())


def add_off_or_on(model: Any, demand: Demand, power: Powers) -> None:
    """Semi-continuous power. `done` can be above 0 only where no later slot is on."""
    done_before = None
    for variable in power.values():
        on, done = model.switches.add(), model.amounts.add()
        done.setub(1)
        model.rules.add(variable <= demand.max_kw * on)
        model.rules.add(variable >= demand.min_kw * (on - done))
        if done_before is not None:
            model.rules.add(done_before <= done)
            model.rules.add(done_before + on <= 1)
        done_before = done
