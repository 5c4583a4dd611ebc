"""Starts everything that a demo needs, and stops it again."""

import asyncio
from collections.abc import AsyncIterator, Sequence
from contextlib import AsyncExitStack, asynccontextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from sunkeep.core.backtest.case import Case
from sunkeep.demo.conductor import Conductor, simulation_step_s
from sunkeep.demo.processes import Processes
from sunkeep.devices.simulated.home import Home
from sunkeep.devices.simulated.server import serve_home
from sunkeep.wire.bus import Bus
from sunkeep.wire.store import Store


class Stage(NamedTuple):
    conductor: Conductor
    home: Home
    processes: Processes
    bus: Bus
    store: Store
    addresses: dict[str, str]


@asynccontextmanager
async def staged(case: Case, services: Sequence[str]) -> AsyncIterator[Stage]:
    """NATS, the simulated home and the services, with the site added. The clock has not started."""
    async with AsyncExitStack() as stack:
        folder = Path(stack.enter_context(TemporaryDirectory(prefix="sunkeep-")))
        step_s = simulation_step_s(case)
        home = Home(case.site, case.measured(step_s))
        devices = await stack.enter_async_context(serve_home(home))
        site = case.site.changed(
            control={"interval_s": step_s, "enabled": True},
            devices=[device.model_dump() for device in devices],
        )
        processes = stack.enter_context(Processes(folder))
        url = await processes.start_nats()
        bus = await Bus.connect(url, "sunkeep-demo")
        stack.push_async_callback(bus.close)
        store = await Store.open(bus)
        conductor = Conductor(case, site, home, bus, store, processes.check)
        await conductor.add_site()
        # In a thread, so that the hardware still answers while the gateway releases it.
        stack.push_async_callback(lambda: asyncio.to_thread(processes.stop_services))
        for name in services:
            processes.start_service(name, {"nats_url": url, "clock": "simulated"})
        addresses = {"nats": url, "modbus": f"{devices[0].host}:{devices[0].port}"}
        addresses |= {name: await processes.wait_until_ready(bus, name) for name in services}
        yield Stage(conductor, home, processes, bus, store, addresses)
