"""No plan is used before it has been checked against physics."""

import numpy as np

from sunkeep.core.compiled import compiled
from sunkeep.core.hardware import Hardware, soc_change
from sunkeep.core.plan import Mode, Plan, Slots
from sunkeep.core.times import HOUR_S
from sunkeep.errors import RunError

_TOLERANCE = 1e-3
_FAULTS = (
    "",
    "holds a value that is not a number",
    "has an unknown mode",
    "has a level outside 0 to 1",
    "asks for more power than the battery has",
    "takes the SOC away from its band",
    "gains energy from nowhere",
)


def check_plan(plan: Plan, hardware: Hardware) -> None:
    """Raise `RunError` unless the hardware can follow the plan and every run keeps its window."""
    if plan.step_s <= 0 or not len(plan.slots):
        raise RunError("the plan is empty")
    if fault := _first_fault(hardware, plan.slots, plan.soc, plan.step_s / HOUR_S):
        raise RunError(f"the plan {_FAULTS[fault]}")
    for job in plan.jobs:
        # A run may be late only when it waits for its own appliance, or is late already.
        free_s = [other.end_s for other in plan.jobs if other.appliance == job.appliance]
        on_time = job.earliest_s <= job.due_s <= max(job.latest_s, plan.made_s)
        if not (job.started or on_time or job.due_s in free_s):
            raise RunError(f"the plan starts {job.appliance} outside its window")


@compiled
def _first_fault(hardware: Hardware, slots: Slots, soc: float, hours: float) -> int:
    for slot in slots:
        levels = (
            slot["charge_to_soc"],
            slot["cover_to_soc"],
            slot["store_to_soc"],
            slot["sell_to_soc"],
        )
        battery_kw, after = slot["battery_kw"], slot["soc"]
        inputs = slot["load_kw"] + slot["pv_kw"] + slot["buy"] + slot["sell"]
        if not np.isfinite(sum(levels) + battery_kw + soc + after + inputs):
            return 1
        if not Mode.LEVELS.value <= slot["mode"] <= Mode.BATTERY_OFF.value:
            return 2
        if min(levels) < 0 or max(levels) > 1 + _TOLERANCE:
            return 3
        if not -hardware.charge_kw - _TOLERANCE <= battery_kw <= hardware.discharge_kw + _TOLERANCE:
            return 4
        lowest, highest = min(hardware.soc_min, soc), max(hardware.soc_max, soc)
        if not lowest - _TOLERANCE <= after <= highest + _TOLERANCE:
            return 5
        if after > soc + soc_change(hardware, battery_kw, hours) + _TOLERANCE:
            return 6
        soc = after
    return 0
