"""A site's physical limits as plain numbers, and the battery's physics."""

import math
from typing import Any, NamedTuple

from sunkeep.core.compiled import compiled, portable


class Hardware(NamedTuple):
    """Powers are on the AC side. Wear is paid on each kWh charged and on each kWh discharged.

    `proto/sunkeep/v1/types.proto` explains each field. Compiled code has no `_replace`, so the two
    `with_` functions below rely on their order.
    """

    capacity_kwh: float
    charge_kw: float
    discharge_kw: float
    charge_efficiency: float = 1.0
    discharge_efficiency: float = 1.0
    soc_min: float = 0.0
    soc_max: float = 1.0
    wear_per_kwh: float = 0.0
    export_limit_kw: float = math.inf
    curtailable: bool = False
    reserve_soc: float = 0.0
    inverter_limit_kw: float = math.inf
    grid_charging: bool = True
    grid_discharging: bool = True
    charge_taper_soc: float = 1.0
    charge_taper_kw: float = 0.0
    discharge_taper_soc: float = 0.0
    discharge_taper_kw: float = 0.0
    running_loss_kw: float = 0.0
    loss_per_kw_squared: float = 0.0
    standby_kw: float = 0.0
    import_limit_kw: float = math.inf


@portable
def has_curves(hardware: Hardware) -> bool:
    """Whether the battery is anything but linear."""
    tapers = hardware.charge_taper_soc < 1 or hardware.discharge_taper_soc > 0
    return (
        tapers or hardware.running_loss_kw + hardware.loss_per_kw_squared + hardware.standby_kw > 0
    )


@portable
def taper_slopes(hardware: Hardware) -> tuple[float, float]:
    """The kW of charge and of discharge power that each unit of SOC inside a taper takes away."""
    charge = (hardware.charge_kw - hardware.charge_taper_kw) / max(
        1 - hardware.charge_taper_soc, 1e-9
    )
    discharge = (hardware.discharge_kw - hardware.discharge_taper_kw) / max(
        hardware.discharge_taper_soc, 1e-9
    )
    return charge * (hardware.charge_taper_soc < 1), discharge * (hardware.discharge_taper_soc > 0)


@portable
def best_rate_kw(hardware: Hardware) -> float:
    """The power at which the least is lost per kWh. Below it, short bursts are better."""
    if hardware.loss_per_kw_squared:
        return math.sqrt(hardware.running_loss_kw / hardware.loss_per_kw_squared)
    return math.inf if hardware.running_loss_kw else 0.0


@compiled
def with_import_limit(hardware: Hardware, limit_kw: float) -> Hardware:
    fields: Any = hardware[:-1] + (min(limit_kw, hardware.import_limit_kw),)  # noqa: RUF005
    return Hardware(*fields)


@compiled
def with_more_wear(hardware: Hardware, per_kwh: float) -> Hardware:
    fields: Any = hardware[:7] + (hardware.wear_per_kwh + per_kwh,) + hardware[8:]  # noqa: RUF005
    return Hardware(*fields)


@compiled
def clip(value: float, lowest: float, highest: float) -> float:
    return min(max(value, lowest), highest)


@compiled
def soc_change(hardware: Hardware, battery_kw: float, hours: float) -> float:
    """What this power does to the SOC, standby aside."""
    extra_kw = hardware.running_loss_kw + hardware.loss_per_kw_squared * battery_kw**2
    if battery_kw > 0:
        stored_kw = -battery_kw / hardware.discharge_efficiency - extra_kw
    else:
        stored_kw = max(-battery_kw * hardware.charge_efficiency - extra_kw, 0.0)
    return stored_kw * hours / hardware.capacity_kwh


@compiled
def power_for(hardware: Hardware, change: float, hours: float) -> float:
    """The battery power that changes the SOC by `change`: the inverse of `soc_change`."""
    stored_kw, bend = change * hardware.capacity_kwh / hours, 4 * hardware.loss_per_kw_squared
    if change > 1e-12:
        needed_kw, slope = stored_kw + hardware.running_loss_kw, hardware.charge_efficiency
        return -2 * needed_kw / (slope + math.sqrt(max(slope**2 - bend * needed_kw, 0.0)))
    left_kw, slope = (
        max(-stored_kw - hardware.running_loss_kw, 0.0),
        1 / hardware.discharge_efficiency,
    )
    return 2 * left_kw / (slope + math.sqrt(slope**2 + bend * left_kw))


@compiled
def power_range(hardware: Hardware, soc: float, hours: float) -> tuple[float, float]:
    """The lowest and highest power that can be held. Outside the SOC band, only toward it."""
    to_full_kw = power_for(hardware, max(hardware.soc_max - soc, 0.0), hours)
    to_empty_kw = power_for(hardware, min(hardware.soc_min - soc, 0.0), hours)
    lowest_kw, highest_kw = rated_range(hardware, soc, hours)
    return max(to_full_kw, lowest_kw), min(to_empty_kw, highest_kw)


@compiled
def rated_range(hardware: Hardware, soc: float, hours: float) -> tuple[float, float]:
    """The ratings after their tapers, taken at the SOC in the middle of the step."""
    charge_slope, discharge_slope = taper_slopes(hardware)
    half_step = hours / hardware.capacity_kwh / 2
    charge_kw = hardware.charge_kw - charge_slope * (soc - hardware.charge_taper_soc)
    charge_kw /= 1 + charge_slope * half_step * hardware.charge_efficiency
    discharge_kw = hardware.discharge_kw - discharge_slope * (hardware.discharge_taper_soc - soc)
    discharge_kw /= 1 + discharge_slope * half_step / hardware.discharge_efficiency
    return -min(charge_kw, hardware.charge_kw), min(discharge_kw, hardware.discharge_kw)


@compiled
def allowed_powers(hardware: Hardware, load_kw: float, pv_kw: float) -> tuple[float, float]:
    """The lowest and highest battery power that the ratings and the site's rules allow."""
    lowest_kw = max(-hardware.charge_kw, -hardware.inverter_limit_kw - pv_kw)
    highest_kw = min(hardware.discharge_kw, hardware.inverter_limit_kw)
    if not hardware.grid_charging:
        # PV that the inverter would clip is surplus too.
        lowest_kw = max(lowest_kw, min(min(load_kw, hardware.inverter_limit_kw) - pv_kw, 0.0))
    if not hardware.grid_discharging:
        highest_kw = min(highest_kw, max(load_kw - pv_kw, 0.0))
    return lowest_kw, highest_kw
