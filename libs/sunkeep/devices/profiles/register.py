"""One register of a profile, and the step between its words and its value."""

import math
import struct
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from sunkeep.core.site.fields import Name, Section, mistake

_FORMATS = {
    **{"coil": "H", "u16": "H", "i16": "h", "u32": "I", "i32": "i"},
    **{"u64": "Q", "i64": "q", "f32": "f"},
}


def _parse_hex(given: Any) -> Any:
    if isinstance(given, str) and given.lower().startswith("0x"):
        try:
            return int(given, 16)
        except ValueError:
            raise ValueError(f"'{given}' is not a hex number. Write it as 0xE004.") from None
    return given


Whole = Annotated[int, BeforeValidator(_parse_hex)]
WordOrder = Literal["high-first", "low-first"]


class Register(Section):
    """Its value is count x `scale` x 10 ^ (the value of the register named by `scale_factor`).

    A `no_value` marker is a bit pattern, high word first.
    """

    address: Annotated[Whole, Field(ge=0, le=0xFFFF)]
    type: Literal["coil", "u16", "i16", "u32", "i32", "u64", "i64", "f32"]
    scale: float = 1.0
    scale_factor: Name | None = None
    word_order: WordOrder | None = None
    no_value: tuple[Annotated[Whole, Field(ge=0)], ...] = ()
    access: Literal["read", "write", "read-write"] = "read"
    read_function: Annotated[int, Field(ge=3, le=4)] = 3
    write_function: int = 16
    flash: bool = False
    deadband: Annotated[float, Field(ge=0)] = 0.0
    one_source: bool = False

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.scale:
            raise mistake("this is the value of one count, and cannot be 0.", "scale")
        if self.address + self.size > 0x10000:
            raise mistake("this register would end after 65535. Lower it.", "address")
        if self.write_function not in ((6, 16) if self.size == 1 else (16,)):
            raise mistake("write 16, or 6 for a 16-bit register.", "write_function")
        if self.flash and self.access != "read-write":
            message = "a stored register is read before it is written. Add `access: read-write`."
            raise mistake(message, "flash")
        if self.deadband and not self.flash:
            raise mistake("this is for stored registers. Add `flash: true`.", "deadband")
        if self.scale_factor and self.access != "read":
            raise mistake("a register that is written needs a fixed `scale`.", "scale_factor")
        return self

    @property
    def size(self) -> int:
        return struct.calcsize(self._format) // 2

    @property
    def _format(self) -> str:
        return ">" + _FORMATS[self.type]

    def value_of(self, words: list[int], order: WordOrder) -> float | None:
        """None if the device has no value."""
        data = struct.pack(f">{self.size}H", *self._ordered(words, order))
        (count,) = struct.unpack(self._format, data)
        if int.from_bytes(data) in self.no_value or not math.isfinite(count):
            return None
        return float(count * self.scale)

    def words_for(self, value: float, order: WordOrder) -> list[int]:
        """A value that does not fit is cut to the type's range: a wrapped one would flip sign."""
        count = value / self.scale + 0.0  # The sum turns -0.0 into 0.0.
        if self.type == "f32":
            count = min(max(count, -3e38), 3e38)
        else:
            span = 2 ** (16 * self.size)
            lowest = -span // 2 if self.type.startswith("i") else 0
            count = round(min(max(count, lowest), lowest + span - 1))
        words = struct.unpack(f">{self.size}H", struct.pack(self._format, count))
        return self._ordered(list(words), order)

    def _ordered(self, words: list[int], order: WordOrder) -> list[int]:
        return words[::-1] if (self.word_order or order) == "low-first" else words
