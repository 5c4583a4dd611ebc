"""From the value of stored energy to a slot's four levels, and on to what is expected to happen.

A value curve is a list of pieces from `soc_min` up: each has a width in SOC and a value per kWh,
and the values fall.
"""

import math

from sunkeep.core.circuit import CellState
from sunkeep.core.compiled import compiled
from sunkeep.core.hardware import Hardware, clip
from sunkeep.core.plan import Mode, Slot, Slots
from sunkeep.core.planning.problem import RELUCTANCE, hourly_cost
from sunkeep.core.plant import Flows, respond
from sunkeep.core.realtime import decide
from sunkeep.core.series import Floats
from sunkeep.core.times import HOUR_S

_TIE = RELUCTANCE / 4


@compiled
def level(hardware: Hardware, widths: Floats, values: Floats, price: float) -> float:
    """The SOC up to which a stored kWh is worth more than `price`.

    It is 0 or 1 at the ends of the band, so that a battery outside it is not forced back at a loss.
    """
    soc = hardware.soc_min
    for piece in range(len(values)):
        if values[piece] <= price:
            return soc if piece else 0.0
        soc += widths[piece]
    return 1.0


@compiled
def set_levels(hardware: Hardware, slot: Slot, widths: Floats, values: Floats) -> None:
    """Where the curve at the slot's end crosses its prices. Ties go to self-consumption."""
    wear = hardware.wear_per_kwh + RELUCTANCE
    charging, discharging = hardware.charge_efficiency, hardware.discharge_efficiency
    buy, sell = slot["buy"], slot["sell"]
    surplus = sell
    if hardware.curtailable:
        surplus = max(sell, min(buy, 0.0)) if hardware.export_limit_kw > 0 else min(buy, 0.0)
    slot["mode"] = Mode.LEVELS.value
    slot["charge_to_soc"] = level(hardware, widths, values, (buy + wear) / charging + _TIE)
    slot["cover_to_soc"] = level(hardware, widths, values, (buy - wear) * discharging + _TIE)
    slot["store_to_soc"] = level(hardware, widths, values, (surplus + wear) / charging - _TIE)
    slot["sell_to_soc"] = level(hardware, widths, values, (sell - wear) * discharging - _TIE)
    if hardware.export_limit_kw == 0:
        slot["sell_to_soc"] = 1.0


@compiled
def is_convex(slot: Slot) -> bool:
    return bool(slot["buy"] >= max(slot["sell"], 0.0))


@compiled
def expected_flows(hardware: Hardware, slot: Slot, soc: float, seconds: float) -> Flows:
    load_kw, pv_kw = slot["load_kw"], slot["pv_kw"]
    window = decide(hardware, slot, soc, load_kw, pv_kw, seconds, seconds)
    return respond(hardware, None, CellState(soc, 0.0, 0.0), window, load_kw, pv_kw, seconds)


@compiled
def expect(hardware: Hardware, slots: Slots, soc: float, seconds: float) -> float:
    """Fill in each slot's expected power and SOC by following it. Returns the last SOC."""
    for slot in slots:
        flows = expected_flows(hardware, slot, soc, seconds)
        soc = flows.state.soc
        slot["soc"], slot["battery_kw"] = soc, flows.battery_kw
    return soc


@compiled
def choose_direction(
    hardware: Hardware, slot: Slot, values: Floats, breach: float, soc: float, seconds: float
) -> None:
    """Where the cost is not convex, levels can ask for both directions. Keep the best one.

    `values` is the curve at the slot's end, in pieces of equal width.
    """
    charge, cover = slot["charge_to_soc"], slot["cover_to_soc"]
    store, sell = slot["store_to_soc"], slot["sell_to_soc"]
    options = (
        (0.0, 1.0, 0.0, 1.0),
        (0.0, cover, store, 1.0),
        (charge, 1.0, max(charge, store), 1.0),
        (0.0, min(cover, sell), 0.0, sell),
    )
    best, lowest_cost = options[0], math.inf
    for option in options:
        _set(slot, option)
        flows = expected_flows(hardware, slot, soc, seconds)
        rate = hourly_cost(
            hardware,
            slot["buy"],
            slot["sell"],
            breach,
            slot["load_kw"],
            slot["pv_kw"],
            flows.battery_kw,
        )
        cost = rate * seconds / HOUR_S - _worth(hardware, values, flows.state.soc)
        if cost < lowest_cost - 1e-12:
            best, lowest_cost = option, cost
    _set(slot, best)


@compiled
def _set(slot: Slot, levels: tuple[float, float, float, float]) -> None:
    slot["charge_to_soc"], slot["cover_to_soc"], slot["store_to_soc"], slot["sell_to_soc"] = levels


@compiled
def _worth(hardware: Hardware, values: Floats, soc: float) -> float:
    width = (hardware.soc_max - hardware.soc_min) / len(values)
    worth = values[0] * min(soc - hardware.soc_min, 0.0) + values[-1] * max(
        soc - hardware.soc_max, 0.0
    )
    for piece in range(len(values)):
        worth += values[piece] * clip(soc - hardware.soc_min - piece * width, 0.0, width)
    return float(worth * hardware.capacity_kwh)
