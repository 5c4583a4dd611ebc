"""A simulated home in real time, behind a Modbus proxy that logs writes and can misbehave."""

import asyncio
import struct
import time
from contextlib import asynccontextmanager, closing, suppress
from typing import NamedTuple

import numpy as np

from sunkeep.core.series import History
from sunkeep.devices import sunspec_map as points
from sunkeep.devices.simulated.home import Home
from sunkeep.devices.simulated.server import HOST, UNITS, serve_home

LONGEST_RUN_S = 3600
LOW_KW, HIGH_KW = 2.0, 3.35  # No number of appliances makes up the difference.
NOISE_KW = 0.01
PV_KW = 0.5
TOLERANCE_KW = 0.1
_READ_REGISTERS, _WRITES = (3, 4), (5, 6, 15, 16)
_EXCEPTIONS = {"illegal address": 2, "device failure": 4, "busy": 6}
_FILLERS = {"zeros": b"\0\0", "all ones": b"\xff\xff", "no-value markers": b"\x80\0"}
MODBUS_FAULTS = (
    *("time-out", "lost reply to a write", "dropped connection", *_EXCEPTIONS),
    *(*_FILLERS, "random words", "meter shows 300 kW of export"),
)


class Connection(NamedTuple):
    replica: str
    pid: int
    opened_s: float


class Write(NamedTuple):
    """With the battery's window and the closed relays as the write left them."""

    at_s: float
    connection: Connection
    min_kw: float
    max_kw: float
    closed: frozenset[int]


class Sample(NamedTuple):
    at_s: float
    net_load_kw: float
    grid_kw: float
    forced: bool


class Hardware:
    """All times are the machine's monotonic ones, which no fault touches."""

    def __init__(self, site, process_at, random):
        self.site, self._process_at, self._random = site, process_at, random
        self._noise_kw = random.uniform(-NOISE_KW, NOISE_KW, LONGEST_RUN_S)
        self._load_kw = LOW_KW + self._noise_kw
        self.level_kw = LOW_KW
        self.home = Home(site, History(0, 1, self._load_kw, np.full(LONGEST_RUN_S, PV_KW)))
        self.writes, self.samples = [], []
        self.fault, self.spoiled = None, 0

    @asynccontextmanager
    async def running(self):
        """Gives the `devices` section that reaches the home through the proxy."""
        async with serve_home(self.home) as devices:
            self._port = devices[0].port
            self.home.settle()
            with closing(await asyncio.start_server(self._serve, HOST, 0)) as proxy:
                clock = asyncio.create_task(self._keep_time())
                port = proxy.sockets[0].getsockname()[1]
                try:
                    yield [device.model_dump() | {"port": port} for device in devices]
                finally:
                    clock.cancel()

    def set_load(self, level_kw):
        """From the next second on."""
        self.level_kw = level_kw
        ahead = slice(self.home.now_s + 1, None)
        self._load_kw[ahead] = level_kw + self._noise_kw[ahead]

    def is_controlled(self):
        """The battery charges by force, and just as hard as the import limit allows."""
        spare_kw = self.site.grid.import_limit_kw - self.home.settle().grid_kw
        return self._is_forced() and abs(spare_kw) < TOLERANCE_KW

    def _is_forced(self):
        window = self.home._window()
        return not window.min_kw <= 0 <= window.max_kw

    async def _keep_time(self):
        start_s = time.monotonic()
        while True:
            await asyncio.sleep(start_s + self.home.now_s + 1 - time.monotonic())
            self.home.advance()
            flows = self.home.settle()
            net_kw = flows.grid_kw + flows.battery_kw
            self.samples.append(Sample(time.monotonic(), net_kw, flows.grid_kw, self._is_forced()))

    async def _serve(self, reader, writer):
        process = self._process_at(writer.get_extra_info("peername")[1])
        connection = Connection(*process, time.monotonic())
        device = await asyncio.open_connection(HOST, self._port)
        ended = suppress(asyncio.IncompleteReadError, ConnectionError, asyncio.CancelledError)
        with closing(writer), closing(device[1]), ended:
            while True:
                request = await _frame(reader)
                if reply := await self._answer(request, device, connection):
                    writer.write(request[:4] + struct.pack(">HB", len(reply) + 1, request[6]))
                    writer.write(reply)

    async def _answer(self, request, device, connection):
        """The reply from its function code on, or None for silence."""
        fault, function = self.fault, request[7]
        if fault in ("time-out", "dropped connection", *_EXCEPTIONS):
            self.spoiled += 1
            if fault == "dropped connection":
                raise ConnectionError
            return bytes([function | 0x80, _EXCEPTIONS[fault]]) if fault in _EXCEPTIONS else None
        device[1].write(request)
        true = reply = (await _frame(device[0]))[7:]
        if function in _WRITES:
            window, closed = self.home._window(), frozenset(self.home.closed_since_s)
            self.writes.append(Write(time.monotonic(), connection, *window[:2], closed))
            reply = None if fault == "lost reply to a write" else true
        elif fault and true[0] in _READ_REGISTERS:
            reply = true[:2] + self._nonsense(fault, request, true[2:])
        self.spoiled += reply != true
        return reply

    def _nonsense(self, fault, request, data):
        if fault in _FILLERS:
            return _FILLERS[fault] * (len(data) // 2)
        if fault == "random words":
            return self._random.bytes(len(data))
        if fault.startswith("meter") and request[6] == UNITS["meter"]:
            words = list(struct.unpack(f">{len(data) // 2}H", data))
            power = points.BASES[0] + self.home.meter.index(203, points.METER_W)
            power -= int.from_bytes(request[8:10])
            scale = power + points.METER_W.scale - points.METER_W.offset
            if power >= 0 and scale < len(words):
                words[power], words[scale] = -30000 & 0xFFFF, 1
            return struct.pack(f">{len(words)}H", *words)
        return data


async def _frame(reader):
    header = await reader.readexactly(6)
    return header + await reader.readexactly(int.from_bytes(header[4:]))
