"""A Modbus server with separate holding and input registers, and an installation on it."""

import math
from contextlib import asynccontextmanager, closing

from sunkeep.core.cycle import Command
from sunkeep.core.site.devices import Device
from sunkeep.devices.installation import Installation
from tests.devices.bench import Bench

ROLES = ("meter", "pv", "battery")


def spread(runs):
    """Words by address, from runs of words by their first address."""
    return {first + n: word for first, words in runs.items() for n, word in enumerate(words)}


def command(min_kw, max_kw, setpoint_kw=0.0, at_s=0, pv_limit_kw=math.inf, runs=()):
    return Command(at_s, at_s + 180, min_kw, max_kw, pv_limit_kw, runs, setpoint_kw=setpoint_kw)


class Blocks(Bench):
    """Every unit number reaches the same registers. An address that is not given is refused."""

    def __init__(self, holding=None, inputs=None):
        super().__init__({})
        self.holding, self.inputs = spread(holding or {}), spread(inputs or {})
        self.requests = []

    def answer(self, unit, request):
        self.requests.append(
            (request[0], int.from_bytes(request[1:3]), int.from_bytes(request[3:5]))
        )
        self.units = {unit: self.inputs if request[0] == 4 else self.holding}
        return super().answer(unit, request)

    def taken(self):
        """The writes since the last call."""
        writes, self.writes = self.writes, []
        return writes

    @asynccontextmanager
    async def devices(self, profile, roles=ROLES, **keys):
        async with self.on_tcp() as at:
            yield [
                Device(role=r, profile=profile, host=at.host, port=at.port, **keys) for r in roles
            ]

    @asynccontextmanager
    async def installed(self, profile, roles=ROLES, **keys):
        async with self.devices(profile, roles, **keys) as devices:
            with closing(Installation(devices)) as installation:
                yield installation
