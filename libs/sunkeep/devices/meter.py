"""A grid meter. Its power is positive when importing, whichever way it is wired."""

from contextlib import suppress

from sunkeep.devices.profiles.format import MeterRole
from sunkeep.devices.profiles.unit import Unit, Values
from sunkeep.errors import RunError


class Meter:
    def __init__(self, unit: Unit, role: MeterRole) -> None:
        self._unit, self._role = unit, role
        # A meter that is wired backwards counts the import as export.
        self._counter = role.imported_kwh if unit.sign > 0 else role.exported_kwh
        self._values: Values = {}

    async def meter_kw(self) -> float:
        unit, power_w = self._unit, self._role.power_w
        self._values = await unit.read(power_w, self._counter)
        if power_w:
            return unit.sign * unit.total(power_w, self._values) / 1000
        return unit.sign * await unit.sunspec.meter_kw()

    async def imported_kwh(self) -> float | None:
        """The meter's counter, as it was at the last `meter_kw`."""
        if self._counter and self._values:
            with suppress(RunError):
                return self._unit.total(self._counter, self._values)
        elif self._role.sunspec and self._unit.sign > 0:
            return await self._unit.sunspec.imported_kwh()
        return None
