"""Sunkeep beside EMHASS, on the same inputs."""

import json
import statistics
import time
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from pathlib import Path

from benchmarks import peer
from benchmarks.bench_milp import request
from benchmarks.peer import Answer, ask_emhass, cost, slot_of
from benchmarks.process import run_sunkeep
from benchmarks.result import Result, Skipped
from sunkeep.core.backtest.case import load_case
from sunkeep.core.forecast.scenarios import certain
from sunkeep.core.planning.problem import Problem
from sunkeep.core.planning.schedule_request import ScheduleRequest
from sunkeep.core.planning.scheduler import schedule
from sunkeep.core.planning.value import plan_levels
from sunkeep.core.site.model import load_site
from sunkeep.core.times import DAY_S, SLOT_S

HOME = Path(__file__).parents[2] / "shared/cases/minute-tou.yaml"
END = date(2009, 1, 1)
SLOTS = DAY_S // SLOT_S
DAYS = 12
APPLIANCE_DAYS = 7
APPLIANCES = 12
# Money in a day. Costs that are closer than this differ only by how ties were broken.
SAME_COST = 1e-3


def measure() -> Iterator[Result | Skipped]:
    if not peer.PYTHON.exists():
        yield Skipped("Beside EMHASS", "it is not installed. Run: make bench")
        return
    if HOME.exists():
        yield from _measured_home()
    else:
        yield Skipped("A year's backtest beside EMHASS", "../shared is not there")
    yield from _appliances()


def _measured_home() -> Iterator[Result]:
    days = list(_measured_days())
    ours, theirs = _timed(_plan, days), ask_emhass(days)
    solve_ms, plan_ms = _median_ms(theirs), _median_ms(ours)
    yield Result("EMHASS, 96 slots of minute-tou", solve_ms, "ms")
    yield Result("  Sunkeep, the same problem", solve_ms / plan_ms, "times", beside=_ms(plan_ms))
    differences = _extra_costs(days, ours, ask_emhass(days, exact=True))
    yield Result("  largest difference in the optimum", max(map(abs, differences)), "", SAME_COST)

    backtest = "backtest", str(HOME), "--strategy", "auto", "--json", "--to"
    run_sunkeep(*backtest, "2008-02-01")  # This fills Numba's cache.
    run = run_sunkeep(*backtest, str(END))
    plans = next(
        row["plans"] for row in json.loads(run.output)["results"] if row["strategy"] == "auto"
    )
    plan_ms = 1000 * run.seconds / plans
    beside = f"{_ms(plan_ms)}: {plans:,} plans in {run.seconds:.1f} s"
    name = "  Sunkeep, a whole backtest over its plans"
    yield Result(name, solve_ms / plan_ms, "times", 100, beside, at_least=True)
    yield Result("  peak memory of that backtest", run.peak_mb, "MB", 1000)


def _appliances() -> Iterator[Result]:
    days = list(_appliance_days())
    ours, theirs = _timed(_schedule, days), ask_emhass(days)
    solve_ms, schedule_ms = _median_ms(theirs), _median_ms(ours)
    yield Result(f"EMHASS, {APPLIANCES} appliances and the battery (synthetic)", solve_ms, "ms")
    ratio = solve_ms / schedule_ms
    yield Result("  Sunkeep, the median day", ratio, "times", 3, _ms(schedule_ms), at_least=True)
    their_s, our_s = (sum(answer.seconds for answer in answers) for answers in (theirs, ours))
    beside = f"{our_s:.2f} s against {their_s:.2f} s"
    yield Result(
        f"  Sunkeep, all {len(days)} days", their_s / our_s, "times", 3, beside, at_least=True
    )
    extra = _extra_costs(days, ours, theirs)
    beside = f"mean: {statistics.mean(extra):+.4f}"
    yield Result("  Sunkeep's cost less EMHASS's, worst day", max(extra), "", SAME_COST, beside)


def _measured_days() -> Iterator[ScheduleRequest]:
    """Days spread evenly over the backtest's period."""
    case = load_case(load_site(HOME), end=END)
    history, soc = case.measured(SLOT_S), case.site.battery.soc_initial
    apart_s = (case.end_s - case.start_s) // DAY_S // DAYS * DAY_S
    for start_s in range(case.start_s, case.start_s + DAYS * apart_s, apart_s):
        day = history.between(start_s, start_s + DAY_S)
        buy, sell = (
            case.prices.actual(way, start_s, SLOT_S, SLOTS) for way in ("import", "export")
        )
        problem = Problem(case.site.hardware, start_s, SLOT_S, soc, buy, sell)
        yield ScheduleRequest(problem, day.load_kw, day.pv_kw)


def _appliance_days() -> Iterator[ScheduleRequest]:
    """One home's appliances, with other weather, load and SOC on each day and other windows."""
    runs_kw = [job.power_kw for job in request(0, SLOT_S, APPLIANCES).jobs]
    for seed in range(APPLIANCE_DAYS):
        day = request(seed, SLOT_S, APPLIANCES)
        jobs = (job._replace(power_kw=kw) for job, kw in zip(day.jobs, runs_kw, strict=True))
        yield day._replace(jobs=tuple(jobs))


Solver = Callable[[ScheduleRequest], tuple[Sequence[float], Sequence[int]]]


def _plan(day: ScheduleRequest) -> tuple[Sequence[float], Sequence[int]]:
    return plan_levels(day.problem, certain(day.load_kw, day.pv_kw), SLOTS)["battery_kw"], ()


def _schedule(day: ScheduleRequest) -> tuple[Sequence[float], Sequence[int]]:
    found = schedule(day)
    starts_s = {job.id: job.due_s for job in found.jobs}
    return found.battery_kw, [slot_of(day, starts_s[job.id]) for job in day.jobs]


def _timed(solve: Solver, days: list[ScheduleRequest]) -> list[Answer]:
    solve(days[-1])  # As for EMHASS, building and compiling are left out.
    answers = []
    for day in days:
        started = time.perf_counter()
        plan = solve(day)
        answers.append(Answer(time.perf_counter() - started, *plan))
    return answers


def _extra_costs(
    days: list[ScheduleRequest], ours: list[Answer], theirs: list[Answer]
) -> list[float]:
    pairs = zip(days, ours, theirs, strict=True)
    return [cost(day, our) - cost(day, their) for day, our, their in pairs]


def _median_ms(answers: list[Answer]) -> float:
    return 1000 * statistics.median(answer.seconds for answer in answers)


def _ms(value: float) -> str:
    return f"{value:.3g} ms"
