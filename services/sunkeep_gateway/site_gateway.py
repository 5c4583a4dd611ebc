"""One site's devices: a loop that reads them, and a loop that writes to them."""

import asyncio
import math
from contextlib import suppress

from sunkeep.core.cycle import Command
from sunkeep.core.site.model import Site
from sunkeep.core.times import floor_to
from sunkeep.devices.installation import Installation
from sunkeep.errors import RunError
from sunkeep.wire.contracts import APPLIED, READING
from sunkeep.wire.lease import Lease
from sunkeep.wire.runtime import Runtime


class SiteGateway:
    def __init__(
        self, runtime: Runtime, key: str, site: Site, _former: object, lease: Lease
    ) -> None:
        self._runtime, self._key, self._site = runtime, key, site
        self._lease = lease
        self._devices = Installation(site.devices, site.flexible_loads, lease.is_held)
        self._latest: Command | None = None
        self._in_force: Command | None = None
        self._wake = asyncio.Event()
        self._faults: dict[str, str] = {}

    def take_command(self, command: Command) -> None:
        sound = math.isfinite(command.min_kw + command.max_kw) and command.pv_limit_kw >= 0
        sound = sound and all((run.power_kw or 0.0) >= 0 for run in command.runs)
        if sound and command.min_kw <= command.max_kw:
            self._latest = command
            self._wake.set()

    async def run(self) -> None:
        """The devices go back to their own mode when this ends, for whatever reason."""
        if not self._site.devices:
            await asyncio.Event().wait()
        try:
            async with asyncio.TaskGroup() as loops:
                loops.create_task(self._read_on_the_clock())
                loops.create_task(self._write_commands())
        finally:
            with suppress(RunError):
                await self._release()
            self._devices.close()

    async def _read_on_the_clock(self) -> None:
        clock, interval_s = self._runtime.clock, self._site.control.interval_s
        due_s = clock.now_s()
        while True:
            await clock.sleep_until(due_s)
            now_s = clock.now_s()
            due_s = floor_to(now_s, interval_s) + interval_s
            if self._in_force and self._in_force.expires_s <= now_s:
                self._wake.set()
            try:
                await self._runtime.bus.publish(READING, self._key, await self._devices.read(now_s))
                self._faults.pop("read_failed", None)
            except RunError as error:
                await self._report("read_failed", error)

    async def _write_commands(self) -> None:
        while True:
            await self._wake.wait()
            self._wake.clear()
            command, now_s = self._latest, self._runtime.clock.now_s()
            try:
                if command and command.expires_s > now_s:
                    self._in_force = command
                    await self._devices.apply(command, command.expires_s - now_s)
                    await self._runtime.bus.publish(APPLIED, self._key, command)
                elif self._in_force and self._in_force.expires_s <= now_s:
                    await self._release()
                self._faults.pop("write_failed", None)
            except RunError as error:
                await self._report("write_failed", error)

    async def _release(self) -> None:
        if self._in_force:
            await self._devices.release()
            self._in_force = None

    async def _report(self, kind: str, error: RunError) -> None:
        """One event for a fault, however long it lasts."""
        if self._faults.get(kind) != str(error):
            self._faults[kind] = str(error)
            await self._runtime.bus.raise_event(
                self._key, self._runtime.clock.now_s(), kind, str(error)
            )
