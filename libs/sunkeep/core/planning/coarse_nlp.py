"""The best path of a battery that is not linear. With cells, it is equation 27 of Watari et al."""

from types import SimpleNamespace
from typing import Any, NamedTuple

import casadi
import numpy as np

from sunkeep.core.circuit import Cell, cell_count, steady_v
from sunkeep.core.compiled import compiled
from sunkeep.core.hardware import Hardware, allowed_powers, best_rate_kw, taper_slopes
from sunkeep.core.planning.ipopt import solve
from sunkeep.core.planning.problem import RELUCTANCE, Problem, breach_price
from sunkeep.core.planning.refine_request import RefineRequest, Trajectory
from sunkeep.core.series import Floats
from sunkeep.core.times import HOUR_S

_BLOCKS = (
    *("charge", "discharge", "soc", "bought", "sold"),
    *("beyond", "spilled", "dumped", "short", "spared"),
)
_SETTINGS = ("first_soc", "end_soc", "hours", "capacity_kwh", "pack", "wear", "breach", "standby")
_SERIES = ("buy", "sell", "net_kw", "wished", "per_charge_kw", "per_discharge_kw")
_IDLE_KW = 1e-3
# What it costs to trade an hour sooner, as a share of the dearest price.
_HASTE = 2e-4


class _Shape(NamedTuple):
    """What changes the programme's form. A rule that a site does not need is left out."""

    slots: int
    bends: bool
    tapers: bool
    wishes: bool


class _Way(NamedTuple):
    """The converter in one direction, with the convex envelope of its loss.

    A kW at the cells is `gain` kW of AC power up to `burst_kw`, because the mean of bursts at that
    rate is linear. Above it, the loss grows by `bend`. The taper is the line
    `taper_weight` x power + `taper_slope` x SOC before the slot <= `taper_kw`.
    """

    gain: Any
    burst_kw: Any
    bend: Any
    taper_weight: Any
    taper_slope: Any
    taper_kw: Any


def refine(request: RefineRequest) -> Trajectory:
    problem, hardware, count = request.problem, request.problem.hardware, len(request.load_kw)
    wished, net_kw = _wished_socs(problem), request.load_kw - request.pv_kw
    bends, tapers = hardware.loss_per_kw_squared > 0, any(taper_slopes(hardware))
    shape = _Shape(count, bends, tapers, bool(wished.any()))
    scale = max(np.abs(problem.buy).max(), np.abs(problem.sell).max(), 1e-3)
    per_kw = _per_allowed_kw(hardware, request.load_kw, request.pv_kw)
    lowest, highest = _bounds(request, per_kw, wished)
    balances, limits = np.zeros(2 * count + 1), np.zeros(count * (1 + 2 * tapers + shape.wishes))
    found = solve(
        _programme,
        shape,
        request.cell,
        x0=_stacked({"soc": np.linspace(problem.soc, request.end_soc, count)}, 0.0, count),
        p=np.concatenate(
            [_settings(request, scale), *_prices(request, scale), net_kw, wished, *per_kw]
        ),
        lbx=_stacked(lowest, 0.0, count),
        ubx=_stacked(highest, np.inf, count),
        lbg=np.r_[balances, limits - np.inf],
        ubg=np.r_[balances, limits],
    )
    best = _named(_BLOCKS, found[:-2].reshape(len(_BLOCKS), count))
    return Trajectory(net_kw + best.spilled - _grid_kw(best), best.soc)


def _wished_socs(problem: Problem) -> Floats:
    """The targets, and the reserve for a battery that is below it."""
    reserve_soc = problem.hardware.reserve_soc
    wished = np.full(len(problem.buy), reserve_soc if problem.soc < reserve_soc else 0.0)
    return np.maximum(wished, problem.target_soc) if len(problem.target_soc) else wished


@compiled
def _per_allowed_kw(hardware: Hardware, load_kw: Floats, pv_kw: Floats) -> Floats:
    """One over each slot's most charge power, and over its most discharge power. 0: none."""
    per_kw = np.zeros((2, len(load_kw)))
    for slot in range(len(load_kw)):
        for way, power_kw in enumerate(allowed_powers(hardware, load_kw[slot], pv_kw[slot])):
            if abs(power_kw) > _IDLE_KW:
                per_kw[way, slot] = 1 / abs(power_kw)
    return per_kw


