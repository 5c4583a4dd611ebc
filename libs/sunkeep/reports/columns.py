"""How each figure is named and written, in the terminal and on the page."""

from collections.abc import Iterable
from typing import NamedTuple

from sunkeep.core.backtest.compare import Row, Summary


class Column(NamedTuple):
    """`form` is a number's format, and empty for text. A title breaks where it has a new line."""

    key: str
    title: str
    form: str = ""
    meaning: str = ""

    def cell(self, row: Row) -> str:
        value = row[self.key]
        return "-" if value is None else f"{value:z{self.form}}" if self.form else str(value)


_ALL = (
    Column("strategy", "strategy"),
    Column("bill", "bill", ".2f", "Imports less exports, plus the standing charge."),
    Column("wear_cost", "wear", ".2f", "Battery wear. It is not in the bill."),
    Column("saving", "saving", ".2f", "The bill with no battery, less this bill and wear."),
    Column("capture", "share\nof best", ".1%", "The saving over that of perfect foresight."),
    Column("hecir", "HECIR", ".1%", "How far bill and wear exceed those of perfect foresight."),
    Column("pvscr", "PVSCR", ".1%", "The share of PV that was used in the home."),
    Column("elr", "ELR", ".1%", "Exported energy over PV energy."),
    Column("wastage", "wastage", ".1%", "Exported and curtailed energy over PV energy."),
    Column("self_consumption", "self-\nconsumed", ".1%"),
    Column("self_sufficiency", "self-\nsufficient", ".1%", "The share of load not imported."),
    Column("peak_import_kw", "peak\nkW", ".1f"),
    Column("battery_cycles", "cycles", ".1f", "Stored energy taken out, over the capacity."),
    Column("load_mape", "load\nMAPE", ".1%", "The load forecast's mean relative error."),
    Column("load_mae_kw", "load\nMAE kW", ".3f", "The load forecast's mean absolute error."),
    Column("pv_mape", "PV\nMAPE", ".1%", "The PV forecast's, where there was any PV."),
    Column("pv_mae_kw", "PV\nMAE kW", ".3f", "The PV forecast's, over day and night."),
    Column("capacity_kwh", "battery\nkWh", "g"),
    Column("power_kw", "power\nkW", "g"),
    Column("pv_kwp", "PV\nkWp", ".3g"),
    Column("price", "price", ",.0f"),
    Column("saving_per_year", "saving\na year", ",.0f", "Off the bill, against buying nothing."),
    Column("payback_years", "payback\nyears", ".1f", "The price over the saving a year."),
    Column("npv", "net present\nvalue", ",.0f", "The discounted savings, less the price."),
)
COLUMNS = {column.key: column for column in _ALL}

INDICATOR_KEYS = (
    *("strategy", "bill", "wear_cost", "saving", "capture", "hecir", "pvscr", "elr", "wastage"),
    *("self_sufficiency", "battery_cycles", "load_mape", "load_mae_kw", "pv_mape", "pv_mae_kw"),
)
SIZE_KEYS = (
    *("capacity_kwh", "power_kw", "pv_kwp"),
    *("price", "saving_per_year", "payback_years", "npv"),
)


def useful(keys: Iterable[str], rows: list[Row]) -> list[Column]:
    """The columns of these keys, less wear and PV size where no row has any."""
    empty = {key for key in ("wear_cost", "pv_kwp") if not any(row.get(key) for row in rows)}
    return [COLUMNS[key] for key in keys if key not in empty]


def period_line(summary: Summary) -> str:
    days = f"{summary['days']:.4g} day{'' if summary['days'] == 1 else 's'}"
    return f"{summary['from'][:10]} to {summary['to'][:10]}, {days}, in {summary['currency']}"
