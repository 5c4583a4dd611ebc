"""The home as a Pyomo model. Equation numbers are those of the two-layer paper (Elkazaz et al.).

`home` is built once for each `Shape`, and takes its numbers as parameters. What changes form from
one solve to the next is an extension: a small model of its own, on the variables of `home`.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from numpy.typing import ArrayLike
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from sunkeep.core.hardware import Hardware, taper_slopes
from sunkeep.core.planning import milp_rules
from sunkeep.core.planning.milp_rules import declare
from sunkeep.core.planning.problem import RELUCTANCE, Problem
from sunkeep.core.series import Floats
from sunkeep.core.times import HOUR_S, SLOT_S


class Shape(NamedTuple):
    """`quarters` is, under a peak charge, the start's offset in its quarter-hour and the step."""

    slots: int
    grid_limits: bool
    inverter_limit: bool = False
    wishes: bool = False
    tapers: bool = False
    standby: bool = False
    quarters: tuple[int, int] | None = None


class Option(NamedTuple):
    """One way to run a job: the load that it adds to each slot, and a cost that breaks ties."""

    job: int
    load_kw: Floats
    cost: float


def shape_of(problem: Problem) -> Shape:
    hardware = problem.hardware
    return Shape(
        slots=len(problem.buy),
        grid_limits=min(hardware.import_limit_kw, hardware.export_limit_kw) < math.inf,
        inverter_limit=hardware.inverter_limit_kw < math.inf,
        wishes=bool(milp_rules.wished_socs(problem).any()),
        tapers=any(taper_slopes(hardware)),
        standby=hardware.standby_kw > 0,
        quarters=(problem.start_s % SLOT_S, problem.step_s) if problem.peak_price else None,
    )


def home(shape: Shape) -> Any:
    model = pyo.ConcreteModel()
    model.slots = pyo.RangeSet(0, shape.slots - 1)
    model.rules = pyo.ConstraintList()
    model.costs = pyo.ObjectiveList()
    _add_battery(model, milp_rules.standby_losses(model) if shape.standby else [0] * shape.slots)
    _add_grid(model)
    if shape.grid_limits:
        milp_rules.add_grid_limits(model)
    if shape.inverter_limit:
        milp_rules.add_inverter_limit(model)
    if shape.wishes:
        milp_rules.add_wishes(model)
    if shape.tapers:
        milp_rules.add_tapers(model)
    if shape.quarters:
        milp_rules.add_peak_charge(model, *shape.quarters)
    return model


def parameters(
    problem: Problem, load_kw: Floats, pv_kw: Floats, most_added_kw: Floats
) -> dict[str, ArrayLike]:
    """The value of each parameter of `home`. Costs are for one kW through one slot."""
    hardware, hours = problem.hardware, problem.step_s / HOUR_S
    # Among equal plans, trade with the grid as late as possible, when more will be known.
    haste = RELUCTANCE * np.linspace(1, 0, len(load_kw))
    served_kw = np.minimum(load_kw, hardware.inverter_limit_kw)
    surplus_kw = math.inf if hardware.grid_charging else pv_kw - served_kw
    deficit_kw = math.inf if hardware.grid_discharging else load_kw + most_added_kw - pv_kw
    clipped_kw = np.maximum(pv_kw - hardware.inverter_limit_kw, 0.0)
    return {
        "charge_kw": np.clip(surplus_kw, 0.0, hardware.charge_kw),
        "discharge_kw": np.clip(deficit_kw, 0.0, hardware.discharge_kw),
        "gain_per_kw": hours * hardware.charge_efficiency,
        "loss_per_kw": hours / hardware.discharge_efficiency,
        "first_kwh": problem.soc * hardware.capacity_kwh,
        "least_kwh": min(hardware.soc_min, problem.soc) * hardware.capacity_kwh,
        "most_kwh": max(hardware.soc_max, problem.soc) * hardware.capacity_kwh,
        "wear": hours * (hardware.wear_per_kwh + RELUCTANCE),
        "end_value": problem.end_value,
        "net_kw": load_kw - pv_kw,
        "most_added_kw": most_added_kw,
        "curtailable_kw": pv_kw if hardware.curtailable else clipped_kw,
        "buy": hours * (problem.buy + haste),
        "sell": hours * (problem.sell - haste),
        **milp_rules.rule_parameters(problem, pv_kw),
    }


def _add_battery(model: Any, idle_kwh: Sequence[Any]) -> None:
    """Eq. 5 to 9, and the wear of eq. 16. Powers are AC, so the efficiencies include eq. 8."""
    declare(model, "charge_kw discharge_kw", model.slots)
    declare(model, "gain_per_kw loss_per_kw wear")
    declare(model, "first_kwh least_kwh most_kwh end_value")
    model.charge = pyo.Var(model.slots, bounds=lambda _, slot: (0, model.charge_kw[slot]))
    model.discharge = pyo.Var(model.slots, bounds=lambda _, slot: (0, model.discharge_kw[slot]))
    model.stored = pyo.Var(model.slots, bounds=(model.least_kwh, model.most_kwh))
    before = model.first_kwh
    for slot in model.slots:
        charge, discharge = model.charge[slot], model.discharge[slot]
        gain = model.gain_per_kw * charge - model.loss_per_kw * discharge
        model.rules.add(model.stored[slot] == before + gain - idle_kwh[slot])
        model.costs.add(model.wear * (charge + discharge))
        before = model.stored[slot]
    model.costs.add(-model.end_value * before)


