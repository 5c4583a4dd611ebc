"""Turns "trade with the grid up to this level" into the rate at which the cells lose least."""

from collections.abc import Callable

import numpy as np

from sunkeep.core.circuit import Cell
from sunkeep.core.plan import Slots
from sunkeep.core.planning.levels import expect
from sunkeep.core.planning.problem import Problem
from sunkeep.core.planning.refine_request import RefineRequest, Trajectory
from sunkeep.core.series import Floats

_NOTICEABLE_KW = 0.02


def paced(
    problem: Problem, slots: Slots, cell: Cell | None, refine: Callable[[RefineRequest], Trajectory]
) -> Slots:
    """The slots, with the coming trade spread as the refiner finds best. Its end level stays."""
    count = _slots_to_end_of_trade(slots)
    if count < 2 or cell is None:
        return slots
    slots = slots.copy()
    ahead = slots[:count]
    part = problem._replace(buy=problem.buy[:count], sell=problem.sell[:count])
    load_kw, pv_kw = ahead["load_kw"].copy(), ahead["pv_kw"].copy()
    best = refine(RefineRequest(part, load_kw, pv_kw, cell, float(ahead["soc"][-1])))
    trade = _trade(best.battery_kw, load_kw - pv_kw)
    soc = np.clip(best.soc, 0, 1)
    ahead["charge_to_soc"] = np.where(trade < 0, soc, np.minimum(ahead["charge_to_soc"], soc))
    ahead["sell_to_soc"] = np.where(trade > 0, soc, np.maximum(ahead["sell_to_soc"], soc))
    ahead["cover_to_soc"] = np.maximum(ahead["cover_to_soc"], ahead["charge_to_soc"])
    ahead["store_to_soc"] = np.minimum(ahead["store_to_soc"], ahead["sell_to_soc"])
    expect(problem.hardware, slots, problem.soc, float(problem.step_s))
    return slots


def _trade(battery_kw: Floats, net_kw: Floats) -> Floats:
    """-1 where the battery charges from the grid, 1 where it discharges to it, else 0."""
    buying = battery_kw < np.minimum(net_kw, 0) - _NOTICEABLE_KW
    selling = battery_kw > np.maximum(net_kw, 0) + _NOTICEABLE_KW
    return np.where(buying, -1.0, np.where(selling, 1.0, 0.0))


def _slots_to_end_of_trade(slots: Slots) -> int:
    """Up to the last slot of the next trade, or 0 if the battery goes the other way first."""
    battery_kw = slots["battery_kw"]
    trade = _trade(battery_kw, slots["load_kw"] - slots["pv_kw"])
    if not trade.any():
        return 0
    direction = trade[np.flatnonzero(trade)[0]]
    turn = int(np.append(battery_kw * direction < -_NOTICEABLE_KW, True).argmax())
    trading = np.flatnonzero(trade[:turn] == direction)
    return int(trading[-1]) + 1 if len(trading) else 0
