"""Arguments, and how each kind of failure ends the program."""

import argparse
import importlib
import math
import os
import sys
from collections.abc import Sequence
from datetime import date
from functools import partial
from pathlib import Path

from sunkeep.errors import InputError, RunError

SERVICES = ("forecaster", "planner", "scheduler", "refiner", "rtc", "gateway")
STUDIES = (
    *("strategies", "sample-time", "forecaster", "forecast-error", "tariff"),
    *("horizon", "appliances", "wear", "battery-size", "pv-size"),
)


def _date(text: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        day = date.min
    if not 1970 < day.year < 2200:
        raise argparse.ArgumentTypeError(f"'{text}' is not a date. Write it as 2024-03-31.")
    return day


def _words(text: str) -> list[str]:
    words = [word.strip() for word in text.split(",")]
    if not all(words):
        raise argparse.ArgumentTypeError(f"'{text}' has an empty item. Write a list as a,b,c.")
    return words


def _amount(text: str) -> float:
    try:
        amount = float(text)
    except ValueError:
        amount = math.nan
    if not 0 <= amount < 1e12:
        raise argparse.ArgumentTypeError(f"'{text}' is not a number of 0 or more, such as 4.5.")
    return amount


def _amounts(text: str) -> list[float]:
    return [_amount(word) for word in _words(text)]


def _add_period_options(command: argparse.ArgumentParser) -> None:
    command.add_argument("--from", dest="start", type=_date, metavar="DATE", help="first day")
    command.add_argument("--to", dest="end", type=_date, metavar="DATE", help="day after the last")
    command.add_argument(
        "--set", action="append", default=[], metavar="KEY=VALUE", help="change a site file key"
    )
    command.add_argument("--json", action="store_true", help="print JSON instead of a table")


def _add_replay_options(command: argparse.ArgumentParser, strategy_help: str) -> None:
    command.add_argument("--strategy", metavar="NAME", help=strategy_help)
    _add_period_options(command)
    command.add_argument("--trace", type=Path, metavar="OUT.csv", help="write every step to a file")


def _add_site(command: argparse.ArgumentParser) -> None:
    command.add_argument("site", type=Path, metavar="SITE", help="the site file")
    command.add_argument("--data", type=Path, metavar="FILE", help="use this history file")


def _add_report(command: argparse.ArgumentParser, default: str) -> None:
    text = f"write charts here, and the table to OUT.csv (default: {default})"
    command.add_argument("-o", "--report", type=Path, metavar="OUT.html", help=text)


def _add_study(command: argparse.ArgumentParser) -> None:
    command.add_argument("name", metavar="NAME", help=", ".join(STUDIES))
    _add_site(command)
    for flag, text in (("--values", "the values to try"), ("--strategy", "the strategies to run")):
        text += " (default: the study's own)"
        command.add_argument(flag, type=_words, action="extend", metavar="A,B", help=text)
    command.add_argument(
        "--prices", type=Path, metavar="FILE", help="import prices for the dynamic tariff"
    )
    _add_period_options(command)
    _add_report(command, "study-NAME.html")


def _add_size(command: argparse.ArgumentParser) -> None:
    _add_site(command)
    command.add_argument("--strategy", default="auto", metavar="NAME", help="default: auto")
    _add_period_options(command)
    _add_report(command, "size.html")
    sizes = command.add_argument_group("sizes to try")
    for flag, text in (
        ("--capacity-kwh", "default: 2.5,5,10,15"),
        ("--power-kw", "default: 2.5,5"),
        ("--pv-kwp", "PV in all, with what is there now (default: add none)"),
    ):
        sizes.add_argument(flag, type=_amounts, action="extend", metavar="A,B", help=text)
    sizes.add_argument("--pv-now-kwp", type=_amount, metavar="N", help="the PV behind the history")
    money = command.add_argument_group("prices, in the site's currency")
    add = partial(money.add_argument, type=_amount, metavar="N")
    add("--price-per-kwh", required=True, help="of battery capacity")
    add("--price-per-kw", default=0.0, help="of battery power (default: 0)")
    add("--price-per-kwp", help="of added PV")
    add("--fixed-cost", default=0.0, help="of any purchase, such as its fitting (default: 0)")
    add("--years", type=int, default=15, help="how long it lasts (default: 15)")
    add("--discount-rate", default=0.04, help="a year, as a fraction (default: 0.04)")


def _add_probe(command: argparse.ArgumentParser) -> None:
    command.add_argument("address", metavar="ADDRESS", help="HOST, HOST:PORT or a serial port")
    units = "a Modbus unit; repeat it for more (default: try the usual ones)"
    command.add_argument("--unit", type=int, action="append", metavar="N", help=units)
    command.add_argument("--profile", metavar="NAME", help="default: SunSpec")
    command.add_argument("--rtu-over-tcp", action="store_true", help="RTU frames over TCP")
    command.add_argument("--baud", type=int, default=9600, metavar="N", help="default: 9600")
    command.add_argument("--parity", choices=("none", "even", "odd"), default="none")
    command.add_argument("--stop-bits", type=int, choices=(1, 2), default=1)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="sunkeep", description="An energy manager for homes with solar panels and a battery."
    )
    parser.add_argument("--version", action="store_true", help="print the version")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    backtest = commands.add_parser("backtest", help="replay a home's history and price it")
    _add_site(backtest)
    _add_replay_options(backtest, "run this strategy (default: compare the main ones)")
    _add_report(backtest, "no report")

    _add_study(commands.add_parser("study", help="vary one thing about a home, and compare"))
    _add_size(commands.add_parser("size", help="find which battery and PV are worth buying"))

    demo = commands.add_parser("demo", help="run the real services on simulated hardware")
    demo.add_argument(
        "site", type=Path, nargs="?", metavar="SITE", help="default: a synthetic home"
    )
    _add_replay_options(demo, "run this strategy (default: the site's, or auto)")
    demo.add_argument("--fast", action="store_true", help="run flat out")

    run = commands.add_parser("run", help="manage real homes, with every service on this machine")
    run.add_argument("sites", type=Path, nargs="+", metavar="SITE", help="site files")
    run.add_argument("--observe", action="store_true", help="plan and show, but write nothing")
    run.add_argument(
        "--state", type=Path, metavar="FOLDER", help="where plans and history are kept"
    )

    _add_probe(commands.add_parser("probe", help="read a device, and print its site file lines"))

    for name, text in (("backup", "save all state to a file"), ("restore", "load saved state")):
        moving = commands.add_parser(name, help=text)
        moving.add_argument("file", type=Path, metavar="FILE")
        moving.add_argument("--state", type=Path, metavar="FOLDER", help="as for run")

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
