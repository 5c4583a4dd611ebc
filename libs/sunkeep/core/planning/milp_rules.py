"""The parts of the Pyomo model that only some sites need: limits, rules, wishes and a peak."""

import math
from typing import Any

import numpy as np
import pyomo.environ as pyo
from numpy.typing import ArrayLike

from sunkeep.core.hardware import Hardware, taper_slopes
from sunkeep.core.planning.problem import Problem, breach_price
from sunkeep.core.realtime import RESERVE_DEADBAND
from sunkeep.core.series import Floats
from sunkeep.core.times import HOUR_S, SLOT_S


def declare(model: Any, names: str, *index: Any) -> None:
    for name in names.split():
        model.add_component(name, pyo.Param(*index, mutable=True, initialize=0.0))


def wished_socs(problem: Problem) -> Floats:
    """The targets. A battery below its reserve also wishes to be back there at every moment."""
    reserve_soc = problem.hardware.reserve_soc
    wished = problem.target_soc if len(problem.target_soc) else np.zeros(len(problem.buy))
    return np.maximum(wished, reserve_soc * (problem.soc < reserve_soc - RESERVE_DEADBAND))


def rule_parameters(problem: Problem, pv_kw: Floats) -> dict[str, ArrayLike]:
    hardware, hours, breach = problem.hardware, problem.step_s / HOUR_S, breach_price(problem)
    charge_slope, discharge_slope = taper_slopes(hardware)
    return {
        "import_limit_kw": hardware.import_limit_kw,
        "export_limit_kw": hardware.export_limit_kw,
        "breach": hours * breach,
        "inverter_limit_kw": hardware.inverter_limit_kw,
        "pv_kw": pv_kw,
        "wished_kwh": wished_socs(problem) * hardware.capacity_kwh,
        "short_price": breach / 2,
        "peak_kw": problem.peak_kw,
        "peak_price": problem.peak_price,
        "empty_charge_kw": hardware.charge_kw + charge_slope * hardware.charge_taper_soc,
        "empty_discharge_kw": hardware.discharge_kw
        - discharge_slope * hardware.discharge_taper_soc,
        "charge_slope": charge_slope / hardware.capacity_kwh,
        "discharge_slope": discharge_slope / hardware.capacity_kwh,
        "standby_kwh": hardware.standby_kw * hours,
        "spared_price": breach / 5,
    }


def add_grid_limits(model: Any) -> None:
    """A limit that the battery cannot keep is passed at a high price, so a plan always exists."""
    declare(model, "import_limit_kw export_limit_kw breach")
    model.beyond = pyo.Var(model.slots, bounds=(0, math.inf))
    for slot in model.slots:
        model.rules.add(model.bought[slot] - model.beyond[slot] <= model.import_limit_kw)
        model.rules.add(model.sold[slot] - model.beyond[slot] <= model.export_limit_kw)
        model.costs.add(model.breach * model.beyond[slot])


def add_inverter_limit(model: Any) -> None:
    """A hybrid inverter's PV and battery share its AC limit, in both directions."""
    declare(model, "inverter_limit_kw")
    declare(model, "pv_kw", model.slots)
    for slot in model.slots:
        output = model.pv_kw[slot] + _beside_pv(model, slot)
        model.rules.add(output <= model.inverter_limit_kw)
        model.rules.add(output >= -model.inverter_limit_kw)


def add_wishes(model: Any) -> None:
    declare(model, "short_price")
    declare(model, "wished_kwh", model.slots)
    model.short = pyo.Var(model.slots, bounds=(0, math.inf))
    for slot in model.slots:
        model.rules.add(model.stored[slot] + model.short[slot] >= model.wished_kwh[slot])
        model.costs.add(model.short_price * model.short[slot])


def add_peak_charge(model: Any, into_quarter_s: int, step_s: int) -> None:
    """Only a rise of a quarter-hour's mean import over the peak so far is paid for."""
    declare(model, "peak_kw peak_price")
    model.rise = pyo.Var(bounds=(0, math.inf))
    model.costs.add(model.peak_price * model.rise)
    edges_s = into_quarter_s + step_s * np.arange(len(model.slots) + 1)
    for quarter_s in range(0, edges_s[-1], SLOT_S):
        inside_s = np.diff(np.clip(edges_s, quarter_s, quarter_s + SLOT_S))
        shares = (inside_s / inside_s.sum()).tolist()
        mean = sum(shares[slot] * model.bought[slot] for slot in np.flatnonzero(inside_s).tolist())
        model.rules.add(mean - model.rise <= model.peak_kw)


def add_tapers(model: Any) -> None:
    """As `rated_range`: each limit is taken at the SOC in the middle of the step."""
    declare(model, "empty_charge_kw empty_discharge_kw charge_slope discharge_slope")
    # A variable, because a product of two parameters would not be linear in them.
    model.first = pyo.Var(bounds=(model.first_kwh, model.first_kwh))
    for slot in model.slots:
        middle = ((model.stored[slot - 1] if slot else model.first) + model.stored[slot]) / 2
        model.rules.add(model.charge[slot] + model.charge_slope * middle <= model.empty_charge_kw)
        model.rules.add(
            model.discharge[slot] - model.discharge_slope * middle <= model.empty_discharge_kw
        )


def standby_losses(model: Any) -> list[Any]:
    """Each slot's loss in kWh. An empty battery is spared it, at a price above that of charging."""
    declare(model, "standby_kwh spared_price")
    model.spared = pyo.Var(model.slots, bounds=(0, model.standby_kwh))
    model.costs.add(sum(model.spared_price * model.spared[slot] for slot in model.slots))
    return [model.standby_kwh - model.spared[slot] for slot in model.slots]


def add_clipping(model: Any, base: Any, slot: int, hardware: Hardware, pv_kw: float) -> None:
    """PV that cannot be curtailed is lost only while the inverter is at its limit."""
    clipping, limit_kw = model.switches.add(), hardware.inverter_limit_kw
    model.rules.add(base.curtailed[slot] <= (pv_kw - limit_kw) * clipping)
    model.rules.add(pv_kw + _beside_pv(base, slot) >= limit_kw * (2 * clipping - 1))


def add_grid_rules(
    model: Any,
    base: Any,
    slot: int,
    hardware: Hardware,
    net_kw: float,
    pv_kw: float,
    most_added_kw: float,
) -> None:
    """Charge only from surplus, or discharge only into the load, where added loads move both."""
    charge, discharge, net = base.charge[slot], base.discharge[slot], net_kw + base.added[slot]
    clipped_kw = max(pv_kw - hardware.inverter_limit_kw, 0.0)
    if not hardware.grid_charging and -net_kw > clipped_kw:
        most_kw = net_kw + most_added_kw + clipped_kw
        surplus = model.switches.add() if most_kw > 0 else 1
        model.rules.add(charge <= clipped_kw - (net_kw + clipped_kw) * surplus)
        model.rules.add(charge + net <= most_kw * (1 - surplus))
    if not hardware.grid_discharging and net_kw + most_added_kw > 0:
        deficit = model.switches.add() if net_kw < 0 else 1
        model.rules.add(discharge <= (net_kw + most_added_kw) * deficit)
        model.rules.add(discharge - net <= -net_kw * (1 - deficit))


def _beside_pv(model: Any, slot: int) -> Any:
    return model.discharge[slot] - model.charge[slot] - model.curtailed[slot]
