"""Turns "trade with the grid up to this level" into rates that the battery can keep, at least loss.

The value planner takes the battery to have its full power at any SOC, so it starts too late.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from sunkeep.core.circuit import Cell, steady_v
from sunkeep.core.compiled import compiled
from sunkeep.core.hardware import Hardware, best_rate_kw, soc_change
from sunkeep.core.plan import Slots
from sunkeep.core.planning.levels import expect
from sunkeep.core.planning.problem import Problem
from sunkeep.core.planning.reach import keep_targets_in_reach, usable_range
from sunkeep.core.planning.refine_request import RefineRequest, Trajectory
from sunkeep.core.series import Floats
from sunkeep.core.times import HOUR_S
from sunkeep.errors import RunError

Flags = NDArray[np.bool_]

_NOTICEABLE_KW = 0.02
_NOTICEABLE_SOC = 0.002


def needs_pacing(hardware: Hardware, cell: Cell | None) -> bool:
    """Whether full power can be out of reach or wasteful. The planner knows the other losses."""
    tapers = hardware.charge_taper_soc < 1 or hardware.discharge_taper_soc > 0
    return tapers or hardware.loss_per_kw_squared > 0 or cell is not None


def paced(
    problem: Problem, slots: Slots, cell: Cell | None, refine: Callable[[RefineRequest], Trajectory]
) -> Slots:
    """The slots, with the coming trade spread as the refiner finds best, up to the wanted level.

    The refiner is asked only once its answer can change the present slot.
    """
    hardware, seconds = problem.hardware, float(problem.step_s)
    slots, wanted = slots.copy(), slots.copy()
    untapered = hardware._replace(charge_taper_soc=1.0, discharge_taper_soc=0.0)
    expect(untapered, wanted, problem.soc, seconds)
    count, direction = _coming_trade(wanted)
    wanted, ahead = wanted[:count], slots[:count]
    if count > 1 and _matters_now(problem, cell, wanted, ahead, direction):
        part = problem._replace(
            buy=problem.buy[:count],
            sell=problem.sell[:count],
            target_soc=problem.target_soc[:count],
        )
        load_kw, pv_kw = ahead["load_kw"].copy(), ahead["pv_kw"].copy()
        best = refine(RefineRequest(part, load_kw, pv_kw, cell, float(wanted["soc"][-1])))
        if not np.isfinite(best).all():
            raise RunError("its answer holds a value that is not a number")
        trading = _trade(best.battery_kw, load_kw - pv_kw) == direction
        moving = direction * np.diff(best.soc, prepend=problem.soc) < -_NOTICEABLE_SOC
        # A slot that is mostly idle is left out. The later ones make up for it.
        moving &= np.abs(best.battery_kw) >= _burst_kw(hardware, direction) / 2
        worth_it = _worth_trading(hardware, wanted, ahead, direction)
        _follow(ahead, np.clip(best.soc, 0, 1), trading & moving & worth_it, direction)
    if len(problem.target_soc) and hardware.grid_charging:
        keep_targets_in_reach(problem, slots)
    expect(hardware, slots, problem.soc, seconds)
    return slots


def _rated_kw(hardware: Hardware, direction: float) -> float:
    return hardware.charge_kw if direction < 0 else hardware.discharge_kw


def _burst_kw(hardware: Hardware, direction: float) -> float:
    return min(best_rate_kw(hardware), _rated_kw(hardware, direction))


def _follow(slots: Slots, soc: Floats, trading: Flags, direction: float) -> None:
    """Trade sooner, but never less: the planner's levels allow for futures other than the mean."""
    bound = np.maximum if direction < 0 else np.minimum
    for name in ("charge_to_soc", "cover_to_soc", "store_to_soc", "sell_to_soc"):
        slots[name] = np.where(trading, bound(slots[name], soc), slots[name])


def _trade(battery_kw: Floats, net_kw: Floats) -> Floats:
    """-1 where the battery charges from the grid, 1 where it discharges to it, else 0."""
    buying = battery_kw < np.minimum(net_kw, 0) - _NOTICEABLE_KW
    selling = battery_kw > np.maximum(net_kw, 0) + _NOTICEABLE_KW
    return np.where(buying, -1.0, np.where(selling, 1.0, 0.0))


