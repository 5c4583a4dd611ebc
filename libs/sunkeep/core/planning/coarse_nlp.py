"""The battery's best path on the equivalent circuit at rest: equation 27 of Watari et al."""

from typing import Any

import casadi
import numpy as np

from sunkeep.core.circuit import Cell, cell_count, steady_v
from sunkeep.core.planning.ipopt import solve
from sunkeep.core.planning.problem import RELUCTANCE, breach_price
from sunkeep.core.planning.refine_request import RefineRequest, Trajectory
from sunkeep.core.times import HOUR_S

_BLOCKS = ("charge", "discharge", "soc", "bought", "sold", "beyond", "spilled", "dumped")


def refine(request: RefineRequest) -> Trajectory:
    problem, hardware, count = request.problem, request.problem.hardware, len(request.load_kw)
    scale = max(np.abs(problem.buy).max(), np.abs(problem.sell).max(), 1e-3)
    settings = [
        problem.soc,
        request.end_soc,
        problem.step_s / HOUR_S,
        hardware.capacity_kwh,
        cell_count(request.cell, hardware.capacity_kwh) * request.cell.capacity_ah / 1000,
        hardware.charge_efficiency,
        hardware.discharge_efficiency,
        (hardware.wear_per_kwh + RELUCTANCE) / scale,
        breach_price(problem) / scale,
        1 / (hardware.charge_kw or np.inf),
        1 / (hardware.discharge_kw or np.inf),
    ]
    # With no binaries, an export price above the import price would buy and sell at once.
    prices = problem.buy / scale, np.minimum(problem.sell, problem.buy) / scale
    lowest = {"soc": min(hardware.soc_min, problem.soc)}
    # What cannot be of use is fixed at 0, which takes it out of IPOPT's linear systems.
    import_limited, export_limited = np.isfinite(
        [hardware.import_limit_kw, hardware.export_limit_kw]
    )
    may_spill = hardware.curtailable & (export_limited | (prices[1] < 0))
    highest = {
        "charge": np.inf if hardware.charge_kw else 0.0,
        "discharge": np.inf if hardware.discharge_kw else 0.0,
        "soc": max(hardware.soc_max, problem.soc),
        "bought": hardware.import_limit_kw,
        "sold": hardware.export_limit_kw,
        "beyond": np.inf if import_limited else 0.0,
        "dumped": np.inf if export_limited else 0.0,
        "spilled": request.pv_kw * may_spill,
    }
    net_kw, zeros = request.load_kw - request.pv_kw, np.zeros(2 * count + 1)
    found = solve(
        _programme,
        count,
        request.cell,
        x0=_stacked({"soc": np.linspace(problem.soc, request.end_soc, count)}, 0.0, count),
        p=np.concatenate([settings, *prices, net_kw]),
        lbx=_stacked(lowest, 0.0, count),
        ubx=_stacked(highest, np.inf, count),
        lbg=np.r_[zeros, np.full(count, -np.inf)],
        ubg=np.r_[zeros, np.ones(count)],
    )
    _, _, soc, bought, sold, beyond, spilled, dumped = found[:-2].reshape(len(_BLOCKS), count)
    return Trajectory(net_kw + spilled - (bought + beyond - sold - dumped), soc)


def _stacked(blocks: dict[str, Any], default: float, count: int) -> Any:
    """A value for every variable: the blocks, then the two ways to miss the end SOC."""
    filled = [np.broadcast_to(blocks.get(name, default), count) for name in _BLOCKS]
    return np.concatenate([*filled, [default, default]])


def _programme(count: int, cell: Cell) -> dict[str, Any]:
    """Currents are in capacities per hour, so that one solver fits a pack of any size."""
    blocks = [casadi.SX.sym(name, count) for name in _BLOCKS]
    charge, discharge, soc, bought, sold, beyond, spilled, dumped = blocks
    missed = casadi.SX.sym("missed", 2)
    settings = casadi.SX.sym("settings", 11)
    first_soc, end_soc, hours, capacity_kwh, kiloamp_hours, charging, discharging, wear, breach = (
        casadi.vertsplit(settings[:9])
    )
    per_charge_kw, per_discharge_kw = casadi.vertsplit(settings[9:])
    buy, sell, net_kw = (casadi.SX.sym(name, count) for name in ("buy", "sell", "net"))

    before = casadi.vertcat(first_soc, soc)[:count]
    middle = (before + soc) / 2
    charge_v = steady_v(cell, middle, -charge * cell.capacity_ah)
    discharge_v = steady_v(cell, middle, discharge * cell.capacity_ah)
    charge_kw = kiloamp_hours * charge * charge_v / charging
    discharge_kw = kiloamp_hours * discharge * discharge_v * discharging
    per_hour = (
        buy * (bought + beyond)
        - sell * (sold + dumped)
        + breach * (beyond + dumped)
        + wear * (charge_kw + discharge_kw)
    )
    rules = casadi.vertcat(
        soc - before - hours * (charge - discharge),
        bought + beyond - sold - dumped - (net_kw + spilled + charge_kw - discharge_kw),
        soc[-1] - end_soc + missed[0] - missed[1],
        per_charge_kw * charge_kw + per_discharge_kw * discharge_kw,  # Both power limits.
    )
    # Missing the end SOC costs more than any price, and less than breaking a grid limit.
    cost = hours * casadi.sum1(per_hour) + breach / 2 * capacity_kwh * casadi.sum1(missed)
    return {
        "x": casadi.vertcat(*blocks, missed),
        "p": casadi.vertcat(settings, buy, sell, net_kw),
        "f": cost,
        "g": rules,
    }
