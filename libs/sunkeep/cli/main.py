"""Arguments, and how each kind of failure ends the program."""

import argparse
import importlib
import os
import sys
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from sunkeep.errors import InputError, RunError

SERVICES = ("forecaster", "planner", "scheduler", "refiner", "rtc", "gateway")


def _date(text: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        day = date.min
    if not 1970 < day.year < 2200:
        raise argparse.ArgumentTypeError(f"'{text}' is not a date. Write it as 2024-03-31.")
    return day


def _add_replay_options(command: argparse.ArgumentParser, strategy_help: str) -> None:
    command.add_argument("--strategy", metavar="NAME", help=strategy_help)
    command.add_argument("--from", dest="start", type=_date, metavar="DATE", help="first day")
    command.add_argument("--to", dest="end", type=_date, metavar="DATE", help="day after the last")
    command.add_argument(
        "--set", action="append", default=[], metavar="KEY=VALUE", help="change a site file key"
    )
    command.add_argument("--trace", type=Path, metavar="OUT.csv", help="write every step to a file")
    command.add_argument("--json", action="store_true", help="print JSON instead of a table")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="sunkeep", description="An energy manager for homes with solar panels and a battery."
    )
    parser.add_argument("--version", action="store_true", help="print the version")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    backtest = commands.add_parser("backtest", help="replay a home's history and price it")
    backtest.add_argument("site", type=Path, metavar="SITE", help="the site file")
    backtest.add_argument("--data", type=Path, metavar="FILE", help="use this history file")
    _add_replay_options(backtest, "run this strategy (default: compare the main ones)")

    demo = commands.add_parser("demo", help="run the real services on simulated hardware")
    demo.add_argument(
        "site", type=Path, nargs="?", metavar="SITE", help="default: a synthetic home"
    )
    _add_replay_options(demo, "run this strategy (default: the site's, or auto)")
    demo.add_argument("--fast", action="store_true", help="run flat out")

    serve = commands.add_parser("serve", help="run one service, set up by SUNKEEP_* variables")
    serve.add_argument("service", choices=SERVICES, metavar="SERVICE", help=", ".join(SERVICES))
    return parser


def main(words: Sequence[str] | None = None) -> int:
    parser = _parser()
    arguments = parser.parse_args(words)
    if arguments.version:
        from importlib.metadata import version

        print(f"sunkeep {version('sunkeep')}")
        return 0
    if arguments.command is None:
        parser.print_help()
        return 0
    # The matrices are small, so BLAS threads would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        importlib.import_module(f"sunkeep.cli.{arguments.command}").run(arguments)
    except (InputError, RunError) as error:
        print(f"sunkeep: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return 0
