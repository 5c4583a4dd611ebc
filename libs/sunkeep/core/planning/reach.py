"""How far a battery with curves can get in the time that is left."""

from sunkeep.core.compiled import compiled
from sunkeep.core.hardware import Hardware, allowed_powers, rated_range, soc_change
from sunkeep.core.plan import Slot, Slots
from sunkeep.core.planning.problem import Problem
from sunkeep.core.times import HOUR_S

# A taper that ends at 0 kW never quite fills the battery, however early it starts.
_FULL_ENOUGH = 0.995


@compiled
def usable_range(hardware: Hardware, slot: Slot, soc: float, hours: float) -> tuple[float, float]:
    """The lowest and highest power within the tapers, the site's rules and the grid's limits."""
    net_kw = slot["load_kw"] - slot["pv_kw"]
    rated = rated_range(hardware, soc, hours)
    allowed = allowed_powers(hardware, slot["load_kw"], slot["pv_kw"])
    return (
        min(max(rated[0], allowed[0], net_kw - hardware.import_limit_kw), 0.0),
        max(min(rated[1], allowed[1], net_kw + hardware.export_limit_kw), 0.0),
    )


@compiled
def keep_targets_in_reach(problem: Problem, slots: Slots) -> None:
    """Raise the levels to the lowest path from which full power still meets every target."""
    hardware, needed = problem.hardware, 0.0
    highest = 1.0 if hardware.charge_taper_kw else _FULL_ENOUGH
    for index in range(len(slots) - 1, -1, -1):
        slot = slots[index]
        needed = min(max(needed, problem.target_soc[index]), highest, hardware.soc_max)
        if needed > hardware.soc_min:
            slot["charge_to_soc"] = max(slot["charge_to_soc"], needed)
            slot["cover_to_soc"] = max(slot["cover_to_soc"], needed)
            slot["store_to_soc"] = max(slot["store_to_soc"], needed)
            slot["sell_to_soc"] = max(slot["sell_to_soc"], needed)
            needed = _lowest_start(hardware, slot, needed, problem.step_s / HOUR_S)


@compiled
def _lowest_start(hardware: Hardware, slot: Slot, end_soc: float, hours: float) -> float:
    """The SOC from which a slot at full power ends at `end_soc`, by bisection."""
    low, high, idle_loss = 0.0, 1.0, hardware.standby_kw * hours / hardware.capacity_kwh
    for _ in range(20):
        soc = (low + high) / 2
        gain = soc_change(hardware, usable_range(hardware, slot, soc, hours)[0], hours)
        low, high = (soc, high) if soc + gain - idle_loss < end_soc else (low, soc)
    return high
