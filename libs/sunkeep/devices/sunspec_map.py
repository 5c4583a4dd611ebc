"""The SunSpec points in use. Offsets count from a model's ID register."""

from typing import NamedTuple

MARKER = [0x5375, 0x6E53]  # "SunS"
BASES = (40000, 0, 50000)
END = 0xFFFF


class Point(NamedTuple):
    """A 16-bit point. `scale` is the offset of its scale factor."""

    offset: int
    scale: int | None = None
    signed: bool = False

    @property
    def missing(self) -> int:
        return 0x8000 if self.signed else 0xFFFF


COMMON, NAMEPLATE, STATUS, CONTROLS, STORAGE = 1, 120, 122, 123, 124
INVERTERS = (101, 102, 103)
METERS = (201, 202, 203)

INVERTER_W = Point(14, 15, signed=True)
METER_W = Point(18, 22, signed=True)
IMPORTED_WH = Point(46, 54)  # Two registers, high word first.
RATED_W = Point(3, 4)
AVAILABLE_W = Point(31, 32)

LIMIT_PERCENT = Point(5, 23)
LIMIT_REVERT_S = Point(7)
LIMIT_ENABLED = Point(9)

MOST_CHARGE_W = Point(2, 18)
STORAGE_MODE = Point(5)
SOC_PERCENT = Point(8, 22)
DISCHARGE_PERCENT = Point(12, 25, signed=True)
CHARGE_PERCENT = Point(13, 25, signed=True)
WINDOW_REVERT_S = Point(15)
GRID_CHARGING = Point(17)
LIMITS_CHARGE, LIMITS_DISCHARGE = 1, 2


def _signed(word: int) -> int:
    return word - 0x10000 if word & 0x8000 else word


def _factor(point: Point, words: list[int]) -> float | None:
    exponent = 0 if point.scale is None else _signed(words[point.scale])
    return 10.0**exponent if abs(exponent) <= 10 else None


def value_of(point: Point, words: list[int]) -> float | None:
    """A point's value among its model's registers, or None if the device has none."""
    word, factor = words[point.offset], _factor(point, words)
    if word == point.missing or factor is None:
        return None
    return (_signed(word) if point.signed else word) * factor


def counter_of(point: Point, words: list[int]) -> float | None:
    """A 32-bit counter's value. A counter that reads 0 is not implemented."""
    if len(words) <= (point.scale or 0):
        return None
    count, factor = words[point.offset] << 16 | words[point.offset + 1], _factor(point, words)
    return count * factor if count and factor else None


def word_for(point: Point, words: list[int], value: float) -> int:
    """The register that holds `value`, at the scale factor in `words`."""
    count = round(value / (_factor(point, words) or 1))
    lowest, highest = (-0x7FFF, 0x7FFF) if point.signed else (0, 0xFFFE)
    return min(max(count, lowest), highest) & 0xFFFF
