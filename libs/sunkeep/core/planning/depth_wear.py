"""Battery wear that depends on the depth of discharge (Jeddi et al., eq. 2 to 4)."""

import numpy as np

from sunkeep.core.hardware import Hardware
from sunkeep.core.series import Floats
from sunkeep.core.site.settings.dp import Dp

LEAST_DEPTH = 0.01  # Eq. 2 is singular at a full battery.


def cycle_life(settings: Dp, depth: Floats) -> Floats:
    """Eq. 4."""
    return settings.alpha * depth**-settings.beta * np.exp(-settings.chi * depth)


def wear_per_kwh(settings: Dp, hardware: Hardware, soc: Floats) -> Floats:
    """The cost of a kWh charged or discharged in a step that ends at `soc`.

    With no battery price, its mean over the SOC band is the hardware's flat wear.
    """
    price = settings.battery_price
    if price is None:
        band = np.linspace(hardware.soc_min, hardware.soc_max, 101)
        price = hardware.wear_per_kwh / float(_life_used(settings, hardware, band).mean())
    return price * _life_used(settings, hardware, soc)


def _life_used(settings: Dp, hardware: Hardware, soc: Floats) -> Floats:
    """Eq. 2 and 3, for a kWh of throughput and a price of 1 per kWh of capacity."""
    depth = np.maximum(1 - soc, LEAST_DEPTH)
    round_trip = hardware.charge_efficiency * hardware.discharge_efficiency
    return 1 / (2 * cycle_life(settings, depth) * depth * round_trip)
