"""Time for a service: the machine's, or a simulation's."""

import asyncio
import time
from typing import Protocol

from sunkeep.wire.bus import Bus
from sunkeep.wire.contracts import TICK
from sunkeep.wire.records import Tick


class Clock(Protocol):
    def now_s(self) -> int: ...
    async def sleep_until(self, moment_s: int) -> None: ...


class WallClock:
    def now_s(self) -> int:
        return int(time.time())

    async def sleep_until(self, moment_s: int) -> None:
        await asyncio.sleep(moment_s - time.time())


class SimulatedClock:
    """Stands still between the ticks on the bus."""

    def __init__(self) -> None:
        self._now_s = 0
        self._moved = asyncio.Condition()

    @classmethod
    async def follow(cls, bus: Bus) -> "SimulatedClock":
        clock = cls()
        await bus.subscribe(TICK, clock._tick)
        return clock

    def now_s(self) -> int:
        return self._now_s

    async def sleep_until(self, moment_s: int) -> None:
        async with self._moved:
            await self._moved.wait_for(lambda: self._now_s >= max(moment_s, 1))

    async def _tick(self, _: str, tick: Tick) -> None:
        async with self._moved:
            self._now_s = tick.now_s
            self._moved.notify_all()
