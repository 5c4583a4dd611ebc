"""Moves the simulated clock on, a step at a time, once the services have answered the last."""

import asyncio
import math
from collections.abc import Callable

from sunkeep.core.backtest.case import Case
from sunkeep.core.backtest.replay import Outcome
from sunkeep.core.backtest.trace import Trace, blank_trace
from sunkeep.core.cycle import Command
from sunkeep.core.fallback import GOOD_NEWS
from sunkeep.core.flexible import shortfalls
from sunkeep.core.forecast.scenarios import LEARNING_S
from sunkeep.core.jobs import Job
from sunkeep.core.prices import published
from sunkeep.core.site.model import Site
from sunkeep.core.strategies.registry import find_strategy
from sunkeep.core.times import MINUTE_S, floor_to
from sunkeep.devices.installation import Installation
from sunkeep.devices.simulated.home import Home
from sunkeep.errors import RunError
from sunkeep.wire.bus import Bus
from sunkeep.wire.contracts import APPLIED, EVENT, TICK, site_key
from sunkeep.wire.records import Event, SiteDocument, SiteFeeds, SiteJobs, Tick
from sunkeep.wire.store import Store

PATIENCE_S = 120

Watcher = Callable[[Trace, int, Command], None]


def simulation_step_s(case: Case) -> int:
    """A plan in steps of seconds does not set the pace: the rtc follows its mean power."""
    site, strategy = case.site, find_strategy(case.site.control.strategy)
    finest_s = strategy.finest_step_s(site)
    if finest_s < MINUTE_S:
        finest_s = strategy.replan_s(site)
    return math.gcd(case.step_s, site.control.interval_s, finest_s)


class Conductor:
    """`site` names the home's devices. `check` raises if a service has died."""

    def __init__(
        self, case: Case, site: Site, home: Home, bus: Bus, store: Store, check: Callable[[], None]
    ) -> None:
        self._case, self._site, self._home = case, site, home
        self._bus, self._store, self._check = bus, store, check
        self._key = site_key(site.name)
        self._replan_s = find_strategy(site.control.strategy).replan_s(site)
        self._applied: Command | None = None
        self._plan_failed_s = 0
        self._prices_end_s: list[int] = []
        self._news = asyncio.Event()
        self._jobs: dict[str, Job] = {}
        self._notes: dict[str, None] = {}

    async def add_site(self) -> None:
        case = self._case
        past = case.history.resampled(self._site.slot_s).between(
            case.start_s - LEARNING_S, case.start_s
        )
        await self._bus.subscribe(APPLIED, self._on_applied)
        await self._bus.subscribe(EVENT, self._on_event)
        await self._store.history.put(self._key, past)
        await self._publish_prices(case.start_s)
        await self._store.sites.put(self._key, SiteDocument(self._site.to_json()))

    async def run(self, watch: Watcher, seconds_per_step: float) -> Outcome:
        trace = blank_trace(self._case.measured(self._site.control.interval_s))
        # The trace is read over a Modbus connection of its own, as a data logger would.
        logger = Installation([device for device in self._site.devices if not device.appliance])
        loop = asyncio.get_running_loop()
        try:
            for row in range(len(trace.soc)):
                next_step = loop.time() + seconds_per_step
                command = await self.step()
                await _read_powers(logger, trace, row)
                self._home.advance()
                trace.soc[row] = await logger.batteries[0].soc()
                watch(trace, row, command)
                await asyncio.sleep(next_step - loop.time())
        finally:
            logger.close()
        plans = -(
            (floor_to(self._case.start_s, self._replan_s) - self._case.end_s) // self._replan_s
        )
        jobs = tuple(self._jobs.values())
        # A session's last step is counted at the reading after it, which the period's end lacks.
        missed = shortfalls(jobs, self._case.end_s - 1, self._site.timezone)
        return Outcome(trace, jobs, plans, (*self._notes, *missed))

    async def step(self) -> Command:
        """Tell the services the time, and wait until their command for it is on the hardware."""
        now_s = self._home.now_s
        if now_s % self._replan_s == 0:
            await self._publish_prices(now_s)
        await self._bus.publish(TICK, "", Tick(now_s))
        for _ in range(PATIENCE_S):
            try:
                async with asyncio.timeout(1):
                    command = await self._answer(now_s)
            except TimeoutError:
                self._check()
                continue
            if self._site.flexible_loads or any(r.job_id not in self._jobs for r in command.runs):
                stored = await self._store.jobs.get(self._key) or SiteJobs()
                self._jobs |= {job.id: job for job in stored.jobs if job.started}
            return command
        raise RunError(f"the services gave no command in {PATIENCE_S} s. {' '.join(self._notes)}")

    async def _answer(self, now_s: int) -> Command:
        plan_due_s = floor_to(now_s, self._replan_s)
        while True:
            command = self._applied
            answered = command is not None and command.reading_s == now_s
            if (
                command
                and answered
                and max(command.plan_made_s or 0, self._plan_failed_s) >= plan_due_s
            ):
                return command
            await self._news.wait()
            self._news.clear()

    async def _publish_prices(self, now_s: int) -> None:
        """Prices reach the services as they would from a feed: when they are published."""
        series = {way: published(listed, now_s) for way, listed in self._case.series.items()}
        ends_s = [int(known.end_s.max(initial=0)) for known in series.values()]
        if ends_s != self._prices_end_s:
            self._prices_end_s = ends_s
            await self._store.feeds.put(self._key, SiteFeeds.of(series))

    async def _on_applied(self, _: str, command: Command) -> None:
        self._applied = command
        self._news.set()

    async def _on_event(self, _: str, event: Event) -> None:
        if event.kind not in GOOD_NEWS:
            self._notes[event.message] = None
        if event.kind == "plan_failed":
            self._plan_failed_s = event.at_s
            self._news.set()


async def _read_powers(logger: Installation, trace: Trace, row: int) -> None:
    (meter,), (inverter,), (battery,) = logger.meters, logger.pv_inverters, logger.batteries
    output_kw, available_kw = await inverter.power_kw(), await inverter.available_kw()
    trace.grid_kw[row], trace.battery_kw[row] = await meter.meter_kw(), await battery.power_kw()
    trace.pv_kw[row], trace.curtailed_kw[row] = available_kw, available_kw - output_kw
    trace.load_kw[row] = trace.grid_kw[row] + trace.battery_kw[row] + output_kw
