"""A price file: `timestamp` and a price per kWh."""

from pathlib import Path

import numpy as np
import pandas as pd

from sunkeep.core.files.table import Table, interval_ends, read_table
from sunkeep.core.prices import local_clock
from sunkeep.core.series import Ints, PriceSeries
from sunkeep.core.site.model import Site
from sunkeep.core.site.tariff import Rate
from sunkeep.core.times import DAY_S, at_local
from sunkeep.errors import InputError


def existing(site: Site, path: Path, *keys: str) -> Path:
    """`path`, or an error on the line of the site file that names it."""
    if not path.is_file():
        raise site.error(f"there is no file {path}. Paths are relative to the site file.", *keys)
    return path


def read_price_files(site: Site) -> dict[str, PriceSeries]:
    """The series behind each direction of the tariff that names a file."""
    tables: dict[Path, Table] = {}
    series = {}
    for direction, rate in site.tariff.rates().items():
        if rate.file is None:
            continue
        if rate.file not in tables:
            path = existing(site, rate.file, "tariff", direction, "file")
            tables[rate.file] = read_table(path, site.timezone)
        table = tables[rate.file]
        series[direction] = PriceSeries(
            start_s=table.moments_s,
            end_s=interval_ends(table.moments_s),
            price=table.numbers(_column(table, rate, direction)),
            known_s=_publication_times(table.moments_s, rate, site.timezone),
        )
    return series


def _column(table: Table, rate: Rate, direction: str) -> str:
    if rate.column is not None:
        return rate.column.strip().lower()
    names = list(table.cells.columns)
    fitting = names if len(names) == 1 else [name for name in names if direction in name]
    if len(fitting) != 1:
        message = f"which column is the {direction} price? Set tariff.{direction}.column to one."
        raise InputError(message, table.path, 1)
    return fitting[0]


def _publication_times(starts_s: Ints, rate: Rate, zone: str) -> Ints:
    if rate.published_at is None:
        return np.zeros(len(starts_s), np.int64)
    days, day_of_row = np.unique(local_clock(starts_s, zone) // DAY_S, return_inverse=True)
    eves = pd.to_datetime((days - 1) * DAY_S, unit="s").date
    known_s: Ints = np.array([at_local(eve, zone, rate.published_at) for eve in eves])[day_of_row]
    return known_s
