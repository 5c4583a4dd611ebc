"""A SunSpec device, read and commanded through whichever models it has."""

import math
from typing import NamedTuple

from sunkeep.devices import sunspec_map as points
from sunkeep.devices.link import Link
from sunkeep.devices.sunspec_map import (
    BATTERY,
    CONTROLS,
    DER_CONTROLS,
    MPPT,
    STORAGE,
    Point,
    text_of,
    value_of,
)
from sunkeep.devices.sunspec_models import Models
from sunkeep.errors import RunError


class Identity(NamedTuple):
    maker: str
    model: str
    version: str
    serial_number: str


class _Inputs(NamedTuple):
    """The DC inputs of model 160. `battery` is empty, or holds charge and then discharge."""

    pv: list[Point]
    battery: list[Point]


class SunSpec:
    """A hybrid is an inverter with PV and a battery behind one AC output."""

    def __init__(self, link: Link, unit: int) -> None:
        self._models = Models(link, unit)
        self._limiting = True  # Unknown until the first write, so assume the worst.

    async def identity(self) -> Identity:
        words = await self._models.last_read(points.COMMON)
        fields = (points.MAKER, points.MODEL, points.VERSION, points.SERIAL_NUMBER)
        return Identity(*(text_of(words[field]) for field in fields))

    async def roles(self) -> list[str]:
        """The roles that a site file may give this unit."""
        stores = await self._stores()
        inverts = bool(await self._models.among(points.AC_POWERS))
        found = {
            "meter": bool(await self._models.among(points.METER_POWERS)),
            "pv": await self._is_hybrid() if stores else inverts,
            "battery": stores,
        }
        return [role for role, present in found.items() if present]

    async def power_kw(self) -> float:
        """The AC output. On a hybrid that is PV plus battery."""
        return await self._models.value(points.AC_POWERS) / 1000

    async def pv_kw(self) -> float:
        if not await self._stores():
            return await self.power_kw()
        if inputs := (await self._inputs()).pv:
            return await self._pv_inputs_kw(inputs)
        return max(await self.power_kw() - await self.battery_kw(), 0.0)

    async def battery_kw(self) -> float:
        """Positive when it discharges."""
        if await self._models.among([BATTERY]):
            power_w = value_of(points.BATTERY_W, await self._models.read(BATTERY))
            if power_w is not None:
                return power_w / 1000
        inputs = await self._inputs()
        if inputs.battery:
            charge, discharge = inputs.battery
            charge_w = await self._models.value({MPPT: charge})
            return (await self._models.value({MPPT: discharge}, fresh=False) - charge_w) / 1000
        return await self.power_kw() - (await self._pv_inputs_kw(inputs.pv) if inputs.pv else 0.0)

    async def meter_kw(self) -> float:
        return await self._models.value(points.METER_POWERS) / 1000

    async def imported_kwh(self) -> float | None:
        """The meter's counter, as it was at the last `meter_kw`."""
        model = await self._models.first_of(points.IMPORT_COUNTERS)
        counted_wh = value_of(points.IMPORT_COUNTERS[model], await self._models.last_read(model))
        return counted_wh / 1000 if counted_wh else None

    async def available_kw(self) -> float:
        return await self._models.value({points.STATUS: points.AVAILABLE_W}) / 1000

    async def soc(self) -> float:
        return await self._models.value(points.SOCS) / 100

    async def can_expire(self) -> bool:
        """Whether the device ends a battery command by itself."""
        if not await self._takes_window():
            return await self._models.has(DER_CONTROLS, points.SETPOINT_REVERT_S)
        # Some Fronius firmware shows the timer and ignores it.
        return await self._models.has(STORAGE, points.WINDOW_REVERT_S) and not await self._fronius()

    async def set_window(
        self, min_kw: float, max_kw: float, valid_s: int, setpoint_kw: float = 0.0
    ) -> None:
        """A device that takes no window gets the power in it that is nearest `setpoint_kw`."""
        if await self._takes_window():
            await self._write_window(min_kw, max_kw, valid_s)
        else:
            await self._write_setpoint(min(max(setpoint_kw, min_kw), max_kw), valid_s)

    async def release_battery(self) -> None:
        if await self._takes_window():
            await self._models.write(STORAGE, {points.STORAGE_MODE: 0})
        else:
            await self._models.write(DER_CONTROLS, {points.SETPOINT_ENABLED: 0})

    async def limit_output(self, limit_kw: float, valid_s: int, battery_kw: float = 0.0) -> None:
        """Limits PV. A hybrid caps its AC output, so the battery's expected power is added."""
        if limit_kw == math.inf:
            await self.release_output()
            return
        if await self._is_hybrid():
            limit_kw += battery_kw
        rated_kw = await self._rated_kw()
        if limit_kw >= rated_kw:
            await self.release_output()
        else:
            await self._write_limit(100 * max(limit_kw, 0) / rated_kw, valid_s)

    async def release_output(self) -> None:
        if self._limiting:
            if await self._models.among([CONTROLS]):
                await self._models.write(CONTROLS, {points.LIMIT_ENABLED: 0})
            elif await self._models.among([DER_CONTROLS]):
                await self._models.write(DER_CONTROLS, {}, {points.DER_LIMIT_ENABLED: 0})
        self._limiting = False

    async def _write_window(self, min_kw: float, max_kw: float, valid_s: int) -> None:
        # Each command reads its model first, so it never writes where a model used to be.
        most_kw = await self._models.value({STORAGE: points.MOST_CHARGE_W}) / 1000
        if not most_kw:
            return
        if not await self._has_rates():
            raise RunError(f"{self._models.name} takes no battery command")
        discharge, charge = (max(min(100 * kw / most_kw, 100), -100) for kw in (max_kw, -min_kw))
        rates = {points.DISCHARGE_PERCENT: discharge, points.CHARGE_PERCENT: charge}
        optional = {
            points.WINDOW_DELAY_S: 0,
            points.WINDOW_REVERT_S: valid_s,
            points.WINDOW_RAMP_S: 0,
            points.GRID_CHARGING: 1,
        }
        await self._models.write(STORAGE, rates, optional)
        mode = points.LIMITS_CHARGE | points.LIMITS_DISCHARGE
        await self._models.write(STORAGE, {points.STORAGE_MODE: mode})

    async def _write_setpoint(self, battery_kw: float, valid_s: int) -> None:
        output_kw = battery_kw + (await self.pv_kw() if await self._is_hybrid() else 0.0)
        words = await self._models.read(DER_CONTROLS)
        if value_of(points.SETPOINT_W, words) is not None:
            mode, setpoint = points.IN_WATTS, {points.SETPOINT_W: 1000 * output_kw}
        elif value_of(points.SETPOINT_PERCENT, words) is not None:
            percent = max(min(100 * output_kw / await self._rated_kw(), 100), -100)
            mode, setpoint = points.IN_PERCENT, {points.SETPOINT_PERCENT: percent}
        else:
            raise RunError(f"{self._models.name} takes no battery command")
        timer = {points.SETPOINT_ENABLED_AFTER: 0, points.SETPOINT_REVERT_S: valid_s}
        await self._models.write(DER_CONTROLS, {}, timer)
        await self._models.write(DER_CONTROLS, setpoint, {points.SETPOINT_MODE: mode})
        await self._models.write(DER_CONTROLS, {points.SETPOINT_ENABLED: 1})

    async def _write_limit(self, percent: float, valid_s: int) -> None:
        model = await self._models.first_of([CONTROLS, DER_CONTROLS])
        words = await self._models.read(model)
        self._limiting = True
        if model == CONTROLS:
            limit = {points.LIMIT_PERCENT: percent, points.LIMIT_ENABLED: 1}
            timer = {points.LIMIT_DELAY_S: 0, points.LIMIT_REVERT_S: valid_s}
            await self._models.write(model, limit, timer | {points.LIMIT_RAMP_S: 0})
            return
        if value_of(points.DER_LIMIT_PERCENT, words) is None:
            raise RunError(f"{self._models.name} takes no output limit")
        timer = {points.DER_LIMIT_ENABLED_AFTER: 0, points.DER_LIMIT_REVERT_S: valid_s}
        await self._models.write(model, {points.DER_LIMIT_PERCENT: percent}, timer)
        await self._models.write(model, {points.DER_LIMIT_ENABLED: 1})

    async def _rated_kw(self) -> float:
        rated_w = await self._models.value(points.RATINGS, fresh=False)
        if not rated_w:
            raise RunError(f"{self._models.name} gives its rated power as 0")
        return rated_w / 1000

    async def _takes_window(self) -> bool:
        if await self._models.first_of([DER_CONTROLS, STORAGE]) == STORAGE:
            return True
        return await self._has_rates()

    async def _has_rates(self) -> bool:
        return await self._models.has(STORAGE, points.DISCHARGE_PERCENT, points.CHARGE_PERCENT)

    async def _stores(self) -> bool:
        """A PV inverter may list model 124 and leave it empty."""
        models = await self._models.among(points.SOCS)
        if models != [STORAGE]:
            return bool(models)
        return bool(value_of(points.MOST_CHARGE_W, await self._models.last_read(STORAGE)))

    async def _is_hybrid(self) -> bool:
        return await self._stores() and bool((await self._inputs()).pv)

    async def _fronius(self) -> bool:
        return (await self.identity()).maker.lower().startswith("fronius")

    async def _inputs(self) -> _Inputs:
        if not await self._models.among([MPPT]):
            return _Inputs([], [])
        modules = points.modules_of(await self._models.last_read(MPPT))
        inputs = [point for _, point in modules]
        # Fronius lists the battery last, as one module for each direction.
        if len(modules) >= 3 and (
            "discha" in modules[-1][0].lower() or (len(modules) >= 4 and await self._fronius())
        ):
            return _Inputs(inputs[:-2], inputs[-2:])
        return _Inputs(inputs, [])

    async def _pv_inputs_kw(self, inputs: list[Point]) -> float:
        """An input with no string on it has no value."""
        words = await self._models.read(MPPT)
        powers_w = [power for point in inputs if (power := value_of(point, words)) is not None]
        if not powers_w:
            raise self._models.no_value(MPPT, inputs[0])
        return sum(powers_w) / 1000
