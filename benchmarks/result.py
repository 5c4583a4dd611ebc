"""One measured figure, and how to time one."""

import statistics
import time
from collections.abc import Callable, Iterable
from typing import NamedTuple


class Result(NamedTuple):
    """The figure must be under `limit`, or with `at_least`, reach it. None: no target."""

    name: str
    value: float
    unit: str
    limit: float | None = None
    beside: str = ""
    at_least: bool = False

    @property
    def missed(self) -> bool:
        if self.limit is None:
            return False
        return not (self.value >= self.limit if self.at_least else self.value < self.limit)

    def __str__(self) -> str:
        bound = "at least" if self.at_least else "under"
        target = "" if self.limit is None else f"{bound} {self.limit:g}"
        figure = f"{self.value:.4g} {self.unit}"
        verdict = "MISSED " if self.missed else ""
        return f"{self.name:52}{figure:>14}  {target:14}{verdict}{self.beside}".rstrip()


class Skipped(NamedTuple):
    name: str
    reason: str

    @property
    def missed(self) -> bool:
        return False

    def __str__(self) -> str:
        return f"{self.name:52}{'skipped':>14}  {self.reason}"


def median_s(solves: Iterable[Callable[[], object]]) -> float:
    """The median time of the calls. The first is left out, because it builds and compiles."""
    times = []
    for solve in solves:
        started = time.perf_counter()
        solve()
        times.append(time.perf_counter() - started)
    return statistics.median(times[1:])
