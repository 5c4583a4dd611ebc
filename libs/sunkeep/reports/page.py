"""A report: one HTML file with everything inside it, and the CSV beside it."""

from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple

from jinja2 import Environment, StrictUndefined
from plotly.offline import get_plotlyjs

from sunkeep.core.backtest.compare import Row, Summary
from sunkeep.core.files.text import whole_file
from sunkeep.reports.columns import COLUMNS, INDICATOR_KEYS, Column, period_line, useful
from sunkeep.reports.spreadsheet import write_spreadsheet
from sunkeep.reports.timeline import Timeline


class Chart(NamedTuple):
    """A figure of each row, by its category and its series. The reader picks among `keys`."""

    axis: str
    categories: list[str]
    series: list[str]
    keys: tuple[str, ...] = ("saving", "bill", "hecir", "pvscr", "elr", "battery_cycles")


class Report(NamedTuple):
    """`shown` names the run that the page opens with. `lead` are the table's first columns."""

    title: str
    summary: Summary
    chart: Chart
    runs: Mapping[str, Timeline]
    shown: str
    lead: tuple[Column, ...] = ()
    keys: tuple[str, ...] = INDICATOR_KEYS


def strategy_chart(rows: list[Row]) -> Chart:
    return Chart("", [row["strategy"] for row in rows], [""] * len(rows))


def write_report(report: Report, page: Path, table: Path) -> None:
    summary = report.summary
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    text = environment.from_string(_asset("report.html")).render(
        report=report,
        summary=summary,
        period=period_line(summary),
        columns=[*report.lead, *useful(report.keys, summary["results"])],
        measures=[COLUMNS[key] for key in report.chart.keys],
        data=_chart_data(report),
        style=_asset("report.css"),
        plotly=get_plotlyjs(),
        script=_asset("report.js"),
    )
    write_spreadsheet(summary, table)
    with whole_file(page) as file:
        file.write(text)


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _chart_data(report: Report) -> dict[str, Any]:
    rows = report.summary["results"]
    return {
        "currency": report.summary["currency"],
        "chart": report.chart._asdict(),
        "measures": [
            {"form": COLUMNS[key].form, "values": [row[key] for row in rows]}
            for key in report.chart.keys
        ],
        "runs": [_run_data(name, run) for name, run in report.runs.items()],
    }


def _run_data(name: str, run: Timeline) -> dict[str, Any]:
    return {
        "name": name,
        "step_s": run.step_s,
        "clock_s": run.clock_s.tolist(),
        "months": run.bill_by_month,
        **{
            key: (line.round(4 if key.endswith("price") else 3) + 0.0).tolist()
            for key, line in run.lines.items()
        },
    }