def _coming_trade(slots: Slots) -> tuple[int, float]:
    """The slots up to the next trade's end, and its direction. 0 if the battery turns first."""
    battery_kw = slots["battery_kw"]
    trade = _trade(battery_kw, slots["load_kw"] - slots["pv_kw"])
    if not trade.any():
        return 0, 0.0
    direction = float(trade[np.flatnonzero(trade)[0]])
    turn = int(np.append(battery_kw * direction < -_NOTICEABLE_KW, True).argmax())
    trading = np.flatnonzero(trade[:turn] == direction)
    return int(trading[-1]) + 1 if len(trading) else 0, direction


def _trade_costs(slots: Slots, direction: float) -> Floats:
    """What a traded kWh costs in each slot. A sale has a negative cost."""
    costs: Floats = slots["buy"].copy() if direction < 0 else -slots["sell"]
    return costs


def _worth_trading(hardware: Hardware, wanted: Slots, slots: Slots, direction: float) -> Flags:
    """Where a trade pays: at a price that the planner takes, or one that the last kWh is worth."""
    costs, worth = _trade_costs(wanted, direction), slots["worth"][-1]
    planned = _trade(wanted["battery_kw"], wanted["load_kw"] - wanted["pv_kw"]) == direction
    if direction < 0:
        even = worth * hardware.charge_efficiency - hardware.wear_per_kwh
    else:
        even = -worth / hardware.discharge_efficiency - hardware.wear_per_kwh
    pays: Flags = costs <= max(costs[planned].max(), even if worth else -np.inf) + 1e-9
    return pays


def _matters_now(
    problem: Problem, cell: Cell | None, wanted: Slots, slots: Slots, direction: float
) -> bool:
    """Whether pacing is to change the present slot. Not if later ones do it all for less."""
    hardware, now = problem.hardware, wanted[:1]
    # The refiner's costs are convex. Where the real ones are not, the planner's choice stands.
    if (wanted["sell"] > wanted["buy"]).any():
        return False
    # Where the sun has a part, the level is still uncertain, and waiting pays more than pacing.
    if (wanted["pv_kw"] > wanted["load_kw"]).any():
        return False
    if _trade(now["battery_kw"], now["load_kw"] - now["pv_kw"])[0]:
        return True
    if not _worth_trading(hardware, wanted, slots, direction)[0]:
        return False
    gentle_kw = rated_kw = _rated_kw(hardware, direction)
    if cell is not None or hardware.loss_per_kw_squared:
        gentle_kw = 0.0 if cell else _burst_kw(hardware, direction)
    costs = _trade_costs(wanted, direction)
    far_cheaper = costs + np.abs(costs) * _loss_of_hurry(hardware, cell, rated_kw) < costs[0]
    rates_kw = np.where(far_cheaper, rated_kw, np.where(costs <= costs[0], gentle_kw, 0.0))
    rates_kw[0] = 0.0
    reached = _soc_reached(problem, wanted, direction * rates_kw, direction)
    return bool(direction * (reached - wanted["soc"][-1]) > _NOTICEABLE_SOC)


def _loss_of_hurry(hardware: Hardware, cell: Cell | None, rated_kw: float) -> float:
    """The share of the last kW at full power that is lost because the power is so high."""
    share = 2 * hardware.loss_per_kw_squared * rated_kw / hardware.charge_efficiency
    if cell is not None:
        current_a = rated_kw / hardware.capacity_kwh * cell.capacity_ah
        share += 2 * (1 - steady_v(cell, 0.5, current_a) / steady_v(cell, 0.5, 0.0))
    return share


@compiled
def _soc_reached(problem: Problem, slots: Slots, rates_kw: Floats, direction: float) -> float:
    """The SOC after trading at these rates, beside the self-consumption that the slots expect."""
    hardware, soc, hours = problem.hardware, problem.soc, problem.step_s / HOUR_S
    for index, slot in enumerate(slots):
        own_kw = min(direction * slot["battery_kw"], direction * (slot["load_kw"] - slot["pv_kw"]))
        lowest_kw, highest_kw = usable_range(hardware, slot, soc, hours)
        battery_kw = direction * max(own_kw, direction * rates_kw[index])
        soc += soc_change(hardware, min(max(battery_kw, lowest_kw), highest_kw), hours)
        soc = max(soc - hardware.standby_kw * hours / hardware.capacity_kwh, hardware.soc_min)
    return soc
