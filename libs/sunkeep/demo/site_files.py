"""Brings site files, and the data files that they name, into the store."""

import asyncio
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from sunkeep.core.backtest.case import load_history
from sunkeep.core.files.feeds import read_feeds
from sunkeep.core.forecast.scenarios import LEARNING_S
from sunkeep.core.prices import published
from sunkeep.core.site.model import Site, load_site
from sunkeep.core.strategies.registry import choose_strategy, live_site
from sunkeep.devices.installation import check_devices
from sunkeep.errors import InputError
from sunkeep.wire.contracts import site_key
from sunkeep.wire.records import SiteDocument, SiteFeeds
from sunkeep.wire.store import Store


class SiteFiles:
    """One site. Making it reads and checks every file, so a mistake shows before any start."""

    def __init__(self, path: Path, observe: bool) -> None:
        site = load_site(path)
        live_site(site, choose_strategy(site))
        if not site.devices:
            message = (
                "there are no devices to run. `sunkeep probe ADDRESS` prints the lines to add."
            )
            raise site.error(message, "devices")
        check_devices(site)
        self.path, self.key = path, site_key(site.name)
        self.site = site.changed(control={"enabled": False}) if observe else site
        self._history = load_history(site) if site.history.file else None
        self._versions = _feed_versions(site)
        self._feeds = read_feeds(site)
        self._stored: list[bytes] | None = None

    async def store(self, store: Store, now_s: int) -> None:
        if self._history and await store.history.get(self.key) is None:
            past = self._history.resampled(self.site.slot_s).between(now_s - LEARNING_S, now_s)
            if len(past.load_kw):
                await store.history.put(self.key, past)
        await self.refresh_feeds(store, now_s)
        await store.sites.put(self.key, SiteDocument(self.site.to_json()))

    async def refresh_feeds(self, store: Store, now_s: int) -> None:
        """A file that has become wrong raises `InputError` once, and its last values stay."""
        if (versions := _feed_versions(self.site)) != self._versions:
            self._versions = versions
            self._feeds = await asyncio.to_thread(read_feeds, self.site)
        known = {name: published(feed, now_s) for name, feed in self._feeds.items()}
        content = [column.tobytes() for feed in known.values() for column in feed]
        if content != self._stored:
            await store.feeds.put(self.key, SiteFeeds.of(known))
            self._stored = content


def _feed_versions(site: Site) -> dict[Path, tuple[int, int]]:
    versions = {}
    for path in filter(None, (site.tariff.buy.file, site.tariff.sell.file, site.pv.weather_file)):
        with suppress(OSError):
            found = path.stat()
            versions[path] = found.st_mtime_ns, found.st_size
    return versions


def read_sites(paths: Sequence[Path], observe: bool) -> dict[str, SiteFiles]:
    sites: dict[str, SiteFiles] = {}
    for path in paths:
        files = SiteFiles(path, observe)
        if other := sites.get(files.key):
            message = f"{other.path} also has the name '{files.site.name}'. Rename one of them."
            raise InputError(message, path)
        sites[files.key] = files
    return sites


async def store_sites(store: Store, sites: dict[str, SiteFiles], now_s: int) -> None:
    """A site that is no longer named stops. Its history and jobs are kept for its return."""
    async for entry in store.sites.entries():
        if entry.data is not None and entry.key not in sites:
            await store.sites.delete(entry.key)
            await store.status.delete(entry.key)
    for files in sites.values():
        await files.store(store, now_s)
