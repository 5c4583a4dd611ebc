"""One site's stored jobs, kept up to date without holding up its commands."""

import asyncio
from contextlib import suppress

import structlog

from sunkeep.core.cycle import Reading
from sunkeep.core.jobs import Job
from sunkeep.core.plan import Plan
from sunkeep.core.progress import advanced, progress, to_command
from sunkeep.core.site.model import Site
from sunkeep.errors import RunError
from sunkeep.wire.lease import Lease
from sunkeep.wire.records import SiteJobs
from sunkeep.wire.store import Bucket

log = structlog.get_logger()

STORE_PATIENCE_S = 2


class JobKeeper:
    def __init__(self, bucket: Bucket[SiteJobs], key: str, site: Site, lease: Lease) -> None:
        self._bucket, self._key, self._site, self._lease = bucket, key, site, lease
        self._jobs: tuple[Job, ...] = ()
        self._storing: asyncio.Task[None] | None = None
        self._store_answers = True

    def take(self, stored: SiteJobs | None) -> None:
        """A watch can lag behind this keeper's own writes, and must not undo them."""
        own = {job.id: job for job in self._jobs}
        jobs = {job.id: job for job in self._jobs if job.started and not job.counted_s}
        for job in stored.jobs if stored else ():
            jobs[job.id] = max(job, own.get(job.id, job), key=progress)
        self._jobs = tuple(jobs.values())

    async def load(self) -> None:
        self.take(await self._bucket.get(self._key))

    async def jobs_for(self, reading: Reading, plan: Plan | None) -> tuple[Job, ...]:
        known = {(job.id, progress(job)) for job in self._jobs}
        due = advanced(self._site, self._jobs, plan, reading)
        is_idle = self._storing is None or self._storing.done()
        if is_idle and any((job.id, progress(job)) not in known for job in due):
            self._storing = asyncio.create_task(self._store(reading, plan))
            if self._store_answers:
                with suppress(TimeoutError):
                    await asyncio.wait_for(asyncio.shield(self._storing), STORE_PATIENCE_S)
        return to_command(self._site, self._jobs, plan, reading)

    def close(self) -> None:
        if self._storing:
            self._storing.cancel()

    async def _store(self, reading: Reading, plan: Plan | None) -> None:
        def change(stored: SiteJobs | None) -> SiteJobs:
            return SiteJobs(advanced(self._site, stored.jobs if stored else (), plan, reading))

        try:
            self._jobs = (await self._bucket.update(self._key, change, self._lease)).jobs
            self._store_answers = True
        except RunError as error:
            self._store_answers = False
            log.warning("jobs not stored", site=self._key, error=str(error))
