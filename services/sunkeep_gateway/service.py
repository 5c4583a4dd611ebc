"""Reads each site's devices on the clock, and writes its commands to them."""

from functools import partial

from sunkeep.core.cycle import Command
from sunkeep.wire.contracts import COMMAND
from sunkeep.wire.roster import Roster
from sunkeep.wire.runtime import Runtime
from sunkeep_gateway.site_gateway import SiteGateway


async def start(runtime: Runtime) -> None:
    gateways: Roster[SiteGateway] = Roster(runtime, partial(SiteGateway, runtime))

    async def on_command(key: str, command: Command) -> None:
        if gateway := gateways.get(key):
            await gateway.take_command(command)

    await runtime.bus.subscribe(COMMAND, on_command)
