"""The relay in front of an appliance."""

from sunkeep.devices.profiles.format import RelayRole
from sunkeep.devices.profiles.unit import Unit


class Relay:
    def __init__(self, unit: Unit, role: RelayRole) -> None:
        self._unit, self._role = unit, role
        self._closed: bool | None = None
        self._job_id: str | None = None

    async def read(self) -> bool:
        self._closed = self._is_closed(bool(await self._unit.read_total((self._role.switch,))))
        return self._closed

    async def run(self, job_id: str | None, now_s: int) -> None:
        """A relay that is found closed is taken to run this job, which a former owner began."""
        if self._closed is None:
            await self.read()
        # An appliance begins its next programme only after its relay has opened.
        if self._closed and (job_id is None or self._job_id not in (None, job_id)):
            await self._switch(False, now_s)
        self._job_id = job_id
        if job_id is not None and not self._closed:
            await self._switch(True, now_s)

    async def _switch(self, closed: bool, now_s: int) -> None:
        self._closed = None  # A write with no answer may have arrived.
        await self._unit.command({self._role.switch: self._is_closed(closed)}, now_s, {})
        self._closed = closed

    def _is_closed(self, on: bool) -> bool:
        """An inverted relay is closed while its coil is off."""
        return on == (self._unit.sign > 0)
