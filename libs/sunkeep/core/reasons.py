"""Why each slot of a plan is as it is, in plain words made from the plan's own numbers."""

from typing import Any

import numpy as np

from sunkeep.core.plan import Mode, Plan, Slot
from sunkeep.core.series import Ints
from sunkeep.core.site.model import Site
from sunkeep.core.targets import target_socs
from sunkeep.core.times import local

_NOTICEABLE_KW = 0.02
_NOTICEABLE_SOC = 0.005


def explained(plan: Plan, site: Site) -> Plan:
    story = _Story(plan, site)
    return plan._replace(reasons=tuple(map(story.reason, range(len(plan.slots)))))


class _Story:
    def __init__(self, plan: Plan, site: Site) -> None:
        self._plan, self._site, self._hardware = plan, site, site.hardware
        self._socs = np.r_[plan.soc, plan.slots["soc"]]
        self._wished = target_socs(site, plan.start_s, plan.step_s, len(plan.slots))
        self._import_limit_kw = min(site.hardware.import_limit_kw, plan.peak_limit_kw)

    def reason(self, index: int) -> str:
        slot = self._plan.slots[index]
        if slot["mode"] == Mode.BATTERY_OFF:
            return "off: the battery is not in use"
        if slot["battery_kw"] < -_NOTICEABLE_KW:
            return self._charging(index, slot)
        if slot["battery_kw"] > _NOTICEABLE_KW:
            return self._discharging(index, slot)
        return self._resting(index, slot)

    def _charging(self, index: int, slot: Slot) -> str:
        if self._socs[index] < self._hardware.reserve_soc - _NOTICEABLE_SOC:
            return f"charge: the battery is below its reserve of {self._hardware.reserve_soc:.0%}"
        if _grid_kw(slot) <= _NOTICEABLE_KW:
            return f"store the surplus: {self._later(index)}, and {_export(slot)}"
        return f"charge: {self._later(index)}, and {_import(slot)}"

    def _discharging(self, index: int, slot: Slot) -> str:
        if _grid_kw(slot) < -_NOTICEABLE_KW:
            return f"sell: {_export(slot)}, and {self._later(index)}"
        at_limit = _grid_kw(slot) > self._import_limit_kw - _NOTICEABLE_KW
        if at_limit and slot["soc"] < slot["cover_to_soc"]:
            return f"discharge: this keeps the import at {self._import_limit_kw:.1f} kW"
        return f"cover the load: {_import(slot)}, and {self._later(index)}"

    def _resting(self, index: int, slot: Slot) -> str:
        hardware = self._hardware
        if _grid_kw(slot) < -_NOTICEABLE_KW:
            wasted = slot["sell"] < 0 or hardware.export_limit_kw == 0
            action = "curtail" if wasted and hardware.curtailable else "export the surplus"
            full = slot["soc"] > hardware.soc_max - _NOTICEABLE_SOC
            why = "the battery is full" if full else self._later(index)
            return f"{action}: {why}, and {_export(slot)}"
        if slot["soc"] < hardware.soc_min + _NOTICEABLE_SOC:
            return f"wait: the battery is at its minimum, and {_import(slot)}"
        return f"hold: {self._later(index)}, and {_import(slot)}"

    def _later(self, index: int) -> str:
        """What becomes of a kWh that is in the battery at the end of this slot."""
        slots = self._plan.slots
        if len(self._wished) and self._wished[index:].any():
            due = index + int((self._wished[index:] > 0).argmax())
            if (slots["battery_kw"][index : due + 1] <= _NOTICEABLE_KW).all():
                return f"the battery is to be at {self._wished[due]:.0%} by {self._clock(due + 1)}"
        worth = slots["worth"][index]
        if slots["battery_kw"][index] > _NOTICEABLE_KW and worth:
            return f"a kWh kept for later is worth {worth:.2f}"
        uses = self._next_uses(index)
        if not len(uses):
            return f"a stored kWh is worth {worth:.2f}" if worth else "no later use is planned"
        later = slots[uses]
        prices = np.where(_grid_kw(later) < -_NOTICEABLE_KW, later["sell"], later["buy"])
        best = int(prices.argmax())
        worth = (prices[best] - self._hardware.wear_per_kwh) * self._hardware.discharge_efficiency
        about = "about " if later[best]["price_estimated"] else ""
        return f"a stored kWh is worth {about}{worth:.2f} at {self._clock(int(uses[best]))}"

    def _next_uses(self, index: int) -> Ints:
        """The later slots that discharge, up to where the battery has been emptied."""
        later = self._plan.slots[index + 1 :]
        uses = np.flatnonzero(later["battery_kw"] > _NOTICEABLE_KW)
        emptied = later["soc"][uses] < self._hardware.soc_min + _NOTICEABLE_SOC
        return index + 1 + uses[: int(np.append(emptied, True).argmax()) + 1]

    def _clock(self, index: int) -> str:
        return f"{local(self._plan.start_s + index * self._plan.step_s, self._site.timezone):%H:%M}"


def _grid_kw(slot: Slot) -> Any:
    return slot["load_kw"] - slot["pv_kw"] - slot["battery_kw"]


def _import(slot: Slot) -> str:
    return f"the grid costs {slot['buy']:z.2f} now"


def _export(slot: Slot) -> str:
    return f"export pays {slot['sell']:z.2f} now"
