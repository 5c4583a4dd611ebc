"""The five ways to choose an overnight level: section 2.2.1 of the assessment paper.

Each is called as a night begins, with the days since its last call and what it returned then. It
returns numbers to remember, of which the first is the level. So all are fitted on the past alone.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sunkeep.core.hardware import Hardware
from sunkeep.core.plan import Slots
from sunkeep.core.planning.levels import expect
from sunkeep.core.series import Bools, Floats, Ints
from sunkeep.core.times import DAY_S, HOUR_S

LEVELS = 11
SEASONS = 4
FEWEST_DAYS_OF_A_SEASON = 7
LEVEL_STEP = 0.1
NOTICEABLE_KWH = 0.1


class Lately(NamedTuple):
    """The slots since the last night began, with their measured load and PV."""

    hardware: Hardware
    step_s: int
    slots: Slots
    night: Bools
    seasons: Ints
    season: int
    first_soc: float
    coming_pv_kwh: Callable[[], float]

    def replay(self, level: float, soc: float) -> tuple[Floats, float]:
        """The grid's kWh in each slot under the rule with this level, and the last SOC."""
        slots = self.slots
        set_level(slots, self.night, level)
        soc = expect(self.hardware, slots, soc, float(self.step_s))
        return (slots["load_kw"] - slots["pv_kw"] - slots["battery_kw"]) * self.step_s / HOUR_S, soc


Chooser = Callable[[Lately, Floats | None], Floats]


def set_level(slots: Slots, night: Bools, level: float) -> None:
    slots["charge_to_soc"] = slots["cover_to_soc"] = np.where(night, level, 0.0)


def full(lately: Lately, _: Floats | None) -> Floats:
    return np.array([lately.hardware.soc_max])


def previous_day(lately: Lately, memory: Floats | None) -> Floats:
    """Up a step if energy was bought by day, and down a step if PV was exported."""
    hardware = lately.hardware
    if memory is None:
        return np.array([(hardware.soc_min + hardware.soc_max) / 2])
    grid_kwh, _ = lately.replay(memory[0], lately.first_soc)
    bought = np.maximum(grid_kwh[~lately.night], 0).sum() > NOTICEABLE_KWH
    exported = np.maximum(-grid_kwh, 0).sum() > NOTICEABLE_KWH
    level = memory[0] + LEVEL_STEP * (int(bought) - int(exported))
    return np.array([np.clip(level, hardware.soc_min, hardware.soc_max)])


def weather(lately: Lately, memory: Floats | None) -> Floats:
    """Equation 1: leave room for the share of the coming PV that the home does not use at once."""
    hardware, load_kw, pv_kw = lately.hardware, lately.slots["load_kw"], lately.slots["pv_kw"]
    used, made = (0, 0) if memory is None else memory[1:]
    used, made = used + np.minimum(load_kw, pv_kw).sum(), made + pv_kw.sum()
    surplus_kwh = (1 - used / made if made else 0.5) * lately.coming_pv_kwh()
    level = np.clip(1 - surplus_kwh / hardware.capacity_kwh, hardware.soc_min, hardware.soc_max)
    return np.array([level, used, made])


def yearly(lately: Lately, memory: Floats | None) -> Floats:
    return _cheapest_so_far(lately, memory, by_season=False)


def seasonal(lately: Lately, memory: Floats | None) -> Floats:
    return _cheapest_so_far(lately, memory, by_season=True)


def _cheapest_so_far(lately: Lately, memory: Floats | None, by_season: bool) -> Floats:
    """Runs every level side by side, and keeps each one's SOC and its cost in each season."""
    hardware, slots = lately.hardware, lately.slots
    levels = np.linspace(hardware.soc_max, hardware.soc_min, LEVELS)
    if memory is None:
        memory = np.r_[0.0, levels, np.zeros(SEASONS + SEASONS * LEVELS)]
    socs, days, costs = np.split(memory[1:].copy(), [LEVELS, LEVELS + SEASONS])
    costs = costs.reshape(SEASONS, LEVELS)
    days += np.bincount(lately.seasons, minlength=SEASONS) * lately.step_s / DAY_S
    for number, level in enumerate(levels):
        grid_kwh, socs[number] = lately.replay(level, socs[number])
        wear = hardware.wear_per_kwh * np.abs(slots["battery_kw"]) * lately.step_s / HOUR_S
        paid = grid_kwh * np.where(grid_kwh > 0, slots["buy"], slots["sell"]) + wear
        costs[:, number] += np.bincount(lately.seasons, paid, SEASONS)
    knows_season = by_season and days[lately.season] >= FEWEST_DAYS_OF_A_SEASON
    total = costs[lately.season] if knows_season else costs.sum(axis=0)
    remembered: Floats = np.r_[levels[total.argmin()], socs, days, costs.ravel()]
    return remembered
