"""The cluster, two homes that charge at their import limit, their jobs, and what was seen."""

import asyncio
import inspect
import json
import time
from collections import Counter, defaultdict
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from typing import NamedTuple

import nats.errors
import numpy as np

from sunkeep.core.cycle import Command
from sunkeep.core.site.model import parse_site
from sunkeep.core.times import HOUR_S, MINUTE_S
from sunkeep.errors import RunError
from sunkeep.wire.bus import Bus
from sunkeep.wire.contracts import COMMAND, EVENT, READING, REQUEST_RUN
from sunkeep.wire.records import RunRequest, SiteDocument, SiteFeeds
from sunkeep.wire.store import Store
from tests.chaos.cluster import NODES, REPLICAS, Cluster, replicas_of
from tests.chaos.hardware import HIGH_KW, LOW_KW, Hardware
from tests.chaos.judge import runs_of

HOMES = ("north", "south")
APPLIANCES = 20
JOB_EVERY_S, JOB_NOTICE_S = 15, 6
PATIENCE_S = 60
STEP_S = 1.2  # Until a new load shows on the hardware.
# Far more to charge by the target than the limit lets in, so every plan forces the battery.
SITE = """
name: {name}
timezone: UTC
battery:
  capacity_kwh: 100
  charge_kw: 5
  discharge_kw: 6
  soc_initial: 0.2
  full_power_loss_kw: 0.2
  targets: [{{by: "{target_hour:02}:00"}}]
grid: {{import_limit_kw: 6}}
tariff: {{import: {{price: 0.3}}}}
control: {{enabled: true, interval_s: 1}}
"""


class Seen(NamedTuple):
    """A command from the rtc, with its first appearance and its expiry in monotonic time."""

    at_s: float
    expires_s: float
    command: Command


class StuckError(Exception):
    """What had to happen did not, so the run cannot go on."""


async def until(holds, what, patience_s=PATIENCE_S):
    """Asks again until `holds` gives something. NATS may fail or keep silent meanwhile."""
    deadline_s = time.monotonic() + patience_s
    while time.monotonic() < deadline_s:
        with suppress(RunError, nats.errors.Error, TimeoutError):
            answer = holds()
            if (
                answer := await asyncio.wait_for(answer, 4)
                if inspect.isawaitable(answer)
                else answer
            ):
                return answer
        await asyncio.sleep(0.2)
    raise StuckError(f"waited {patience_s} s in vain for {what}")


class Rig:
    def __init__(self, cluster, seed):
        self.cluster, self.start_s = cluster, time.monotonic()
        self.homes = {
            name: Hardware(_site(name), cluster.process_at, np.random.default_rng([seed, number]))
            for number, name in enumerate(HOMES)
        }
        self.commands, self.readings, self.events = defaultdict(list), {}, Counter()
        self.requests, self.acknowledged_s = defaultdict(list), defaultdict(dict)
        self.faults, self.resumptions, self.failures = [], [], []
        self.forged = set()
        self._heard = set()

    def say(self, text):
        print(f"{time.monotonic() - self.start_s:5.0f} s  {text}", flush=True)

    def inject(self, kind, text):
        self.faults.append(kind)
        self.say(f"fault {len(self.faults)}: {text}")

    async def listen(self, bus):
        await bus.subscribe(COMMAND, self._on_command)
        await bus.subscribe(READING, self._on_reading)

    def set_loads(self, level_kw):
        for hardware in self.homes.values():
            hardware.set_load(level_kw)

    async def raise_loads(self):
        self.set_loads(HIGH_KW)
        await asyncio.sleep(STEP_S)
        await self.controlled()

    async def prove_control(self):
        """Follows `raise_loads`. A gateway can cut a charge alone, but only the rtc raises one."""
        self.set_loads(LOW_KW)
        await asyncio.sleep(STEP_S)
        await self.controlled()

    async def controlled(self):
        for key, hardware in self.homes.items():
            await until(hardware.is_controlled, f"control of {key}")

    async def replanned(self):
        """Changes each home's feeds, and waits for the plans that follow."""
        asked_s = int(self.cluster.now_s())

        async def has_new_plan(key):
            plan = await self.store.plans.get(key)
            if plan and plan.made_s >= asked_s:
                return True
            await self.store.feeds.put(key, SiteFeeds())
            return await asyncio.sleep(1)

        for key in HOMES:
            await until(lambda key=key: has_new_plan(key), f"a new plan for {key}")

    def owner(self, service):
        """The replica that took the first home with the highest token, by its log."""
        tokens = []
        for name in replicas_of(service):
            lines = self.cluster.log_of(name).splitlines()
            taken = (json.loads(line) for line in lines if '"site taken"' in line)
            tokens += [(entry["token"], name) for entry in taken if entry["site"] == HOMES[0]]
        return max(tokens)[1]

    async def request_job(self, key):
        """A one-minute run that must start in a few seconds. It is asked for until it is taken."""
        channel, site = len(self.requests[key]), self.homes[key].site
        if channel == APPLIANCES:
            return None
        self.requests[key].append(None)

        async def acknowledged():
            start_s, name = int(self.cluster.now_s()) + JOB_NOTICE_S, site.appliances[channel].name
            request = RunRequest(key, name, start_s, start_s + MINUTE_S, id=name)
            await self.bus.call(REQUEST_RUN, request)
            return request

        self.requests[key][channel] = await until(acknowledged, "a job to be taken", 2 * PATIENCE_S)
        self.acknowledged_s[key][channel] = time.monotonic()
        return channel

    async def keep_requesting_jobs(self):
        while True:
            for key in HOMES:
                await self.request_job(key)
                await asyncio.sleep(JOB_EVERY_S)

    def all_jobs_started(self):
        return all(runs_of(self.homes[k], c) for k in HOMES for c in self.acknowledged_s[k])

    async def on_event(self, _, event):
        self.events[event.kind] += 1

    async def _on_command(self, key, command):
        if command not in self.forged and (key, command) not in self._heard:
            self._heard.add((key, command))
            now_s, left_s = time.monotonic(), command.expires_s - self.cluster.now_s()
            self.commands[key].append(Seen(now_s, now_s + left_s, command))

    async def _on_reading(self, key, reading):
        self.readings[key] = reading


def _site(name):
    site = parse_site(SITE.format(name=name, target_hour=(int(time.time()) // HOUR_S + 5) % 24))
    run = {"power_kw": 0.3, "step_minutes": 1}
    return site.changed(appliances=[run | {"name": f"appliance {n}"} for n in range(APPLIANCES)])


@asynccontextmanager
async def rigged(folder, seed, without):
    """Everything is running, and both homes are under control."""
    async with AsyncExitStack() as stack:
        cluster = stack.enter_context(Cluster(folder, without))
        rig = Rig(cluster, seed)
        await cluster.start(*NODES)
        # A listener at each node hears every command that a gateway can have heard.
        for url in cluster.urls:
            rig.bus = await Bus.connect(url, "sunkeep-chaos")
            stack.push_async_callback(_close, rig.bus)
            await rig.listen(rig.bus)
        await rig.bus.subscribe(EVENT, rig.on_event)
        rig.store = await Store.open(rig.bus, len(NODES))
        for key, hardware in rig.homes.items():
            site = hardware.site.changed(
                devices=await stack.enter_async_context(hardware.running())
            )
            await rig.store.sites.put(key, SiteDocument(site.to_json()))
        await cluster.start(*REPLICAS)
        await rig.controlled()
        yield rig


async def _close(bus):
    with suppress(OSError, nats.errors.Error):
        await asyncio.wait_for(bus.close(), 2)
