"""A SunSpec device: found by walking its models, then read and commanded."""

from collections.abc import Sequence

from sunkeep.devices import sunspec_map as points
from sunkeep.devices.link import Link, RefusedError
from sunkeep.devices.sunspec_map import Point, counter_of, value_of, word_for
from sunkeep.errors import RunError

MAX_MODELS = 64
_WORDS_IN_USE = 55


class SunSpec:
    def __init__(self, link: Link, unit: int) -> None:
        self._link, self._unit = link, unit
        self._name = f"{link.name} unit {unit}"
        self._models: dict[int, tuple[int, int]] = {}
        self._last_read: dict[int, list[int]] = {}
        self._limiting = True  # Unknown until the first write, so assume the worst.

    async def power_kw(self) -> float:
        return await self._value(points.INVERTERS, points.INVERTER_W) / 1000

    async def meter_kw(self) -> float:
        return await self._value(points.METERS, points.METER_W) / 1000

    async def imported_kwh(self) -> float | None:
        """The meter's counter, as it was at the last `meter_kw`."""
        counted_wh = counter_of(
            points.IMPORTED_WH, await self._settings(await self._first_of(points.METERS))
        )
        return counted_wh and counted_wh / 1000

    async def available_kw(self) -> float:
        return await self._value([points.STATUS], points.AVAILABLE_W) / 1000

    async def soc(self) -> float:
        return await self._value([points.STORAGE], points.SOC_PERCENT) / 100

    async def set_window(self, min_kw: float, max_kw: float, valid_s: int) -> None:
        words = await self._settings(points.STORAGE)
        most_kw = self._required(points.MOST_CHARGE_W, words) / 1000
        if not most_kw:
            return
        discharge, charge = (max(min(100 * kw / most_kw, 100), -100) for kw in (max_kw, -min_kw))
        rates = [
            word_for(points.DISCHARGE_PERCENT, words, discharge),
            word_for(points.CHARGE_PERCENT, words, charge),
        ]
        timers = [0, word_for(points.WINDOW_REVERT_S, words, valid_s), 0]
        await self._write(points.STORAGE, points.DISCHARGE_PERCENT, [*rates, *timers, 1])
        await self._write(
            points.STORAGE, points.STORAGE_MODE, [points.LIMITS_CHARGE | points.LIMITS_DISCHARGE]
        )

    async def release_battery(self) -> None:
        await self._write(points.STORAGE, points.STORAGE_MODE, [0])

    async def limit_output(self, limit_kw: float, valid_s: int) -> None:
        rated_kw = self._required(points.RATED_W, await self._settings(points.NAMEPLATE)) / 1000
        if limit_kw >= rated_kw:
            await self.release_output()
            return
        words = await self._settings(points.CONTROLS)
        percent = word_for(points.LIMIT_PERCENT, words, 100 * limit_kw / rated_kw)
        timers = [0, word_for(points.LIMIT_REVERT_S, words, valid_s), 0]
        self._limiting = True
        await self._write(points.CONTROLS, points.LIMIT_PERCENT, [percent, *timers, 1])

    async def release_output(self) -> None:
        if self._limiting and points.CONTROLS in await self._discover():
            await self._write(points.CONTROLS, points.LIMIT_ENABLED, [0])
        self._limiting = False

    async def _value(self, models: Sequence[int], point: Point) -> float:
        return self._required(point, await self._read(await self._first_of(models)))

    def _required(self, point: Point, words: list[int]) -> float:
        value = value_of(point, words) if len(words) > max(point.offset, point.scale or 0) else None
        if value is None:
            raise RunError(
                f"{self._name} has no value at offset {point.offset} of model {words[0]}"
            )
        return value

    async def _settings(self, model: int) -> list[int]:
        """A model's registers as last read, for its ratings and scale factors."""
        return self._last_read.get(model) or await self._read(await self._first_of([model]))

    async def _read(self, model: int) -> list[int]:
        address, length = self._models[model]
        count = min(length + 2, _WORDS_IN_USE)
        self._last_read[model] = await self._link.read(self._unit, address, count)
        return self._last_read[model]

    async def _write(self, model: int, first: Point, words: list[int]) -> None:
        address, _ = self._models[await self._first_of([model])]
        await self._link.write(self._unit, address + first.offset, words)

    async def _first_of(self, models: Sequence[int]) -> int:
        found = await self._discover()
        for model in models:
            if model in found:
                return model
        raise RunError(f"{self._name} has no SunSpec model {' or '.join(map(str, models))}")

    async def _discover(self) -> dict[int, tuple[int, int]]:
        if not self._models:
            found: dict[int, tuple[int, int]] = {}
            address = await self._find_base() + 2
            for _ in range(MAX_MODELS):
                model, length = await self._link.read(self._unit, address, 2)
                if model == points.END or address + length > 0xFFFF - 3:
                    break
                found.setdefault(model, (address, length))
                address += 2 + length
            self._models = found
        return self._models

    async def _find_base(self) -> int:
        for base in points.BASES:
            try:
                if await self._link.read(self._unit, base, 2) == points.MARKER:
                    return base
            except RefusedError:
                continue
        raise RunError(f"{self._name} is not a SunSpec device")
