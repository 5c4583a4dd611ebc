"""A charger or heater: a setpoint in W in one holding register, its measured power in the next."""

from sunkeep.core.cycle import Draw
from sunkeep.core.site.devices import Device
from sunkeep.core.site.flexible_load import FlexibleLoad
from sunkeep.devices.link import Link


class Charger:
    def __init__(self, link: Link, device: Device, load: FlexibleLoad) -> None:
        self._link, self._address, self._load = link, (device.unit, device.channel), load
        self._setpoint_w: int | None = None

    async def read(self) -> Draw:
        setpoint_w, measured_w = await self._link.read(*self._address, 2)
        self._setpoint_w = setpoint_w
        return Draw(self._load.name, measured_w / 1000, setpoint_w / 1000)

    async def set_power(self, power_kw: float) -> None:
        """Writes only a change. Each reading shows a setpoint that the device has forgotten."""
        setpoint_w = round(1000 * min(power_kw, self._load.max_kw))
        if setpoint_w != self._setpoint_w:
            await self._link.write(*self._address, [setpoint_w])
            self._setpoint_w = setpoint_w

    async def release(self) -> None:
        """A car that charges at a dear hour is better than one that is empty in the morning."""
        await self.set_power(self._load.max_kw)
