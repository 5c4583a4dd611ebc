"""A new plan for each site every slot, and at once when its feeds, jobs or file change."""

import asyncio
from functools import partial

from sunkeep.core.cycle import Reading
from sunkeep.wire.contracts import GET_PLAN, MAKE_PLAN, READING, REQUEST_RUN
from sunkeep.wire.records import SiteFeeds, SiteJobs
from sunkeep.wire.roster import Roster
from sunkeep.wire.runtime import Runtime
from sunkeep_planner import requests
from sunkeep_planner.site_planner import SitePlanner
from sunkeep_planner.threads import PLANS_AT_ONCE


async def start(runtime: Runtime) -> None:
    turns = asyncio.Semaphore(PLANS_AT_ONCE)
    planners: Roster[SitePlanner] = Roster(runtime, partial(SitePlanner, runtime, turns))

    async def on_reading(key: str, reading: Reading) -> None:
        if planner := planners.get(key):
            planner.take_reading(reading)

    async def on_feeds(key: str, _: SiteFeeds | None) -> None:
        if planner := planners.get(key):
            planner.inputs_changed()

    async def on_jobs(key: str, stored: SiteJobs | None) -> None:
        if planner := planners.get(key):
            planner.take_jobs(stored.jobs if stored else ())

    await runtime.bus.subscribe(READING, on_reading)
    runtime.watch(runtime.store.feeds, on_feeds)
    runtime.watch(runtime.store.jobs, on_jobs)
    runtime.offer(MAKE_PLAN, partial(requests.make_plan, runtime, turns))
    runtime.offer(GET_PLAN, partial(requests.get_plan, runtime))
    runtime.offer(REQUEST_RUN, partial(requests.request_run, runtime))
