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
        return self.value < self.limit if self.at_least else self.value >= self.limit


def median_s(solves: Iterable[Callable[[], object]]) -> float:
    """The median time of the calls. The first is left out, because it builds and compiles."""
    times = []
    for solve in solves:
        started = time.perf_counter()
        solve()
        times.append(time.perf_counter() - started)
    return statistics.median(times[1:])