def _prices(request: RefineRequest, scale: float) -> tuple[Floats, Floats]:
    """Where the loss is linear, a liking for late slots makes bursts out of a trickle."""
    problem = request.problem
    hours_left = np.arange(len(problem.buy))[::-1] * problem.step_s / HOUR_S
    has_ties = request.cell is None or problem.hardware.running_loss_kw > 0
    haste = _HASTE * has_ties * hours_left
    # With no binaries, an export price above the import price would buy and sell at once.
    return problem.buy / scale + haste, np.minimum(problem.sell, problem.buy) / scale - haste


def _settings(request: RefineRequest, scale: float) -> list[float]:
    """The values of `_SETTINGS`, then those of the two ways."""
    problem, hardware, cell = request.problem, request.problem.hardware, request.cell
    hours, capacity_kwh = problem.step_s / HOUR_S, hardware.capacity_kwh
    return [
        problem.soc,
        request.end_soc,
        hours,
        capacity_kwh,
        cell_count(cell, capacity_kwh) * cell.capacity_ah / 1000 if cell else capacity_kwh,
        (hardware.wear_per_kwh + RELUCTANCE) / scale,
        breach_price(problem) / scale,
        hardware.standby_kw / capacity_kwh,
        *_way(hardware, hours, charging=True),
        *_way(hardware, hours, charging=False),
    ]


def _way(hardware: Hardware, hours: float, charging: bool) -> _Way:
    charge_slope, discharge_slope = taper_slopes(hardware)
    if charging:
        sign, rated_kw, linear = 1, hardware.charge_kw, hardware.charge_efficiency
        slope, from_soc = charge_slope, hardware.charge_taper_soc
    else:
        sign, rated_kw, linear = -1, hardware.discharge_kw, 1 / hardware.discharge_efficiency
        slope, from_soc = -discharge_slope, hardware.discharge_taper_soc
    burst_kw = max(min(best_rate_kw(hardware), rated_kw), 1e-9)
    lost_share = hardware.running_loss_kw / burst_kw + hardware.loss_per_kw_squared * burst_kw
    gain = 1 / max(linear - sign * lost_share, 0.01)
    bend = sign * gain * hardware.loss_per_kw_squared
    # The taper holds at the SOC in the middle of the slot, as in `rated_range`.
    weight = 1 + abs(slope) * linear * hours / hardware.capacity_kwh / 2
    return _Way(gain, burst_kw, bend, weight, slope, rated_kw + slope * from_soc + (not slope))


def _bounds(
    request: RefineRequest, per_kw: Floats, wished: Floats
) -> tuple[dict[str, Any], dict[str, Any]]:
    """What cannot be of use is fixed at 0, which takes it out of IPOPT's linear systems."""
    problem, hardware = request.problem, request.problem.hardware
    import_limited, export_limited = np.isfinite(
        [hardware.import_limit_kw, hardware.export_limit_kw]
    )
    may_spill = hardware.curtailable & (export_limited | (problem.sell < 0) | (problem.buy < 0))
    # A hybrid inverter serves the load first. What is left of its limit can go to the grid.
    spare_kw = hardware.inverter_limit_kw - request.load_kw
    clipped_kw = np.maximum(request.pv_kw - hardware.inverter_limit_kw, 0.0)
    lowest = {
        "soc": min(hardware.soc_min, problem.soc),
        "bought": np.clip(-spare_kw, 0.0, hardware.import_limit_kw),
        "beyond": np.maximum(-spare_kw - hardware.import_limit_kw, 0.0),
    }
    highest = {
        "charge": np.where(per_kw[0] > 0, np.inf, 0.0),
        "discharge": np.where(per_kw[1] > 0, np.inf, 0.0),
        "soc": max(hardware.soc_max, problem.soc),
        "bought": hardware.import_limit_kw,
        "sold": np.clip(spare_kw, 0.0, hardware.export_limit_kw),
        "beyond": np.inf if import_limited else 0.0,
        "dumped": np.maximum(spare_kw - hardware.export_limit_kw, 0.0) if export_limited else 0.0,
        "spilled": np.where(may_spill, request.pv_kw, clipped_kw),
        "short": np.where(wished > 0, np.inf, 0.0),
        "spared": hardware.standby_kw / hardware.capacity_kwh,
    }
    return lowest, highest


