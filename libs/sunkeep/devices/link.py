"""Modbus requests, queued on the connection that all links to an endpoint share."""

import asyncio
from collections.abc import Awaitable, Callable

from pymodbus.client import ModbusBaseClient
from pymodbus.exceptions import ModbusException
from pymodbus.pdu import ModbusPDU

from sunkeep.core.site.devices import Device
from sunkeep.devices.endpoint import Pacing, endpoint_of
from sunkeep.errors import RunError

TIMEOUT_S = 5
_UNIT_UNREACHABLE = (10, 11)  # The exceptions that a gateway sends for a silent unit.

_Send = Callable[[ModbusBaseClient], Awaitable[ModbusPDU]]


class RefusedError(RunError):
    """The device answered with a Modbus exception."""


class SilentError(RunError):
    """The unit did not answer."""


class Link:
    """`may_write` is asked just before each write goes out. `pause_s` is kept between requests.

    The first request connects, and the endpoint's last link to close disconnects.
    """

    def __init__(
        self,
        device: Device,
        may_write: Callable[[], bool] = lambda: True,
        pause_s: float = 0.0,
        timeout_s: float = TIMEOUT_S,
        connect_pause_s: float = 0.0,
    ) -> None:
        self._may_write, self._timeout_s = may_write, timeout_s
        self._pacing = Pacing(pause_s, connect_pause_s)
        self._endpoint = endpoint_of(device)
        self._endpoint.join(self, self._pacing)
        self.name = self._endpoint.name

    async def read(self, unit: int, address: int, count: int, function: int = 3) -> list[int]:
        def send(client: ModbusBaseClient) -> Awaitable[ModbusPDU]:
            read = client.read_holding_registers if function == 3 else client.read_input_registers
            return read(address, count=count, device_id=unit)

        words = (await self._ask(unit, send)).registers
        if len(words) != count:
            raise RunError(f"{self.name} unit {unit} sent {len(words)} registers, not {count}")
        return list(words)

    async def write(self, unit: int, address: int, words: list[int]) -> None:
        await self._ask(unit, lambda c: c.write_registers(address, words, device_id=unit), True)

    async def write_single(self, unit: int, address: int, word: int) -> None:
        """Function 6, for devices that refuse function 16."""
        await self._ask(unit, lambda c: c.write_register(address, word, device_id=unit), True)

    async def read_coil(self, unit: int, address: int) -> bool:
        bits = (await self._ask(unit, lambda c: c.read_coils(address, device_id=unit))).bits
        if not bits:
            raise RunError(f"{self.name} unit {unit} sent no coil")
        return bits[0]

    async def write_coil(self, unit: int, address: int, closed: bool) -> None:
        await self._ask(unit, lambda c: c.write_coil(address, closed, device_id=unit), True)

    def close(self) -> None:
        self._endpoint.leave(self)

    async def _ask(self, unit: int, send: _Send, writes: bool = False) -> ModbusPDU:
        endpoint = self._endpoint
        endpoint.join(self, self._pacing)
        async with endpoint.turn:
            # A write is always tried, because it may be the one that releases a battery.
            if not writes and endpoint.is_resting(unit):
                raise self._silent(unit)
            client = await endpoint.ready(self._timeout_s)
            if writes and not self._may_write():
                raise RunError(f"{self.name} unit {unit} is not this process's to command")
            reply = await self._exchange(client, unit, send)
        if reply.isError():
            raise RefusedError(
                f"{self.name} unit {unit} sent Modbus exception {reply.exception_code}"
            )
        return reply

    async def _exchange(self, client: ModbusBaseClient, unit: int, send: _Send) -> ModbusPDU:
        endpoint = self._endpoint
        try:
            async with asyncio.timeout(self._timeout_s):
                reply = await send(client)
        except (ModbusException, OSError):
            endpoint.abandon_request()
            endpoint.note_silence(unit, self._timeout_s)
            raise self._silent(unit) from None
        except asyncio.CancelledError:
            endpoint.abandon_request()
            raise
        finally:
            endpoint.note_end_of_request()
        if reply.isError() and reply.exception_code in _UNIT_UNREACHABLE:
            endpoint.note_silence(unit, self._timeout_s)
            raise self._silent(unit)
        endpoint.note_answer(unit)
        return reply

    def _silent(self, unit: int) -> SilentError:
        return SilentError(f"{self.name} unit {unit} does not answer")
