"""What the commands print. Results go to standard output, and progress to standard error."""

import json
from collections.abc import Iterable
from pathlib import Path

from rich import box
from rich.console import Console
from rich.progress import Progress, TaskID
from rich.table import Table

from sunkeep.core.backtest.compare import Summary
from sunkeep.core.files.text import check_output
from sunkeep.core.site.model import Site

_COLUMNS = (
    ("bill", "bill", ".2f"),
    ("wear_cost", "wear", ".2f"),
    ("saving", "saving", ".2f"),
    ("capture", "share\nof best", ".1%"),
    ("self_consumption", "self-\nconsumed", ".1%"),
    ("self_sufficiency", "self-\nsufficient", ".1%"),
    ("peak_import_kw", "peak\nkW", ".1f"),
    ("battery_cycles", "cycles", ".1f"),
)


def console(stderr: bool = False) -> Console:
    """A console that prints users' text as it is."""
    plain = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    plain.width = plain.width if plain.is_terminal else 120
    return plain


class Bars(Progress):
    def show(self, task: TaskID, share: float) -> None:
        self.update(task, completed=share)


def progress_bars() -> Bars:
    errors = console(stderr=True)
    return Bars(console=errors, transient=True, disable=not errors.is_terminal)


def check_outputs(outputs: Iterable[Path | None], site: Site, inputs: list[Path | None]) -> None:
    named = [*inputs, *site.files()]
    for output in outputs:
        if output:
            check_output(output, [path for path in named if path])


def print_summary(summary: Summary, as_json: bool) -> None:
    if as_json:
        print(json.dumps(summary, allow_nan=False))
        return
    results = summary["results"]
    has_wear = any(result["wear_cost"] for result in results)
    columns = [column for column in _COLUMNS if has_wear or column[0] != "wear_cost"]
    table = Table("strategy", box=box.SIMPLE_HEAD, padding=0, pad_edge=False)
    for _, title, _ in columns:
        table.add_column(title, justify="right")
    for result in results:
        cells = (
            "-" if result[key] is None else f"{result[key]:z{form}}" for key, _, form in columns
        )
        table.add_row(result["strategy"], *cells)
    out = console()
    out.print(
        f"{summary['site']}: {summary['from'][:10]} to {summary['to'][:10]}, "
        f"{summary['days']:.4g} days, in {summary['currency']}"
    )
    out.print(table)
    out.print(
        "Savings are against no battery. 'perfect' knows the future, which no controller can."
    )
    for note in summary["notes"]:
        out.print(note)
