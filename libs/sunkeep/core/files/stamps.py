"""Reads ISO 8601 timestamps as a block of bytes, when all of them are written in the same way."""

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sunkeep.core.series import Ints
from sunkeep.core.times import DAY_S, HOUR_S, MINUTE_S

_LAYOUT = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?P<seconds>:\d\d)?(?P<zone>Z|[+-]\d\d:\d\d)?")
_YEARS = 1900, 2200

Characters = NDArray[np.uint8]


class Stamps(NamedTuple):
    """Seconds since 1970: in UTC with offsets, and on the local clock without."""

    moments_s: Ints
    have_offsets: bool


def uniform_stamps(texts: NDArray[Any]) -> Stamps | None:
    """None unless each text is a valid moment in the layout of the first."""
    layout = _LAYOUT.fullmatch(str(texts[0]))
    if not layout:
        return None
    try:
        # One character more than the layout, so that a longer text is seen and not cut to fit.
        block = texts.astype(f"S{layout.end() + 1}")
        return _parse(block.view(np.uint8).reshape(len(texts), -1).T.copy(), layout)
    except ValueError:
        return None


def _parse(characters: Characters, layout: re.Match[str]) -> Stamps:
    """`characters` has a row for each place in the layout, and a column for each text."""
    for row in characters:
        _check_kind(row)

    def field(place: int, least: int, most: int, width: int = 2) -> Ints:
        number = np.zeros(characters.shape[1], np.int64)
        for row in characters[place : place + width]:
            number *= 10
            number += row - ord("0")
        if number.min() < least or number.max() > most:
            raise ValueError("out of range")
        return number

    days = _days(field(0, *_YEARS, width=4), field(5, 1, 12), field(8, 1, 31))
    moments_s = days * DAY_S + field(11, 0, 23) * HOUR_S + field(14, 0, 59) * MINUTE_S
    if layout["seconds"]:
        moments_s += field(17, 0, 59)
    if layout["zone"] not in (None, "Z"):
        sign = layout.start("zone")
        offsets_s = field(sign + 1, 0, 23) * HOUR_S + field(sign + 4, 0, 59) * MINUTE_S
        moments_s -= -offsets_s if characters[sign, 0] == ord("-") else offsets_s
    return Stamps(moments_s, bool(layout["zone"]))


def _check_kind(row: Characters) -> None:
    least, most = row.min(), row.max()
    if least != most and (least < ord("0") or most > ord("9")):
        raise ValueError("neither all digits nor all the same")


def _days(year: Ints, month: Ints, day: Ints) -> Ints:
    first, last = _YEARS
    months = np.arange(f"{first}-01", f"{last + 1}-02", dtype="datetime64[M]")
    firsts = months.astype("datetime64[D]").astype(np.int64)
    index = (year - first) * 12 + month - 1
    days: Ints = firsts[index] + day - 1
    if (days >= firsts[index + 1]).any():
        raise ValueError("past the end of the month")
    return days
