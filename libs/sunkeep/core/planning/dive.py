"""A good whole solution from a relaxation that HiGHS has solved, for its search to start from."""

from typing import Any

import highspy
import numpy as np

from sunkeep.core.planning.matrix import Indices
from sunkeep.core.series import Floats

_WHOLE = 1e-7


def fractional(values: Floats) -> Indices:
    return np.flatnonzero(np.abs(values - values.round()) > _WHOLE).astype(np.int32)


def dive(solver: Any, binaries: Indices) -> Floats | None:
    """Round one binary at a time, in order. Each solve lets the later slots make up for it."""
    values: Floats | None = np.array(solver.getSolution().col_value)
    while values is not None and len(undecided := binaries[fractional(values[binaries])]):
        column = int(undecided[0])
        nearest = float(values[column].round())
        values = _solve_with(solver, column, nearest)
        if values is None:
            values = _solve_with(solver, column, 1 - nearest)
    count = len(binaries)
    solver.changeColsBounds(count, binaries, np.zeros(count), np.ones(count))
    return values


def _solve_with(solver: Any, column: int, value: float) -> Floats | None:
    solver.changeColBounds(column, value, value)
    solver.run()
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    return np.array(solver.getSolution().col_value)
