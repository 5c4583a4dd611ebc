"""Keeps one site's plan fresh. Its readings tell it the time."""

import asyncio
from copy import copy

from sunkeep.core.cycle import Reading
from sunkeep.core.jobs import Job, current_jobs
from sunkeep.core.learning import Learner, no_history
from sunkeep.core.peak import PeakMeter
from sunkeep.core.plan import Plan
from sunkeep.core.readings import is_news, is_sensible
from sunkeep.core.site.model import Site
from sunkeep.core.strategies.registry import find_strategy
from sunkeep.core.times import DAY_S, floor_to
from sunkeep.errors import InputError, RunError
from sunkeep.wire.lease import Lease
from sunkeep.wire.records import SiteFeeds, SiteJobs
from sunkeep.wire.runtime import Runtime
from sunkeep_planner.planning import Inputs, plan_site
from sunkeep_planner.threads import PlanThread


class SitePlanner:
    def __init__(
        self,
        runtime: Runtime,
        turns: asyncio.Semaphore,
        key: str,
        site: Site,
        former: "SitePlanner | None",
        lease: Lease,
    ) -> None:
        self._runtime, self._key, self._site = runtime, key, site
        self._lease = lease
        self._thread = PlanThread(turns)
        self._learner: Learner | None = None
        self._plan: Plan | None = None
        self._reading: Reading | None = former._reading if former else None
        self._jobs: tuple[Job, ...] = ()
        self._meter = PeakMeter(site.timezone)
        self._meter_before_jump: PeakMeter | None = None
        self._planned = range(0)  # The moments that need no new plan.
        self._changed = former is not None
        self._wake = asyncio.Event()

    def take_reading(self, reading: Reading) -> None:
        now_s = self._runtime.clock.now_s()
        if is_sensible(self._site, reading) and is_news(self._site, reading, self._reading, now_s):
            self._learn(reading)

    def _learn(self, reading: Reading) -> None:
        moved_s = reading.at_s - self._reading.at_s if self._reading else 0
        if moved_s > DAY_S:
            self._meter_before_jump = copy(self._meter)
        elif moved_s < -DAY_S and self._meter_before_jump:
            self._meter, self._meter_before_jump = self._meter_before_jump, None
        self._reading = reading
        if self._learner:
            load_kw = reading.base_load_kw(self._jobs)
            self._learner.add(reading.at_s, load_kw, reading.pv_kw, reading.pv_limited)
            self._meter.read(reading.at_s, reading.grid_kw, reading.imported_kwh)
        if reading.at_s not in self._planned:
            self._wake.set()

    def take_jobs(self, jobs: tuple[Job, ...]) -> None:
        """Runs that start as they were planned need no new plan."""
        known = {(job.id, job.started) for job in self._jobs}
        planned = {(job.id, job.due_s) for job in self._plan.jobs} if self._plan else set()
        known |= {(j.id, True) for j in (self._plan.jobs if self._plan else ()) if j.is_flexible}
        if any((j.id, j.started) not in known and (j.id, j.due_s) not in planned for j in jobs):
            self.inputs_changed()
        self._jobs = jobs

    def inputs_changed(self) -> None:
        self._changed = True
        self._wake.set()

    async def run(self) -> None:
        store, slot_s = self._runtime.store, self._site.slot_s
        self._plan = await store.plans.get(self._key)
        if self._plan:
            self._meter.recall(self._plan.made_s, self._plan.peak_kw)
        stored = await store.history.get(self._key) or no_history(0, slot_s)
        learner = self._learner = Learner(stored.resampled(slot_s))
        if self._reading:
            self._learn(self._reading)
        while True:
            await self._wake.wait()
            self._wake.clear()
            if self._reading and (self._changed or self._reading.at_s not in self._planned):
                await self._replan(self._reading, learner)
            if learner.lasting is not stored:
                stored = learner.lasting
                await store.history.put(self._key, stored, self._lease)

    async def _replan(self, reading: Reading, learner: Learner) -> None:
        """A failure keeps the last plan, and is tried again at the next reading."""
        store, site, now_s = self._runtime.store, self._site, reading.at_s
        changed, self._changed = self._changed, False
        try:
            replan_s = find_strategy(site.control.strategy).replan_s(site)
            # These are read afresh, because a watch can lag behind the reading.
            feeds = await store.feeds.get(self._key) or SiteFeeds()
            self._jobs = (await store.jobs.get(self._key) or SiteJobs()).jobs
            counted = map(reading.counted, self._jobs)  # The rtc may not have stored this yet.
            last = self._plan if self._plan and self._plan.made_s <= now_s else None
            jobs = current_jobs(site, counted, last.jobs if last else (), now_s)
            inputs = Inputs(
                site,
                now_s,
                reading.soc,
                learner.history,
                feeds,
                jobs,
                changed,
                last,
                self._meter.peak_kw,
            )
            self._plan = await plan_site(self._runtime.bus, self._thread, inputs)
            await store.plans.put(self._key, self._plan, self._lease)
            self._planned = range(now_s, floor_to(now_s, replan_s) + replan_s)
        except (InputError, RunError) as error:
            self._planned = range(now_s, now_s + 1)
            await self._runtime.bus.raise_event(
                self._key, now_s, "plan_failed", f"No new plan: {error}"
            )
