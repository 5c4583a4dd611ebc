"""The one connection that a process holds to a host's port, or to a serial port."""

import asyncio
import os
import termios
from contextlib import suppress
from typing import NamedTuple
from weakref import WeakValueDictionary

from pymodbus import FramerType
from pymodbus.client import AsyncModbusSerialClient, AsyncModbusTcpClient, ModbusBaseClient

from sunkeep.core.site.devices import Device
from sunkeep.errors import RunError

_NEVER_S = 3600  # Each link keeps its own time-out, so the client's must not strike first.
_FRAME_GAP_BITS = 3.5 * 11  # The silence that ends an RTU frame.
_LATE_REPLY_S = 0.5
_FORGIVEN_MISSES = 1
_LONGEST_REST_TIMEOUTS = 4


class NoConnectionError(RunError):
    """Nothing listens at the endpoint, or its one place is taken."""


class Pacing(NamedTuple):
    pause_s: float
    connect_pause_s: float


class _Silence(NamedTuple):
    misses: int = 0
    rest_until_s: float = 0.0


class Endpoint:
    """Hold `turn` for each request. The slowest pacing among the users applies to them all."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self.name = device.serial.port if device.serial else f"{device.host}:{device.port}"
        self.turn = asyncio.Lock()
        self._now_s = asyncio.get_running_loop().time
        self._users: dict[object, Pacing] = {}
        self._units: dict[int, _Silence] = {}
        self._client: ModbusBaseClient | None = None
        self._quiet_until_s = 0.0

    def join(self, user: object, pacing: Pacing) -> None:
        self._users[user] = pacing

    def leave(self, user: object) -> None:
        self._users.pop(user, None)
        if not self._users:
            self._disconnect()

    async def ready(self, timeout_s: float) -> ModbusBaseClient:
        """A connected client, once every pause has passed."""
        await self._keep_quiet()
        if not (self._client and self._client.connected):
            await self._connect(timeout_s)
            await self._keep_quiet()
        if not (self._client and self._client.connected):
            raise RunError(f"{self.name} closed the connection")
        return self._client

    def note_end_of_request(self) -> None:
        serial = self._device.serial
        self._pause(_FRAME_GAP_BITS / serial.baud if serial else 0.0)
        self._pause(max((user.pause_s for user in self._users.values()), default=0.0))

    def abandon_request(self) -> None:
        """A late reply must not pass for the answer to the next request."""
        self._disconnect()
        if self._device.serial:
            self._pause(_LATE_REPLY_S)

    def note_answer(self, unit: int) -> None:
        self._units[unit] = _Silence()

    def note_silence(self, unit: int, timeout_s: float) -> None:
        misses = self._units.get(unit, _Silence()).misses + 1
        rest_s = timeout_s * min(2 * (misses - _FORGIVEN_MISSES), _LONGEST_REST_TIMEOUTS)
        self._units[unit] = _Silence(misses, self._now_s() + rest_s)

    def is_resting(self, unit: int) -> bool:
        """A silent unit is left alone for a while, but only if a neighbour gains by that."""
        resting = self._now_s() < self._units.get(unit, _Silence()).rest_until_s
        return resting and any(not silence.misses for silence in self._units.values())

    async def _connect(self, timeout_s: float) -> None:
        self._disconnect()
        if not self._users:
            return
        client = self._client = _client_for(self._device)
        # A serial port refuses settings that it lacks with ValueError or termios.error.
        with suppress(TimeoutError, ValueError, termios.error):
            async with asyncio.timeout(timeout_s):
                await client.connect()
        if self._client is not client or not client.connected:
            client.ctx.is_closing = False  # The last user may have left while it connected.
            client.close()
            raise NoConnectionError(f"{self.name} takes no connection")
        self._pause(max(user.connect_pause_s for user in self._users.values()))

    def _disconnect(self) -> None:
        if self._client:
            self._client.close()
        self._client = None

    def _pause(self, pause_s: float) -> None:
        self._quiet_until_s = max(self._quiet_until_s, self._now_s() + pause_s)

    async def _keep_quiet(self) -> None:
        if (left_s := self._quiet_until_s - self._now_s()) > 0:
            await asyncio.sleep(left_s)


_endpoints: WeakValueDictionary[object, Endpoint] = WeakValueDictionary()


def endpoint_of(device: Device) -> Endpoint:
    place: object = (str(device.host).lower(), device.port, device.rtu_over_tcp)
    if serial := device.serial:
        place = (os.path.realpath(serial.port), serial.baud, serial.parity, serial.stop_bits)
    return _endpoints.setdefault((asyncio.get_running_loop(), place), Endpoint(device))


def _client_for(device: Device) -> ModbusBaseClient:
    """pymodbus's own reconnects back off for minutes, so each request connects if it must."""
    if serial := device.serial:
        return AsyncModbusSerialClient(
            serial.port,
            baudrate=serial.baud,
            parity=serial.parity[0].upper(),
            stopbits=serial.stop_bits,
            timeout=_NEVER_S,
            retries=0,
            reconnect_delay=0,
        )
    return AsyncModbusTcpClient(
        str(device.host),
        port=device.port,
        framer=FramerType.RTU if device.rtu_over_tcp else FramerType.SOCKET,
        timeout=_NEVER_S,
        retries=0,
        reconnect_delay=0,
    )
