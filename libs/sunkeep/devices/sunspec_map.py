"""The SunSpec points in use. Offsets count from a model's ID register."""

import math
import struct
from typing import Literal, NamedTuple

MARKER = [0x5375, 0x6E53]  # "SunS"
BASES = (40000, 0, 50000)
END = 0xFFFF

_Kind = Literal["u16", "i16", "u32", "i32", "acc32", "f32"]


class _Form(NamedTuple):
    code: str
    missing: float
    lowest: float
    highest: float


_FORMS: dict[_Kind, _Form] = {
    "u16": _Form(">H", 0xFFFF, 0, 0xFFFE),
    "i16": _Form(">h", -0x8000, -0x7FFF, 0x7FFF),
    "u32": _Form(">I", 0xFFFF_FFFF, 0, 0xFFFF_FFFE),
    "i32": _Form(">i", -0x8000_0000, -0x7FFF_FFFF, 0x7FFF_FFFF),
    "acc32": _Form(">I", 0, 0, 0xFFFF_FFFF),
    "f32": _Form(">f", math.nan, -math.inf, math.inf),
}


class Point(NamedTuple):
    """`scale` is the offset of its scale factor. The high word comes first."""

    offset: int
    scale: int | None = None
    kind: _Kind = "u16"


COMMON, NAMEPLATE, SETTINGS, STATUS, CONTROLS, STORAGE, MPPT = 1, 120, 121, 122, 123, 124, 160
DER_AC, DER_RATINGS, DER_CONTROLS, DER_STORAGE, BATTERY = 701, 702, 704, 713, 802

MAKER, MODEL, VERSION, SERIAL_NUMBER = slice(2, 18), slice(18, 34), slice(42, 50), slice(50, 66)

INVERTER_W = Point(14, 15, "i16")
METER_W = Point(18, 22, "i16")
IMPORTED_WH = Point(46, 54, "acc32")
RATED_W = Point(3, 4)
AVAILABLE_W = Point(31, 32)
SOC_PERCENT = Point(8, 22)
BATTERY_W = Point(47, 63, "i16")

# Where each quantity may be found, by model, best first.
AC_POWERS = {
    **dict.fromkeys((101, 102, 103), INVERTER_W),
    **dict.fromkeys((111, 112, 113), Point(22, kind="f32")),
    DER_AC: Point(10, 116, "i16"),
}
METER_POWERS = {
    **dict.fromkeys((201, 202, 203), METER_W),
    **dict.fromkeys((211, 212, 213), Point(28, kind="f32")),
}
IMPORT_COUNTERS = {
    **dict.fromkeys((201, 202, 203), IMPORTED_WH),
    **dict.fromkeys((211, 212, 213), Point(68, kind="f32")),
}
SOCS = {STORAGE: SOC_PERCENT, DER_STORAGE: Point(4, 8), BATTERY: Point(11, 56)}
RATINGS = {SETTINGS: Point(2, 22), NAMEPLATE: RATED_W, DER_RATINGS: Point(2, 45)}

# Model 123.
LIMIT_PERCENT = Point(5, 23)
LIMIT_DELAY_S = Point(6)
LIMIT_REVERT_S = Point(7)
LIMIT_RAMP_S = Point(8)
LIMIT_ENABLED = Point(9)

# Model 124.
MOST_CHARGE_W = Point(2, 18)
STORAGE_MODE = Point(5)
DISCHARGE_PERCENT = Point(12, 25, "i16")
CHARGE_PERCENT = Point(13, 25, "i16")
WINDOW_DELAY_S = Point(14)
WINDOW_REVERT_S = Point(15)
WINDOW_RAMP_S = Point(16)
GRID_CHARGING = Point(17)
LIMITS_CHARGE, LIMITS_DISCHARGE = 1, 2

# Model 704.
DER_LIMIT_ENABLED = Point(14)
DER_LIMIT_PERCENT = Point(15, 54)
DER_LIMIT_ENABLED_AFTER = Point(17)
DER_LIMIT_REVERT_S = Point(18, kind="u32")
SETPOINT_ENABLED = Point(22)
SETPOINT_MODE = Point(23)
SETPOINT_W = Point(24, 55, "i32")
SETPOINT_PERCENT = Point(28, 56, "i16")
SETPOINT_ENABLED_AFTER = Point(30)
SETPOINT_REVERT_S = Point(31, kind="u32")
IN_PERCENT, IN_WATTS = 0, 1

_FIRST_MODULE, _MODULE_WORDS = 10, 20


def modules_of(words: list[int]) -> list[tuple[str, Point]]:
    """The label and the power point of each DC input in model 160."""
    starts = range(_FIRST_MODULE, len(words) - _MODULE_WORDS + 1, _MODULE_WORDS)
    return [(text_of(words[start + 1 : start + 9]), Point(start + 11, 4)) for start in starts]


def text_of(words: list[int]) -> str:
    text = _bytes(words).split(b"\0")[0].decode(errors="replace")
    return "".join(filter(str.isprintable, text)).strip()


def value_of(point: Point, words: list[int]) -> float | None:
    """A point's value among its model's registers, or None if the device has none."""
    form, factor = _FORMS[point.kind], _factor(point, words)
    size = struct.calcsize(form.code) // 2
    own = words[point.offset : point.offset + size]
    if len(own) < size or factor is None:
        return None
    count: float = struct.unpack(form.code, _bytes(own))[0]
    return count * factor if math.isfinite(count) and count != form.missing else None


def has_scale(point: Point, words: list[int]) -> bool:
    return _factor(point, words) is not None


def words_for(point: Point, words: list[int], value: float) -> list[int]:
    """The registers that hold `value`, at the scale factor in `words`."""
    form = _FORMS[point.kind]
    count = round(min(max(value / (_factor(point, words) or 1), form.lowest), form.highest))
    data = struct.pack(form.code, count)
    return list(struct.unpack(f">{len(data) // 2}H", data))


def _factor(point: Point, words: list[int]) -> float | None:
    if point.scale is None:
        return 1.0
    exponent = value_of(Point(point.scale, kind="i16"), words)
    return 10.0**exponent if exponent is not None and abs(exponent) <= 10 else None


def _bytes(words: list[int]) -> bytes:
    return struct.pack(f">{len(words)}H", *words)
