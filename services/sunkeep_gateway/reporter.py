"""What a gateway tells the others about one site. None of it waits for JetStream."""

import asyncio
from contextlib import suppress

import structlog

from sunkeep.core.cycle import Reading
from sunkeep.core.fallback import MESSAGES, Step, event_kind
from sunkeep.errors import RunError
from sunkeep.wire.contracts import READING
from sunkeep.wire.lease import Lease
from sunkeep.wire.records import SiteStatus
from sunkeep.wire.runtime import RESTART_WAIT_S, Runtime

log = structlog.get_logger()


class Reporter:
    def __init__(self, runtime: Runtime, key: str, lease: Lease) -> None:
        self._runtime, self._key, self._lease = runtime, key, lease
        self._faults: dict[str, str] = {}
        self._status: SiteStatus | None = None
        self._status_changed = asyncio.Event()

    async def reading(self, reading: Reading) -> None:
        message_id = f"{self._key} {self._lease.token} {reading.at_s}"
        try:
            await self._runtime.bus.publish_acknowledged(READING, self._key, reading, message_id)
        except RunError as error:
            log.warning("reading not stored", site=self._key, error=str(error))

    async def fault(self, kind: str, message: str) -> None:
        """One event for a fault, however long it lasts."""
        if self._faults.get(kind) != message:
            self._faults[kind] = message
            await self._event(kind, message)

    def clear(self, kind: str) -> None:
        self._faults.pop(kind, None)

    async def step(self, step: Step) -> None:
        before = Step(self._status.step) if self._status else None
        if step is not before:
            self._status = SiteStatus(self._runtime.clock.now_s(), step.value, MESSAGES[step])
            self._status_changed.set()
            await self._event(event_kind(before, step), MESSAGES[step])

    async def keep_status_stored(self) -> None:
        while True:
            await self._status_changed.wait()
            self._status_changed.clear()
            if not await self.store_status():
                self._status_changed.set()
                await asyncio.sleep(RESTART_WAIT_S)

    async def store_status(self) -> bool:
        with suppress(RunError):
            if self._status:
                await self._runtime.store.status.put(self._key, self._status, self._lease)
                return True
        return False

    async def _event(self, kind: str, message: str) -> None:
        with suppress(RunError):  # It is in the log, and control must go on without NATS.
            now_s = self._runtime.clock.now_s()
            await self._runtime.bus.raise_event(self._key, now_s, kind, message)
