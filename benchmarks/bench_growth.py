"""How time and memory grow with the work, and how fast the command starts, on synthetic homes."""

import json
import os
import statistics
import time
import tracemalloc
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta
from functools import partial

import numpy as np

from benchmarks.bench_milp import request
from benchmarks.bench_search import SITE
from benchmarks.process import run_sunkeep
from benchmarks.result import Result
from sunkeep.core.backtest.case import make_case
from sunkeep.core.backtest.replay import replay
from sunkeep.core.forecast.scenarios import DAYS, Scenarios
from sunkeep.core.planning.value import plan_levels
from sunkeep.core.site.model import parse_site
from sunkeep.core.times import DAY_S, SLOT_S
from sunkeep.demo.example import synthetic_history

MOST_GROWTH = 12
SLOTS = DAY_S // SLOT_S
SITES = 50
FIRST_DAY = date(2024, 3, 1)

Work = Callable[[], object]


def measure() -> Iterator[Result]:
    yield from _growth("10 times the period, 7 to 70 days", _backtest(7), _backtest(70), rounds=3)
    few, many = _plan(0, DAYS), _plan(0, 10 * DAYS)
    yield from _growth(f"10 times the scenarios, {DAYS} to {10 * DAYS}", few, many, rounds=30)
    yield from _threads()
    help_s = statistics.median(run_sunkeep("--help").seconds for _ in range(5))
    yield Result("sunkeep --help", help_s, "s", 0.3)


def _growth(name: str, small: Work, large: Work, rounds: int) -> Iterator[Result]:
    small()
    # The two take turns, and the small one runs ten times, so that both meet the same noise.
    times_s = [(_mean_s(small, 10), _mean_s(large, 1)) for _ in range(rounds)]
    small_s, large_s = np.min(times_s, axis=0)
    beside = f"{1000 * small_s:.4g} to {1000 * large_s:.4g} ms"
    yield Result(f"{name} (synthetic)", large_s / small_s, "times", MOST_GROWTH, beside)
    small_kb, large_kb = _peak_kb(small), _peak_kb(large)
    beside = f"{small_kb:,.0f} to {large_kb:,.0f} kB"
    yield Result("  memory that it allocates", large_kb / small_kb, "times", MOST_GROWTH, beside)


def _threads() -> Iterator[Result]:
    plans = [_plan(seed, DAYS) for seed in range(SITES)] * 100
    cores = os.cpu_count() or 1
    alone, together = (max(_per_s(plans, count) for _ in range(3)) for count in (1, cores))
    yield Result(f"Plans of {SITES} synthetic sites, 1 thread", alone, "/s")
    yield Result(f"  {cores} threads", together, "/s", beside=f"{together / alone:.2f} times")


def _backtest(days: int) -> Work:
    site = parse_site(json.dumps(SITE))
    home = synthetic_history(FIRST_DAY - timedelta(DAYS), DAYS + days, site.timezone)
    return lambda: replay(make_case(site, home, {}, FIRST_DAY), "auto")


def _plan(seed: int, scenarios: int) -> Work:
    """A whole day's plan, with a made-up day for each scenario."""
    home = synthetic_history(FIRST_DAY, scenarios, "UTC", SLOT_S, seed)
    load_kw, pv_kw = (kw.reshape(scenarios, SLOTS).T.copy() for kw in (home.load_kw, home.pv_kw))
    futures = Scenarios(load_kw, pv_kw, np.full(scenarios, 1 / scenarios))
    return partial(plan_levels, request(seed, SLOT_S).problem, futures, SLOTS)


def _mean_s(work: Work, count: int) -> float:
    started = time.process_time()
    for _ in range(count):
        work()
    return (time.process_time() - started) / count


def _peak_kb(work: Work) -> float:
    """NumPy and Numba both allocate through Python, so their arrays are counted."""
    tracemalloc.start()
    work()
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak_bytes / 1000


def _per_s(plans: list[Work], threads: int) -> float:
    """Each thread takes its whole share at once, so that the pool's queue is not what is timed."""

    def run_share(first: int) -> None:
        for plan in plans[first::threads]:
            plan()

    started = time.perf_counter()
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(run_share, range(threads)))
    return len(plans) / (time.perf_counter() - started)