def _add_grid(model: Any) -> None:
    """The bill of eq. 2 and 3, and the balance of eq. 4."""
    declare(model, "net_kw most_added_kw curtailable_kw buy sell", model.slots)
    model.bought = pyo.Var(model.slots, bounds=(0, None))
    model.sold = pyo.Var(model.slots, bounds=(0, None))
    model.added = pyo.Var(model.slots, bounds=lambda _, slot: (0, model.most_added_kw[slot]))
    model.curtailed = pyo.Var(model.slots, bounds=lambda _, slot: (0, model.curtailable_kw[slot]))
    for slot in model.slots:
        bought, sold = model.bought[slot], model.sold[slot]
        demand = model.net_kw[slot] + model.added[slot] + model.curtailed[slot]
        model.rules.add(bought - sold + model.discharge[slot] - model.charge[slot] == demand)
        model.costs.add(model.buy[slot] * bought - model.sell[slot] * sold)


def extension(options: int) -> Any:
    model = pyo.ConcreteModel()
    model.rules = pyo.ConstraintList()
    model.costs = pyo.ObjectiveList()
    model.chosen = pyo.Var(range(options), domain=pyo.Binary)
    model.switches = pyo.VarList(domain=pyo.Binary)
    return model


def add_jobs(
    model: Any, base: Any, options: Sequence[Option], conflicts: Sequence[Sequence[int]]
) -> None:
    """Eq. 17 to 22, with one binary for each possible start."""
    chosen = list(model.chosen.values())
    loads_kw = np.array([option.load_kw for option in options])
    for slot in np.flatnonzero(loads_kw.any(axis=0)).tolist():
        model.rules.add(_weighted(loads_kw[:, slot], chosen) - base.added[slot] == 0)
    jobs = np.array([option.job for option in options])
    for job in np.unique(jobs):
        model.rules.add(_weighted(1.0 * (jobs == job), chosen) == 1)
    for conflict in conflicts:
        model.rules.add(sum(chosen[number] for number in conflict) <= 1)
    model.costs.add(_weighted(np.array([option.cost for option in options]), chosen))


def add_shortfalls(
    model: Any, base: Any, options: Sequence[Option], surplus_kw: Floats, discharge_kw: float
) -> None:
    """What a run needs beyond the surplus must come from the battery or the grid.

    Every whole schedule keeps these rules already. They shorten the search, because without them
    the relaxation spreads a run thinly over many starts, until it fits under the surplus.
    """
    chosen = list(model.chosen.values())
    loads_kw = np.array([option.load_kw for option in options])
    for spare_kw, supplies in (
        (surplus_kw, (base.bought, base.discharge)),
        (surplus_kw + discharge_kw, (base.bought,)),
    ):
        short_kw = np.maximum(loads_kw - spare_kw, 0.0)
        for slot in np.flatnonzero((spare_kw > 0) & short_kw.any(axis=0)).tolist():
            supplied = sum(supply[slot] for supply in supplies)
            model.rules.add(_weighted(short_kw[:, slot], chosen) - supplied <= 0)


def add_charge_or_discharge(model: Any, base: Any, slot: int, hardware: Hardware) -> None:
    """Eq. 10 to 14, with one binary for the paper's two."""
    charging = model.switches.add()
    model.rules.add(base.charge[slot] <= hardware.charge_kw * charging)
    model.rules.add(base.discharge[slot] <= hardware.discharge_kw * (1 - charging))


def add_buy_or_sell(
    model: Any, base: Any, slot: int, hardware: Hardware, least_net_kw: float, most_net_kw: float
) -> None:
    """The cases of eq. 2 and 3. Net power is what the home would draw with no battery."""
    buying, bought, sold = model.switches.add(), base.bought[slot], base.sold[slot]
    model.rules.add(bought <= max(most_net_kw + hardware.charge_kw, 0) * buying)
    model.rules.add(sold <= max(hardware.discharge_kw - least_net_kw, 0) * (1 - buying))
    # The rest only shortens the search: even in the relaxation, trade must pass the battery,
    # which shares the slot between its two directions.
    charge, discharge = base.charge[slot], base.discharge[slot]
    model.rules.add(bought <= charge + most_net_kw * buying)
    model.rules.add(sold <= discharge - least_net_kw * (1 - buying))
    if hardware.charge_kw > 0 and hardware.discharge_kw > 0:
        model.rules.add(charge / hardware.charge_kw + discharge / hardware.discharge_kw <= 1)


def _weighted(weights: Floats, variables: Sequence[Any]) -> Any:
    used = np.flatnonzero(weights)
    terms = zip(weights[used].tolist(), (variables[n] for n in used.tolist()), strict=True)
    return LinearExpression([MonomialTermExpression(term) for term in terms])
