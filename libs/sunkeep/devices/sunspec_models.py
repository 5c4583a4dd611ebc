"""The chain of models in one SunSpec unit: found by walking it, then read and written."""

from collections.abc import Iterable, Mapping

from sunkeep.devices import sunspec_map as points
from sunkeep.devices.link import Link, RefusedError
from sunkeep.devices.sunspec_map import Point, has_scale, value_of, words_for
from sunkeep.errors import RunError

MAX_MODELS = 64
_MOST_WORDS = 125  # In one Modbus reply.


class Models:
    def __init__(self, link: Link, unit: int) -> None:
        self._link, self._unit = link, unit
        self.name = f"{link.name} unit {unit}"
        self._places: dict[int, tuple[int, int]] = {}
        self._last_read: dict[int, list[int]] = {}

    async def among(self, models: Iterable[int]) -> list[int]:
        found = await self._discover()
        return [model for model in models if model in found]

    async def first_of(self, models: Iterable[int]) -> int:
        if found := await self.among(models):
            return found[0]
        self._forget()  # A device that is starting up may list only some of its models.
        raise RunError(f"{self.name} has no SunSpec model {' or '.join(map(str, models))}")

    async def address_of(self, model: int) -> int:
        await self.first_of([model])
        return self._places[model][0]

    async def read(self, model: int) -> list[int]:
        await self.first_of([model])
        address, length = self._places[model]
        # Only the modules of model 160 put a point in use beyond one reply.
        end = address + (length + 2 if model == points.MPPT else min(length + 2, _MOST_WORDS))
        words = []
        for first in range(address, end, _MOST_WORDS):
            words += await self._link.read(self._unit, first, min(end - first, _MOST_WORDS))
        if words[:2] != [model, length]:
            self._forget()  # An update or a setting can move the models.
            raise RunError(f"{self.name} no longer has model {model} at {address}")
        self._last_read[model] = words
        return words

    async def last_read(self, model: int) -> list[int]:
        return self._last_read.get(model) or await self.read(model)

    async def has(self, model: int, *wanted: Point) -> bool:
        if not await self.among([model]):
            return False
        words = await self.last_read(model)
        return all(value_of(point, words) is not None for point in wanted)

    async def value(self, sources: Mapping[int, Point], fresh: bool = True) -> float:
        """The value from the first model that has one."""
        first = await self.first_of(sources)
        for model in await self.among(sources):
            words = await (self.read(model) if fresh else self.last_read(model))
            if (value := value_of(sources[model], words)) is not None:
                return value
            self._last_read.pop(model, None)
        raise self.no_value(first, sources[first])

    def no_value(self, model: int, point: Point) -> RunError:
        return RunError(f"{self.name} has no value at offset {point.offset} of model {model}")

    async def write(
        self, model: int, needed: Mapping[Point, float], optional: Mapping[Point, float] = {}
    ) -> None:
        """Optional points that the device lacks are left out. Neighbours share a request."""
        words = await self.last_read(model)
        for point in needed:
            if point.offset >= len(words) or not has_scale(point, words):
                raise self.no_value(model, point)
        values = {p: value for p, value in optional.items() if value_of(p, words) is not None}
        runs: list[tuple[int, list[int]]] = []
        for point, value in sorted({**values, **needed}.items(), key=lambda item: item[0].offset):
            if not runs or runs[-1][0] + len(runs[-1][1]) != point.offset:
                runs.append((point.offset, []))
            runs[-1][1].extend(words_for(point, words, value))
        address = await self.address_of(model)
        for offset, run in runs:
            await self._link.write(self._unit, address + offset, run)

    def _forget(self) -> None:
        self._places, self._last_read = {}, {}

    async def _discover(self) -> dict[int, tuple[int, int]]:
        if not self._places:
            found: dict[int, tuple[int, int]] = {}
            address = await self._find_base() + 2
            for _ in range(MAX_MODELS):
                model, length = await self._link.read(self._unit, address, 2)
                if model in (points.END, 0) or address + length > 0xFFFF - 3:
                    break
                found.setdefault(model, (address, length))
                address += 2 + length
            self._places = found
        return self._places

    async def _find_base(self) -> int:
        for base in points.BASES:
            try:
                if await self._link.read(self._unit, base, 2) == points.MARKER:
                    return base
            except RefusedError:
                continue
        raise RunError(f"{self.name} is not a SunSpec device")
