"""The register image of a simulated SunSpec device."""

import math

from sunkeep.devices import sunspec_map as points
from sunkeep.devices.sunspec_map import Point, value_of, word_for

_LENGTHS = {1: 66, 103: 50, 120: 26, 122: 44, 123: 24, 124: 24, 203: 105}
_TEXT_OFFSETS = {"maker": 2, "model": 18}


class Registers:
    """Points that are never set read as zero."""

    def __init__(self, name: str, models: list[int]) -> None:
        self.words = list(points.MARKER)
        self._starts = {}
        for model in (points.COMMON, *models):
            self._starts[model] = len(self.words)
            self.words += [model, _LENGTHS[model], *[0] * _LENGTHS[model]]
        self.words += [points.END, 0]
        for field, text in (("maker", "Sunkeep"), ("model", f"Simulated {name}")):
            data = text.encode().ljust(32, b"\0")
            first = self._starts[points.COMMON] + _TEXT_OFFSETS[field]
            self.words[first : first + 16] = [
                int.from_bytes(data[n : n + 2]) for n in range(0, 32, 2)
            ]

    def index(self, model: int, point: Point) -> int:
        return self._starts[model] + point.offset

    def get(self, model: int, point: Point) -> float:
        return value_of(point, self._model(model)) or 0.0

    def set(self, model: int, point: Point, value: float, exponent: int | None = None) -> None:
        """With no exponent, the scale factor is the finest at which the value fits."""
        if point.scale is not None:
            if exponent is None:
                exponent = math.ceil(math.log10(max(abs(value), 300) / 32000))
            self.words[self._starts[model] + point.scale] = exponent & 0xFFFF
        self.words[self.index(model, point)] = word_for(point, self._model(model), value)

    def set_counter(self, model: int, point: Point, count: int) -> None:
        first = self.index(model, point)
        self.words[first : first + 2] = divmod(count % 2**32, 2**16)

    def _model(self, model: int) -> list[int]:
        return self.words[self._starts[model] : self._starts[model] + _LENGTHS[model] + 2]
