"""Keeps NATS and every service running on one machine, for real sites."""

import asyncio
import os
import time
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from pathlib import Path

from sunkeep.demo.local import claimed
from sunkeep.demo.processes import Processes
from sunkeep.demo.site_files import SiteFiles, store_sites
from sunkeep.errors import InputError, RunError
from sunkeep.wire.bus import Bus
from sunkeep.wire.store import Store

CHECK_S = 2
RELEASE_TIMEOUT_S = 30  # Some inverters take 10 s for each request.
MAX_LOG_BYTES = 10 * 2**20


class Host:
    def __init__(self, processes: Processes, url: str, bus: Bus, store: Store) -> None:
        self.bus, self.store = bus, store
        self._processes, self._url = processes, url

    async def run(
        self, sites: dict[str, SiteFiles], services: Sequence[str], say: Callable[[str], None]
    ) -> None:
        # The sites come first, so that no service acts on those of an earlier run.
        await store_sites(self.store, sites, int(time.time()))
        for name in services:
            await self._start(name)
        while True:
            await asyncio.sleep(CHECK_S)
            await self._restart_the_dead(say)
            self._trim_logs()
            for files in sites.values():
                try:
                    with suppress(RunError):  # The next round tries again.
                        await files.refresh_feeds(self.store, int(time.time()))
                except InputError as error:
                    say(f"{error} Until then, the values read before are used.")

    async def _start(self, name: str) -> None:
        if name == "nats":
            await self._processes.start_nats(int(self._url.rpartition(":")[2]))
        else:
            self._processes.start_service(name, {"nats_url": self._url})

    async def _restart_the_dead(self, say: Callable[[str], None]) -> None:
        for name, child in list(self._processes.children.items()):
            if child.poll() is not None:
                last_log = self._processes.last_log(name)
                say(f"{name} ended with code {child.returncode}, and is started again. {last_log}")
                with suppress(RunError):  # The next round finds whatever is still dead.
                    await self._start(name)

    def _trim_logs(self) -> None:
        for name in self._processes.children:
            log = self._processes.folder / f"{name}.log"
            with suppress(OSError):
                if log.stat().st_size > MAX_LOG_BYTES:
                    os.truncate(log, 0)


@asynccontextmanager
async def hosted(folder: Path) -> AsyncIterator[Host]:
    """NATS on the state folder. At the end, the gateway stops first and releases the devices."""
    async with AsyncExitStack() as stack:
        if not stack.enter_context(claimed(folder)):
            message = "another Sunkeep is using this state. Stop it, or name another with --state."
            raise InputError(message, folder)
        processes = stack.enter_context(Processes(folder, gently=True))
        url = await processes.start_nats()
        bus = await Bus.connect(url, "sunkeep-run")
        stack.push_async_callback(bus.close)
        try:
            yield Host(processes, url, bus, await Store.open(bus))
        finally:
            if "gateway" in processes.children:
                await asyncio.to_thread(processes.stop, ["gateway"], RELEASE_TIMEOUT_S)
