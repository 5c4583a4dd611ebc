"""One slot's cost as a convex, piecewise-linear function of the change in SOC."""

import numpy as np

from sunkeep.core.compiled import compiled
from sunkeep.core.hardware import Hardware, clip, soc_change
from sunkeep.core.planning.problem import hourly_cost
from sunkeep.core.series import Floats

MAX_CORNERS = 12


@compiled
def stage_corners(
    hardware: Hardware,
    buy: float,
    sell: float,
    breach: float,
    load_kw: float,
    pv_kw: float,
    hours: float,
    changes: Floats,
    slopes: Floats,
) -> int:
    """Fill `changes` with the corners, rising, and return their number.

    `slopes[n]` is the cost per stored kWh between corners n - 1 and n. Where the true cost is not
    convex, this is its convex envelope.
    """
    powers_kw = np.empty(MAX_CORNERS)
    costs = np.empty(MAX_CORNERS)
    count = 0
    for battery_kw in powers_kw[: _turning_powers(hardware, load_kw, pv_kw, powers_kw)]:
        change = soc_change(hardware, battery_kw, hours)
        if count and change - changes[count - 1] < 1e-9:
            continue
        cost = hours * hourly_cost(hardware, buy, sell, breach, load_kw, pv_kw, battery_kw)
        slope = 0.0
        while count:
            slope = (
                (cost - costs[count - 1]) / (change - changes[count - 1]) / hardware.capacity_kwh
            )
            slope = round(slope * 1e9) / 1e9  # Equal prices must give equal slopes.
            if count == 1 or slope > slopes[count - 1]:
                break
            count -= 1
        changes[count], costs[count], slopes[count] = change, cost, slope
        count += 1
    return count


@compiled
def _turning_powers(hardware: Hardware, load_kw: float, pv_kw: float, powers_kw: Floats) -> int:
    """The battery powers at which the marginal cost can change, falling."""
    powers_kw[0], powers_kw[1], powers_kw[2] = hardware.discharge_kw, 0.0, -hardware.charge_kw
    count = 3
    for net_kw in (load_kw - pv_kw, load_kw if hardware.curtailable else load_kw - pv_kw):
        for grid_kw in (-hardware.export_limit_kw, 0.0, hardware.import_limit_kw):
            battery_kw = clip(net_kw - grid_kw, -hardware.charge_kw, hardware.discharge_kw)
            if not -hardware.charge_kw < battery_kw < hardware.discharge_kw:
                continue
            place = count
            while powers_kw[place - 1] < battery_kw:
                powers_kw[place] = powers_kw[place - 1]
                place -= 1
            powers_kw[place] = battery_kw
            count += 1
    return count
