"""All of a site's devices, read and commanded as one."""

import math
from collections.abc import Callable, Sequence

from sunkeep.core.cycle import Command, Reading
from sunkeep.core.site.devices import Device
from sunkeep.core.site.flexible_load import FlexibleLoad
from sunkeep.devices.charger import Charger
from sunkeep.devices.link import Link
from sunkeep.devices.sunspec import SunSpec
from sunkeep.errors import RunError

_AT_LIMIT_KW = 0.005


class _Relay:
    def __init__(self, link: Link, device: Device) -> None:
        self._link, self._address = link, (device.unit, device.channel)
        self.closed = False
        self._job_id: str | None = None

    async def read(self) -> bool:
        self.closed = await self._link.read_coil(*self._address)
        return self.closed

    async def run(self, job_id: str | None) -> None:
        # An appliance begins its next programme only after its relay has opened.
        if self.closed and (job_id is None or self._job_id not in (None, job_id)):
            await self._switch(False)
        if job_id is not None and not self.closed:
            await self._switch(True)
        self._job_id = job_id

    async def _switch(self, closed: bool) -> None:
        await self._link.write_coil(*self._address, closed)
        self.closed = closed


class Installation:
    def __init__(
        self,
        devices: Sequence[Device],
        loads: Sequence[FlexibleLoad] = (),
        may_write: Callable[[], bool] = lambda: True,
    ) -> None:
        self._links = {(d.host, d.port): Link(d, may_write) for d in devices}
        self.meters, self.pv_inverters, self.batteries = (
            [SunSpec(self._links[d.host, d.port], d.unit) for d in devices if d.role == role]
            for role in ("meter", "pv", "battery")
        )
        self._pv_limit_kw = math.inf
        self._relays = {
            str(d.appliance): _Relay(self._links[d.host, d.port], d)
            for d in devices
            if d.role == "relay"
        }
        self._chargers = {
            load.name: Charger(self._links[d.host, d.port], d, load)
            for load in loads
            for d in devices
            if d.appliance == load.name
        }

    async def read(self, now_s: int) -> Reading:
        if not self.meters or len(self.batteries) != 1:
            raise RunError("the site's devices must include a meter and exactly one battery")
        grid_kw = sum([await meter.meter_kw() for meter in self.meters])
        pv_kw = sum([await inverter.power_kw() for inverter in self.pv_inverters])
        return Reading(
            at_s=now_s,
            grid_kw=grid_kw,
            pv_kw=pv_kw,
            pv_limited=pv_kw >= self._pv_limit_kw - _AT_LIMIT_KW,
            imported_kwh=await self.meters[0].imported_kwh() if len(self.meters) == 1 else None,
            battery_kw=await self.batteries[0].power_kw(),
            soc=await self.batteries[0].soc(),
            switched_on=tuple([name for name, relay in self._relays.items() if await relay.read()]),
            draws=tuple([await charger.read() for charger in self._chargers.values()]),
        )

    async def apply(self, command: Command, valid_s: int) -> None:
        for battery in self.batteries:
            await battery.set_window(command.min_kw, command.max_kw, valid_s)
        for inverter in self.pv_inverters:
            await inverter.limit_output(command.pv_limit_kw / len(self.pv_inverters), valid_s)
        self._pv_limit_kw = command.pv_limit_kw
        runs = {run.appliance: run.job_id for run in command.runs}
        for appliance, relay in self._relays.items():
            await relay.run(runs.get(appliance))
        powers_kw = {run.appliance: run.power_kw for run in command.runs}
        for name, charger in self._chargers.items():
            await charger.set_power(powers_kw.get(name) or 0.0)

    async def release(self) -> None:
        """Relays stay as they are, because a run cannot be interrupted.

        Chargers have no timer of their own, so they are released even if an inverter fails.
        """
        try:
            for battery in self.batteries:
                await battery.release_battery()
            for inverter in self.pv_inverters:
                await inverter.release_output()
            self._pv_limit_kw = math.inf
        finally:
            for charger in self._chargers.values():
                await charger.release()

    def close(self) -> None:
        for link in self._links.values():
            link.close()
