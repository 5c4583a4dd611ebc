"""A worker for each stored site, started, replaced and stopped as the sites change."""

import asyncio
from collections.abc import Callable
from typing import Generic, Protocol, TypeVar

import structlog

from sunkeep.core.site.model import Site, parse_site
from sunkeep.core.strategies.registry import choose_strategy, live_site
from sunkeep.errors import InputError
from sunkeep.wire.lease import Lease
from sunkeep.wire.records import SiteDocument
from sunkeep.wire.runtime import Runtime

log = structlog.get_logger()


class SiteWorker(Protocol):
    async def run(self) -> None: ...


Worker = TypeVar("Worker", bound=SiteWorker)


class Roster(Generic[Worker]):
    """`hire` gets the site's key, the site, the worker that it replaces, if any, and its lease."""

    def __init__(
        self, runtime: Runtime, hire: Callable[[str, Site, Worker | None, Lease], Worker]
    ) -> None:
        self._runtime = runtime
        self._hire = hire
        self._workers: dict[str, Worker] = {}
        self._tasks: dict[str, asyncio.Task[None]] = {}
        runtime.watch(runtime.store.sites, self._site_changed)

    def get(self, key: str) -> Worker | None:
        return self._workers.get(key)

    async def _site_changed(self, key: str, document: SiteDocument | None) -> None:
        try:
            site = None if document is None else parse_site(document.text, f"site {key}")
            site = site and live_site(site, choose_strategy(site))
        except InputError as error:
            log.error("site change refused", site=key, error=str(error))
            return
        if task := self._tasks.pop(key, None):
            task.cancel()
            await asyncio.wait([task])
        former = self._workers.pop(key, None)
        if site is not None:
            self._workers[key] = self._hire(key, site, former, Lease())
            self._tasks[key] = self._runtime.keep_running(self._workers[key].run)
