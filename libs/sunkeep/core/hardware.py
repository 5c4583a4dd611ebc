"""A site's physical limits as plain numbers, and the battery's linear physics."""

import math
from typing import NamedTuple

from sunkeep.core.compiled import compiled


class Hardware(NamedTuple):
    """Powers are on the AC side. Wear is paid on each kWh charged and on each kWh discharged."""

    capacity_kwh: float
    charge_kw: float
    discharge_kw: float
    charge_efficiency: float = 1.0
    discharge_efficiency: float = 1.0
    soc_min: float = 0.0
    soc_max: float = 1.0
    wear_per_kwh: float = 0.0
    import_limit_kw: float = math.inf
    export_limit_kw: float = math.inf
    curtailable: bool = False


@compiled
def clip(value: float, lowest: float, highest: float) -> float:
    return min(max(value, lowest), highest)


@compiled
def soc_change(hardware: Hardware, battery_kw: float, hours: float) -> float:
    if battery_kw > 0:
        return -battery_kw * hours / (hardware.discharge_efficiency * hardware.capacity_kwh)
    return -battery_kw * hours * hardware.charge_efficiency / hardware.capacity_kwh


@compiled
def power_for(hardware: Hardware, change: float, hours: float) -> float:
    """The battery power that changes the SOC by `change`."""
    if change > 0:
        return -change * hardware.capacity_kwh / (hardware.charge_efficiency * hours)
    return -change * hardware.capacity_kwh * hardware.discharge_efficiency / hours


@compiled
def power_range(hardware: Hardware, soc: float, hours: float) -> tuple[float, float]:
    """The lowest and highest power that can be held. Outside the SOC band, only toward it."""
    to_full_kw = power_for(hardware, max(hardware.soc_max - soc, 0.0), hours)
    to_empty_kw = power_for(hardware, min(hardware.soc_min - soc, 0.0), hours)
    return max(to_full_kw, -hardware.charge_kw), min(to_empty_kw, hardware.discharge_kw)
