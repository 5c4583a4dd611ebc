"""A CSV file with a `timestamp` column and columns of numbers."""

import io
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sunkeep.core.files.stamps import Stamps, uniform_stamps
from sunkeep.core.files.text import read_text
from sunkeep.core.series import Bools, Floats, Ints
from sunkeep.core.times import DAY_S
from sunkeep.errors import InputError, suggest

MAX_TABLE_BYTES = 400_000_000
MAX_SPAN_YEARS = 30
_FIRST_ROW_LINE = 2


class Table(NamedTuple):
    """Rows in time order. `lines` are their line numbers in the file."""

    path: Path
    moments_s: Ints
    lines: Ints
    cells: pd.DataFrame

    def numbers(self, column: str) -> Floats:
        if column not in self.cells:
            cure = suggest(column, self.cells.columns)
            raise InputError(f"there is no column '{column}'. {cure}", self.path, 1)
        cells = self.cells[column]
        numbers = pd.to_numeric(cells, errors="coerce").to_numpy(np.float64)
        if (wrong := ~np.isfinite(numbers) & cells.notna().to_numpy()).any():
            message = f"{column} is '{cells[wrong].iloc[0]}'. Write a number, or leave it blank."
            raise self.error(message, wrong)
        return numbers

    def error(self, message: str, rows: Bools) -> InputError:
        return InputError(message, self.path, int(self.lines[rows.argmax()]))


def read_table(path: Path, zone: str) -> Table:
    cells = _read_cells(path)
    lines = cells.index.to_numpy() + _FIRST_ROW_LINE
    moments_s = _moments(cells.pop("timestamp").astype(str), zone, path)
    order = np.argsort(moments_s, kind="stable")
    table = Table(path, moments_s[order], lines[order], cells.iloc[order])
    if (twice := np.r_[False, np.diff(table.moments_s) == 0]).any():
        raise table.error("this timestamp comes twice. Remove one of its rows.", twice)
    if (far := np.abs(table.moments_s - np.median(moments_s)) > MAX_SPAN_YEARS * 183 * DAY_S).any():
        raise table.error(f"the rows span over {MAX_SPAN_YEARS} years. Check this date.", far)
    return table


def interval_ends(starts_s: Ints) -> Ints:
    """Each row lasts until the next, unless that is far later than for the rows around it."""
    spacings_s = np.diff(starts_s)
    if len(spacings_s) > 1:
        around_s = np.maximum(np.r_[0, spacings_s[:-1]], np.r_[spacings_s[1:], 0])
        spacings_s = np.where(spacings_s > 1.5 * around_s, around_s, spacings_s)
    ends_s: Ints = starts_s + np.r_[spacings_s, spacings_s[-1]]
    return ends_s


def _read_cells(path: Path) -> pd.DataFrame:
    text = io.BytesIO(read_text(path, MAX_TABLE_BYTES).encode())
    try:
        cells = pd.read_csv(text, skip_blank_lines=False, skipinitialspace=True, low_memory=False)
    except ValueError as error:
        message = f"not a comma-separated table ({str(error).strip()}). Check the file."
        raise InputError(message, path) from None
    cells.columns = pd.Index([str(name).strip().lower() for name in cells.columns])
    if "timestamp" not in cells or not cells.columns.is_unique:
        message = "the first line must name each column once, 'timestamp' too, with commas between."
        raise InputError(message, path, 1)
    if not isinstance(cells.index, pd.RangeIndex):
        message = "the rows have more values than the header. Write decimals with a point."
        raise InputError(message, path, _FIRST_ROW_LINE)
    cells = cells.dropna(how="all")
    if len(cells) < 2:
        raise InputError("there are fewer than two rows of data. Add more.", path)
    return cells


def _moments(stamps: "pd.Series[str]", zone: str, path: Path) -> Ints:
    moments_s, have_offsets = uniform_stamps(np.asarray(stamps)) or _any_stamps(stamps, path)
    if have_offsets:
        return moments_s
    clock = pd.DatetimeIndex(moments_s.astype("datetime64[s]"))
    # Of the hour that comes twice in autumn, the first is summer time.
    first = ~clock.duplicated(keep="first" if clock[0] < clock[-1] else "last")
    moments = clock.tz_localize(zone, ambiguous=first, nonexistent="NaT")
    if moments.hasnans:
        cure = f"does not exist in {zone}. Add the UTC offsets."
        raise _bad_stamp(stamps, moments.isna(), cure, path)
    return _seconds(moments)


def _any_stamps(stamps: "pd.Series[str]", path: Path) -> Stamps:
    moments = pd.DatetimeIndex(pd.to_datetime(stamps, utc=True, format="ISO8601", errors="coerce"))
    if moments.hasnans:
        cure = "is not understood. Write it as 2024-03-31T14:00:00+02:00."
        raise _bad_stamp(stamps, moments.isna(), cure, path)
    has_offset = stamps.str.contains(r":.*(?:Z|[+-]\d\d(?::?\d\d)?)\s*$").to_numpy(bool)
    if has_offset.any() and not has_offset.all():
        cure = "has no UTC offset, and others have one. Add it."
        raise _bad_stamp(stamps, ~has_offset, cure, path)
    return Stamps(_seconds(moments), bool(has_offset.any()))


def _seconds(moments: pd.DatetimeIndex) -> Ints:
    return moments.as_unit("s").to_numpy("datetime64[s]").astype(np.int64)


def _bad_stamp(stamps: "pd.Series[str]", rows: ArrayLike, cure: str, path: Path) -> InputError:
    row = int(np.argmax(np.asarray(rows)))
    line = int(stamps.index[row]) + _FIRST_ROW_LINE
    return InputError(f"the timestamp '{stamps.iloc[row]}' {cure}", path, line)
