"""One site's control loop. It only moves messages: the rule is `command_for`."""

import asyncio

from sunkeep.core.cycle import Reading, command_for
from sunkeep.core.jobs import Job, current_jobs
from sunkeep.core.peak import PeakMeter
from sunkeep.core.plan import Plan
from sunkeep.core.planning.check import check_plan
from sunkeep.core.site.model import Site
from sunkeep.errors import RunError
from sunkeep.wire.contracts import COMMAND
from sunkeep.wire.lease import Lease
from sunkeep.wire.records import SiteJobs
from sunkeep.wire.runtime import Runtime


class Controller:
    def __init__(
        self, runtime: Runtime, key: str, site: Site, former: "Controller | None", lease: Lease
    ) -> None:
        self._runtime, self._key, self._site = runtime, key, site
        self._lease = lease
        self._plan: Plan | None = former._plan if former else None
        self._stored = SiteJobs()
        self._reading: Reading | None = None
        self._meter = PeakMeter(site.timezone)
        self._on_plan = False
        self._wake = asyncio.Event()

    def take_reading(self, reading: Reading) -> None:
        if reading.is_plausible():
            self._reading = reading
            self._meter.read(reading.at_s, reading.grid_kw, reading.imported_kwh)
            self._wake.set()

    def take_jobs(self, stored: SiteJobs) -> None:
        self._stored = stored

    async def take_plan(self, plan: Plan | None) -> None:
        try:
            if plan is not None:
                check_plan(plan, self._site.hardware)
        except RunError as error:
            message = f"A plan was refused, because {error}."
            now_s = self._runtime.clock.now_s()
            await self._runtime.bus.raise_event(self._key, now_s, "plan_refused", message)
            return
        self._plan = plan
        # A plan can overtake the reading that it was made from. That reading will wake the loop.
        if self._reading and (plan is None or plan.made_s <= self._reading.at_s):
            self._wake.set()

    async def run(self) -> None:
        store = self._runtime.store
        self._stored = await store.jobs.get(self._key) or SiteJobs()
        await self.take_plan(await store.plans.get(self._key))
        while True:
            await self._wake.wait()
            self._wake.clear()
            if self._reading:
                await self._cycle(self._reading, self._plan)

    async def _cycle(self, reading: Reading, plan: Plan | None) -> None:
        bus = self._runtime.bus
        jobs = await self._update_jobs(reading, plan)
        command = command_for(self._site, reading, plan, jobs, self._meter.bought_kwh)
        await bus.publish(COMMAND, self._key, command)
        if self._on_plan and command.plan_made_s is None:
            message = "There is no valid plan, so the battery follows self-consumption."
            await bus.raise_event(self._key, reading.at_s, "fallback", message)
        self._on_plan = command.plan_made_s is not None

    async def _update_jobs(self, reading: Reading, plan: Plan | None) -> tuple[Job, ...]:
        """A start is stored before its relay closes, so that no restart can begin a run twice.

        A session's energy is stored at each reading, so that no restart can lose it.
        """
        now_s = reading.at_s

        def with_starts(stored: SiteJobs | None) -> SiteJobs:
            known = (stored or SiteJobs()).jobs
            jobs = {job.id: job for job in known if not job.can_be_forgotten(now_s)}
            current = current_jobs(self._site, known, plan.jobs if plan else (), now_s)
            jobs |= {job.id: job.unplanned() for job in current if job.started}
            return SiteJobs(tuple(map(reading.counted, jobs.values())))

        if _progress(with_starts(self._stored)) - _progress(self._stored):
            self._stored = await self._runtime.store.jobs.update(self._key, with_starts)
        return self._stored.jobs


def _progress(stored: SiteJobs) -> set[tuple[str, int]]:
    return {(job.id, job.counted_s) for job in stored.jobs if job.started}
