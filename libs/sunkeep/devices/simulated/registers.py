"""The register image of a simulated SunSpec device."""

import math

from sunkeep.devices import sunspec_map as points
from sunkeep.devices.sunspec_map import Point, value_of, words_for

# A letter for each register of a model, for the word that says "not implemented" there:
# in an unsigned point, in a signed point or scale factor, and in a counter or text.
_NO_VALUE = {"u": 0xFFFF, "s": 0x8000, "0": 0}
_LAYOUTS = {
    1: "0" * 64 + "u" + "s",
    103: "uuuusuuuuuusssusssssss00susussssssssuuuuuuuuuuuuuu",
    120: "uusussssssussssssususususs",
    122: "uuu000000000000000000000000ssusuuuu0000uuuus",
    123: "uuuuuuuusuuuusssuuuuusss",
    124: "uuuuuuuuuussuuuussssssss",
    203: "s" * 36 + "0" * 16 + "s" + "0" * 16 + "s" + "0" * 32 + "s" + "u" * 2,
}


class Registers:
    """Points that are never set read as "not implemented"."""

    def __init__(self, name: str, models: list[int]) -> None:
        self.words = list(points.MARKER)
        self._starts = {}
        for model in (points.COMMON, *models):
            self._starts[model] = len(self.words)
            self.words += [
                model,
                len(_LAYOUTS[model]),
                *map(_NO_VALUE.__getitem__, _LAYOUTS[model]),
            ]
        self.words += [points.END, 0]
        for field, text in ((points.MAKER, "Sunkeep"), (points.MODEL, f"Simulated {name}")):
            data = text.encode().ljust(32, b"\0")
            first = self._starts[points.COMMON] + field.start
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
        first, words = self.index(model, point), words_for(point, self._model(model), value)
        self.words[first : first + len(words)] = words

    def set_counter(self, model: int, point: Point, count: int) -> None:
        self.set(model, point, count % 2**32, 0)

    def _model(self, model: int) -> list[int]:
        return self.words[self._starts[model] : self._starts[model] + len(_LAYOUTS[model]) + 2]
