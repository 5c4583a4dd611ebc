"""The real-time rule: a plan's slot and the present readings give a battery window."""

import math

from sunkeep.core.compiled import compiled
from sunkeep.core.hardware import Hardware, clip, power_for, power_range
from sunkeep.core.plan import Mode, Slot
from sunkeep.core.plant import Window
from sunkeep.core.times import HOUR_S


@compiled
def decide(
    hardware: Hardware,
    slot: Slot,
    soc: float,
    load_kw: float,
    pv_kw: float,
    step_s: float,
    left_s: float,
) -> Window:
    """The window for the next `step_s` seconds, with `left_s` seconds of the slot to go."""
    hours = step_s / HOUR_S
    if slot["mode"] == Mode.BATTERY_OFF.value:
        min_kw = max_kw = 0.0
    else:
        if slot["mode"] == Mode.HELD_POWER.value:
            min_kw = max_kw = slot["battery_kw"]
        else:
            min_kw, max_kw = _follow_levels(
                hardware, slot, soc, hours, max(left_s, step_s) / HOUR_S
            )
        absorb = slot["mode"] == Mode.LEVELS.value or not hardware.curtailable
        min_kw, max_kw = _within_grid_limits(hardware, min_kw, max_kw, load_kw - pv_kw, absorb)
        lowest_kw, highest_kw = power_range(hardware, soc, hours)
        min_kw, max_kw = clip(min_kw, lowest_kw, highest_kw), clip(max_kw, lowest_kw, highest_kw)
    demand_kw = load_kw - min_kw
    floor_kw = grid_floor_kw(hardware, slot["buy"], slot["sell"], demand_kw, slot["pv_kw"])
    return Window(min_kw, max_kw, max(demand_kw - floor_kw, 0.0))


@compiled
def _follow_levels(
    hardware: Hardware, slot: Slot, soc: float, hours: float, hours_left: float
) -> tuple[float, float]:
    # Trade with the grid is spread over the slot; load and surplus are met as they come.
    min_kw = power_for(hardware, max(slot["store_to_soc"] - soc, 0.0), hours)
    max_kw = power_for(hardware, min(slot["cover_to_soc"] - soc, 0.0), hours)
    if soc < slot["charge_to_soc"]:
        max_kw = power_for(hardware, slot["charge_to_soc"] - soc, hours_left)
        min_kw = min(min_kw, max_kw)
    elif soc > slot["sell_to_soc"]:
        min_kw = power_for(hardware, slot["sell_to_soc"] - soc, hours_left)
        max_kw = max(min_kw, max_kw)
    return min_kw, max_kw


@compiled
def _within_grid_limits(
    hardware: Hardware, min_kw: float, max_kw: float, net_kw: float, absorb: bool
) -> tuple[float, float]:
    at_least_kw = net_kw - hardware.import_limit_kw
    at_most_kw = net_kw + hardware.export_limit_kw
    if not absorb:
        at_most_kw = max(at_most_kw, 0.0)
    # The inverter moves toward a balanced meter by itself, so only the far edge has to give way.
    if at_least_kw > max_kw:
        max_kw = at_least_kw
    if at_most_kw < min_kw:
        min_kw = at_most_kw
    return min_kw, max_kw


@compiled
def grid_floor_kw(
    hardware: Hardware, buy: float, sell: float, demand_kw: float, pv_kw: float
) -> float:
    """PV is curtailed to keep grid power at or above this. Demand is load less battery power."""
    if not hardware.curtailable:
        return -math.inf
    if buy < 0:
        earned_by_export = sell * clip(pv_kw - demand_kw, 0.0, hardware.export_limit_kw)
        if earned_by_export <= -buy * clip(demand_kw, 0.0, hardware.import_limit_kw):
            return hardware.import_limit_kw
    return 0.0 if sell < 0 else -hardware.export_limit_kw
