"""One Modbus TCP connection, with one request on it at a time."""

import asyncio
from collections.abc import Awaitable, Callable

from pymodbus.client import AsyncModbusTcpClient
from pymodbus.exceptions import ModbusException
from pymodbus.pdu import ModbusPDU

from sunkeep.core.site.devices import Device
from sunkeep.errors import RunError

TIMEOUT_S = 5


class RefusedError(RunError):
    """The device answered with a Modbus exception."""


class Link:
    """`may_write` is asked just before each write goes out. `pause_s` is kept between requests."""

    def __init__(
        self,
        device: Device,
        may_write: Callable[[], bool] = lambda: True,
        pause_s: float = 0.0,
        timeout_s: float = TIMEOUT_S,
    ) -> None:
        host, port = str(device.host), device.port
        self._may_write, self._pause_s = may_write, pause_s
        self.name = f"{host}:{port}"
        # pymodbus's own reconnects back off for minutes, so each request connects if it must.
        self._client = AsyncModbusTcpClient(
            host, port=port, timeout=timeout_s, retries=0, reconnect_delay=0
        )
        self._turn = asyncio.Lock()

    async def read(self, unit: int, address: int, count: int, function: int = 3) -> list[int]:
        client = self._client
        send = client.read_holding_registers if function == 3 else client.read_input_registers
        words = (
            await self._ask(unit, lambda: send(address, count=count, device_id=unit))
        ).registers
        if len(words) != count:
            raise RunError(f"{self.name} unit {unit} sent {len(words)} registers, not {count}")
        return list(words)

    async def write(self, unit: int, address: int, words: list[int]) -> None:
        await self._ask(unit, lambda: self._client.write_registers(address, words, device_id=unit))

    async def write_single(self, unit: int, address: int, word: int) -> None:
        """Function 6, for devices that refuse function 16."""
        await self._ask(unit, lambda: self._client.write_register(address, word, device_id=unit))

    async def read_coil(self, unit: int, address: int) -> bool:
        return (
            await self._ask(unit, lambda: self._client.read_coils(address, device_id=unit))
        ).bits[0]

    async def write_coil(self, unit: int, address: int, closed: bool) -> None:
        await self._ask(unit, lambda: self._client.write_coil(address, closed, device_id=unit))

    def close(self) -> None:
        self._client.close()

    async def _ask(self, unit: int, send: Callable[[], Awaitable[ModbusPDU]]) -> ModbusPDU:
        async with self._turn:
            if not self._client.connected and not await self._client.connect():
                raise RunError(f"{self.name} takes no connection")
            try:
                reply = await send()
            except ModbusException:
                self._client.close()
                # pymodbus turns a cancellation into its own error.
                if (task := asyncio.current_task()) and task.cancelling():
                    raise asyncio.CancelledError from None
                raise RunError(f"{self.name} unit {unit} does not answer") from None
        if reply.isError():
            raise RefusedError(
                f"{self.name} unit {unit} sent Modbus exception {reply.exception_code}"
            )
        return reply
