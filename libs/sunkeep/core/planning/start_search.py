"""Branch and bound over start times, on a relaxation that HiGHS has solved.

HiGHS's own search branches on one start at a time, after rounds of cuts. Splitting a job's whole
window into an early and a late part proves most schedules optimal in a few dozen warm solves.
"""

import heapq
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from sunkeep.core.planning.dive import fractional
from sunkeep.core.planning.matrix import Indices
from sunkeep.core.series import Floats

MAX_NODES = 300

Mask = NDArray[np.bool_]


class Found(NamedTuple):
    """The best whole solution, if there is one, and whether nothing can beat it."""

    values: Floats | None
    proven: bool


def search(solver: Any, choices: Sequence[Indices], gap: float) -> Found:
    """Each choice lists, in order of time, the columns of which exactly one must be 1."""
    columns = np.concatenate(choices)
    choice_of = np.repeat(np.arange(len(choices)), [len(choice) for choice in choices])
    zeros = np.zeros(len(columns))
    best, to_beat = None, math.inf
    waiting: list[tuple[float, int, Mask]] = []
    allowed: Mask | None = np.ones(len(columns), dtype=bool)
    for node in range(MAX_NODES):
        if allowed is None:
            if not waiting or waiting[0][0] >= to_beat:
                return Found(best, proven=best is not None)
            allowed = heapq.heappop(waiting)[2]
        solver.changeColsBounds(len(columns), columns, zeros, allowed.astype(float))
        solver.run()
        status, bound = solver.getModelStatus(), solver.getObjectiveValue()
        if status not in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible):
            break
        if status == highspy.HighsModelStatus.kInfeasible or bound >= to_beat:
            allowed = None
            continue
        solution = solver.getSolution()
        values = np.array(solution.col_value)
        shares = values[columns]
        if not len(fractional(shares)):
            best, to_beat, allowed = values, bound - gap, None
            continue
        # A start whose reduced cost alone uses up the margin cannot be in a better schedule.
        promising = (shares > 0) | (bound + np.array(solution.col_dual)[columns] < to_beat)
        larger, smaller = _split(choice_of, shares)
        heapq.heappush(waiting, (bound, node, allowed & promising & ~larger))
        allowed = allowed & promising & ~smaller
    solver.changeColsBounds(len(columns), columns, zeros, np.ones(len(columns)))
    return Found(best, proven=False)


def _split(choice_of: NDArray[np.int64], shares: Floats) -> tuple[Mask, Mask]:
    """The most scattered job's starts, parted at their mean. The larger share comes first."""
    places = np.arange(len(shares))
    means = np.bincount(choice_of, shares * places)
    choice = np.bincount(choice_of, shares * np.abs(places - means[choice_of])).argmax()
    early = (choice_of == choice) & (places <= means[choice])
    late = (choice_of == choice) & ~early
    return (early, late) if shares[early].sum() >= 0.5 else (late, early)
