"""A history file: `timestamp, load_kw, pv_kw`."""

from pathlib import Path

import numpy as np

from sunkeep.core.files.table import Table, interval_ends, read_table
from sunkeep.core.series import MIN_COVER, Floats, History, Intervals
from sunkeep.core.times import HOUR_S, MINUTE_S, ceil_to, floor_to
from sunkeep.errors import InputError

MAX_STEPS = 20_000_000
MAX_POWER_KW = 1000
IRREGULAR_STEP_S = 300
LONGEST_HOLD_S = 900


def read_history(path: Path, zone: str) -> History:
    """Load and PV on a regular grid. Gaps stay NaN, and a negative power counts as zero."""
    table = read_table(path, zone)
    load_kw, pv_kw = (_power(table, column) for column in ("load_kw", "pv_kw"))
    moments_s, first_s = table.moments_s, int(table.moments_s[0])
    spacings_s, counts = np.unique(np.diff(moments_s), return_counts=True)
    usual_s = int(spacings_s[counts.argmax()])
    if usual_s > HOUR_S:
        message = f"the rows are {usual_s / HOUR_S:g} hours apart. Use hourly data or finer."
        raise InputError(message, path)
    step_s = int(np.gcd.reduce(spacings_s))
    on_grid = step_s == usual_s or step_s % MINUTE_S == 0
    if on_grid and HOUR_S % step_s == 0 and first_s % min(step_s, MINUTE_S) == 0:
        ends_s = interval_ends(moments_s) if step_s != usual_s else moments_s + step_s
    else:
        step_s = IRREGULAR_STEP_S
        first_s = floor_to(first_s, step_s)
        holds_s = np.minimum(np.diff(moments_s), max(usual_s, LONGEST_HOLD_S))
        ends_s = moments_s + np.r_[holds_s, usual_s]
    count = ceil_to(int(ends_s[-1]) - first_s, step_s) // step_s
    if count > MAX_STEPS:
        raise InputError(f"more than {MAX_STEPS:,} steps. Use a shorter period.", path)
    if np.array_equal(moments_s, first_s + step_s * np.arange(count)) and step_s == usual_s:
        return History(first_s, step_s, load_kw, pv_kw)
    load_kw, pv_kw = (
        Intervals(moments_s, ends_s, values).means(first_s, step_s, count, MIN_COVER)
        for values in (load_kw, pv_kw)
    )
    return History(first_s, step_s, load_kw, pv_kw)


def _power(table: Table, column: str) -> Floats:
    power_kw = table.numbers(column)
    if np.isnan(power_kw).all():
        raise InputError(f"the column {column} is empty. Fill it, with 0 for none.", table.path)
    if (huge := power_kw >= MAX_POWER_KW).any():
        message = f"{column} is {power_kw[huge][0]:g}. If that is in W, divide the column by 1000."
        raise table.error(message, huge)
    return np.maximum(power_kw, 0.0)
