"""Which battery, and how much more PV, is worth buying."""

from itertools import product
from typing import NamedTuple

import numpy as np

from sunkeep.core.backtest.case import Case
from sunkeep.core.backtest.compare import Row, case_notes, check_strategy, heading
from sunkeep.core.backtest.figures import calendar_days
from sunkeep.core.backtest.replay import Progress
from sunkeep.errors import InputError
from sunkeep.reports.columns import SIZE_KEYS
from sunkeep.reports.page import Chart, Report
from sunkeep.studies.home import Home
from sunkeep.studies.investment import Quote
from sunkeep.studies.workers import Task, run_all

YEAR_DAYS = 365
MAX_OPTIONS = 200


class Sizes(NamedTuple):
    capacities_kwh: list[float]
    powers_kw: list[float]
    pv_kwp: list[float]
    pv_now_kwp: float | None


class Option(NamedTuple):
    """A capacity of 0 is no battery. `pv_kwp` is None where the PV is not in question."""

    capacity_kwh: float
    power_kw: float
    pv_kwp: float | None

    def battery(self) -> str:
        return f"{self.capacity_kwh:g} kWh" if self.capacity_kwh else "no battery"

    def name(self) -> str:
        power = f" at {self.power_kw:g} kW" if self.capacity_kwh else ""
        pv = "" if self.pv_kwp is None else f", with {self.pv_kwp:g} kWp of PV in all"
        return self.battery() + power + pv


def run_sizing(home: Home, sizes: Sizes, quote: Quote, strategy: str, progress: Progress) -> Report:
    case = home.case()
    now_kwp, pv_notes = _present_pv(home, sizes)
    nothing, *options = _options(sizes, now_kwp)
    tasks = [_task(home, option, now_kwp, strategy) for option in (nothing, *options)]
    before, *results = run_all(tasks, progress)
    rows: list[Row] = []
    for option, result in zip(options, results, strict=True):
        found, added_kwp = result.score.figures, (option.pv_kwp or 0) - (now_kwp or 0)
        saving = YEAR_DAYS * (before.score.figures.bill_per_day - found.bill_per_day)
        price = quote.price(option.capacity_kwh, option.power_kw, added_kwp)
        figures = found._asdict() | result.score.errors._asdict()
        rows.append(option._asdict() | quote.appraisal(price, saving) | figures)
    best = max(range(len(rows)), key=lambda number: rows[number]["npv"])
    name = options[best].name()
    run_notes = dict.fromkeys(note for result in results for note in result.score.notes)
    summary = {
        **heading(case),
        "strategy": strategy,
        **quote._asdict(),
        "results": rows,
        "best": rows[best] if rows[best]["npv"] > 0 else None,
        "answer": _answer(name, rows[best], quote, case.site.currency),
        "notes": [*_assumptions(case, quote, strategy), *pv_notes, *case_notes(case), *run_notes],
    }
    runs = {"buying nothing": before.timeline, name: results[best].timeline}
    keys = (*SIZE_KEYS, "pvscr", "self_sufficiency", "battery_cycles")
    return Report("Sizing", summary, _chart(options), runs, name, keys=keys)


def _present_pv(home: Home, sizes: Sizes) -> tuple[float | None, list[str]]:
    if not sizes.pv_kwp:
        return None, []
    if sizes.pv_now_kwp is not None:
        return sizes.pv_now_kwp, []
    if planes := home.site.pv.planes:
        return round(sum(plane.peak_kw for plane in planes) * home.site.history.pv_scale, 3), []
    peak_kw = round(float(np.nanmax(home.history.pv_kw)), 1)
    note = f"The present PV is taken as {peak_kw:g} kWp, its highest reading. See --pv-now-kwp."
    return peak_kw, [note]


def _options(sizes: Sizes, now_kwp: float | None) -> list[Option]:
    """Buying nothing, and then every purchase."""
    for flag, given in (("--capacity-kwh", sizes.capacities_kwh), ("--power-kw", sizes.powers_kw)):
        if max(given) >= 1000 or not max(given):
            raise InputError(f"{flag} {max(given):g}: give sizes above 0 and under 1000.")
    pv_sizes: list[float | None] = [None]
    if now_kwp is not None:
        if not now_kwp:
            raise InputError("--pv-kwp scales the PV that the home has, and it has none.")
        if not now_kwp <= min(sizes.pv_kwp) <= max(sizes.pv_kwp) <= 100 * now_kwp:
            raise InputError(
                f"--pv-kwp is the PV in all, and the home has {now_kwp:g} kWp. Give sizes from "
                f"{now_kwp:g} to {100 * now_kwp:g}, or correct that with --pv-now-kwp."
            )
        pv_sizes = [*sorted({now_kwp, *sizes.pv_kwp})]
    pairs = product(sorted(set(sizes.capacities_kwh)), sorted(set(sizes.powers_kw)))
    batteries = [(0.0, 0.0), *filter(all, pairs)]
    if (count := len(batteries) * len(pv_sizes) - 1) > MAX_OPTIONS:
        raise InputError(f"these sizes make {count} backtests. Try {MAX_OPTIONS} at most.")
    return [Option(*battery, pv_kwp) for pv_kwp in pv_sizes for battery in batteries]


def _task(home: Home, option: Option, now_kwp: float | None, strategy: str) -> Task:
    if option.pv_kwp and now_kwp:
        home = home.with_pv_times(option.pv_kwp / now_kwp)
    if not option.capacity_kwh:
        # The same strategy with an idle battery, so that moving appliances counts on both sides.
        idle = home.with_battery(charge_kw=0, discharge_kw=0)
        task = Task(idle.case(), strategy if home.site.appliances else "none")
    else:
        power = {"charge_kw": option.power_kw, "discharge_kw": option.power_kw}
        task = Task(home.with_battery(capacity_kwh=option.capacity_kwh, **power).case(), strategy)
    check_strategy(task.case, task.strategy)
    return task


def _assumptions(case: Case, quote: Quote, strategy: str) -> list[str]:
    notes = [
        f"'{strategy}' runs the battery. Savings stay the same for {quote.years} years, and are "
        f"discounted at {100 * quote.discount_rate:g}% a year. The price stands in for wear."
    ]
    if (days := calendar_days(case)) < YEAR_DAYS:
        notes.append(
            f"The period is shorter than a year, so its savings are scaled by "
            f"{YEAR_DAYS / days:.3g}. Seasons differ: a whole year gives a safer answer."
        )
    return notes


def _answer(name: str, row: Row, quote: Quote, currency: str) -> str:
    facts = f"costs {row['price']:,.0f} {currency}, saves {row['saving_per_year']:z,.0f} a year"
    if row["npv"] > 0:
        return (
            f"Best buy: {name}. It {facts}, pays back in {row['payback_years'] or 0:.1f} years, "
            f"and gains {row['npv']:,.0f} over {quote.years} years in today's money."
        )
    return (
        f"Buy nothing at these prices. The nearest is {name}: it {facts}, "
        f"and loses {-row['npv']:z,.0f} over {quote.years} years in today's money."
    )


def _chart(options: list[Option]) -> Chart:
    categories = [
        option.battery() + ("" if option.pv_kwp is None else f", {option.pv_kwp:g} kWp")
        for option in options
    ]
    series = [f"{option.power_kw:g} kW" if option.power_kw else "PV only" for option in options]
    return Chart("", categories, series, ("npv", "saving_per_year", "payback_years"))