def _stacked(blocks: dict[str, Any], default: float, count: int) -> Any:
    """A value for every variable: the blocks, then the two ways to miss the end SOC."""
    filled = [np.broadcast_to(blocks.get(name, default), count) for name in _BLOCKS]
    return np.concatenate([*filled, [default, default]])


def _named(names: tuple[str, ...], values: Any) -> SimpleNamespace:
    return SimpleNamespace(**dict(zip(names, values, strict=True)))


def _grid_kw(x: SimpleNamespace) -> Any:
    return x.bought + x.beyond - x.sold - x.dumped


def _ac_kw(way: _Way, cells_kw: Any, bends: bool) -> Any:
    """`power_for`, on the envelope."""
    linear_kw = way.gain * cells_kw
    if not bends:
        return linear_kw
    over_kw = casadi.fmax(linear_kw - way.burst_kw, 0)
    root = casadi.sqrt(casadi.fmax(1 - 4 * way.bend * over_kw, 1e-4))
    return linear_kw + over_kw * (1 - root) / (1 + root)


def _programme(shape: _Shape, cell: Cell | None) -> dict[str, Any]:
    """Currents are in capacities per hour, so that one solver fits a pack of any size."""
    blocks, missed = casadi.SX.sym("x", shape.slots, len(_BLOCKS)), casadi.SX.sym("missed", 2)
    settings = casadi.SX.sym("settings", len(_SETTINGS))
    ways = casadi.SX.sym("ways", len(_Way._fields), 2)
    series = casadi.SX.sym("series", shape.slots, len(_SERIES))
    x = _named(_BLOCKS, casadi.horzsplit(blocks))
    p = _named(_SETTINGS + _SERIES, casadi.vertsplit(settings) + casadi.horzsplit(series))
    way_in, way_out = (_Way(*casadi.vertsplit(column)) for column in casadi.horzsplit(ways))

    before = casadi.vertcat(p.first_soc, x.soc)[: shape.slots]
    charge_v = discharge_v = 1.0
    if cell is not None:
        charge_v = steady_v(cell, (before + x.soc) / 2, -x.charge * cell.capacity_ah)
        discharge_v = steady_v(cell, (before + x.soc) / 2, x.discharge * cell.capacity_ah)
    charge_kw = _ac_kw(way_in, p.pack * x.charge * charge_v, shape.bends)
    discharge_kw = _ac_kw(way_out, p.pack * x.discharge * discharge_v, shape.bends)
    rules = [
        x.soc - before - p.hours * (x.charge - x.discharge - p.standby + x.spared),
        _grid_kw(x) - (p.net_kw + x.spilled + charge_kw - discharge_kw),
        x.soc[-1] - p.end_soc + missed[0] - missed[1],
        p.per_charge_kw * charge_kw + p.per_discharge_kw * discharge_kw - 1,  # Both power limits.
    ]
    if shape.tapers:
        for way, power_kw in ((way_in, charge_kw), (way_out, discharge_kw)):
            rules.append(way.taper_weight * power_kw + way.taper_slope * before - way.taper_kw)
    if shape.wishes:
        rules.append(p.wished - x.soc - x.short)
    per_hour = (
        p.buy * (x.bought + x.beyond)
        - p.sell * (x.sold + x.dumped)
        + p.breach * (x.beyond + x.dumped)
        + p.wear * (charge_kw + discharge_kw)
    )
    # Missing an SOC costs more than any price, and less than breaking a grid limit.
    missed_soc = casadi.sum1(missed) + casadi.sum1(x.short)
    # Standby stops at the floor. Sparing it costs so much that nothing else makes it worth while.
    spared_soc = p.hours * casadi.sum1(x.spared) * (2 + 2 * shape.wishes * shape.slots)
    cost = p.hours * casadi.sum1(per_hour) + p.breach / 2 * p.capacity_kwh * (
        missed_soc + spared_soc
    )
    return {
        "x": casadi.vertcat(casadi.vec(blocks), missed),
        "p": casadi.vertcat(settings, casadi.vec(ways), casadi.vec(series)),
        "f": cost,
        "g": casadi.vertcat(*rules),
    }
