"""All state, in JetStream: a bucket for each kind, with a key for each site."""

import asyncio
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import contextmanager
from typing import Generic

import nats.errors
import structlog
from nats.js.api import StreamConfig
from nats.js.errors import KeyNotFoundError, KeyWrongLastSequenceError
from nats.js.kv import KeyValue

from sunkeep.core.plan import Plan
from sunkeep.core.series import History
from sunkeep.core.times import DAY_S
from sunkeep.errors import InputError, RunError
from sunkeep.v1 import state_pb2, types_pb2
from sunkeep.wire.bus import Bus
from sunkeep.wire.contracts import APPLIED, EVENT, READING, Format, Record
from sunkeep.wire.records import SiteDocument, SiteFeeds, SiteJobs, Stored

log = structlog.get_logger()

FORMAT_VERSION = 1
_WRAPPER = Format(Stored, state_pb2.Stored)
_TELEMETRY = StreamConfig(
    name="sunkeep-telemetry",
    subjects=[topic.subject.format("*") for topic in (READING, APPLIED, EVENT)],
    max_age=2 * DAY_S,
    max_bytes=512 * 2**20,
    metadata={"format_version": str(FORMAT_VERSION)},
)


@contextmanager
def _as_run_error() -> Iterator[None]:
    try:
        yield
    except (nats.errors.Error, TimeoutError) as error:
        raise RunError(f"JetStream did not answer ({error})") from None


class Bucket(Generic[Record]):
    def __init__(self, values: KeyValue, form: Format[Record]) -> None:
        self._values = values
        self._format = form

    async def get(self, key: str) -> Record | None:
        record, _ = await self._get(key)
        return record

    async def put(self, key: str, record: Record) -> None:
        with _as_run_error():
            await self._values.put(key, self._wrap(record))

    async def delete(self, key: str) -> None:
        with _as_run_error():
            await self._values.delete(key)

    async def update(self, key: str, change: Callable[[Record | None], Record]) -> Record:
        """Store `change` of the present value. It is tried again if another writer came between."""
        while True:
            old, revision = await self._get(key)
            new = change(old)
            with _as_run_error():
                try:
                    if revision is None:
                        await self._values.create(key, self._wrap(new))
                    else:
                        await self._values.update(key, self._wrap(new), revision)
                except KeyWrongLastSequenceError:
                    continue
            return new

    async def watch(self, caught_up: asyncio.Event) -> AsyncIterator[tuple[str, Record | None]]:
        """Every key's present value, then `caught_up`, then each change. None is a deletion."""
        with _as_run_error():
            watcher = await self._values.watchall()
        async for entry in watcher:
            if entry is None:
                caught_up.set()
                continue
            try:
                record = None if entry.operation else self._unwrap(entry.value or b"")
            except RunError as error:
                log.error(
                    "stored value skipped", bucket=entry.bucket, key=entry.key, error=str(error)
                )
                continue
            yield entry.key, record

    async def _get(self, key: str) -> tuple[Record | None, int | None]:
        with _as_run_error():
            try:
                entry = await self._values.get(key)
            except KeyNotFoundError:
                return None, None
        return self._unwrap(entry.value or b""), entry.revision

    def _wrap(self, record: Record) -> bytes:
        return _WRAPPER.encode(Stored(FORMAT_VERSION, self._format.encode(record)))

    def _unwrap(self, data: bytes) -> Record:
        try:
            version, payload = _WRAPPER.decode(data)
            if version != FORMAT_VERSION:
                raise RunError(f"stored state has format {version}. Upgrade Sunkeep to read it")
            return self._format.decode(payload)
        except InputError as error:
            raise RunError(f"stored state is damaged: {error}") from None


class Store:
    sites: Bucket[SiteDocument]
    feeds: Bucket[SiteFeeds]
    jobs: Bucket[SiteJobs]
    history: Bucket[History]
    plans: Bucket[Plan]

    @classmethod
    async def open(cls, bus: Bus) -> "Store":
        """Creates whatever does not exist yet."""
        stream = bus.client.jetstream()

        async def bucket(name: str, form: Format[Record]) -> Bucket[Record]:
            return Bucket(await stream.create_key_value(bucket=f"sunkeep-{name}"), form)

        store = cls()
        with _as_run_error():
            await stream.add_stream(_TELEMETRY)
            store.sites = await bucket("sites", Format(SiteDocument, state_pb2.SiteDocument))
            store.feeds = await bucket("feeds", Format(SiteFeeds, types_pb2.SiteFeeds))
            store.jobs = await bucket("jobs", Format(SiteJobs, state_pb2.SiteJobs))
            store.history = await bucket("history", Format(History, types_pb2.History))
            store.plans = await bucket("plans", Format(Plan, types_pb2.Plan))
        return store
