"""The equivalent-circuit cell: equations 12 to 23 of Watari et al., for one cell of a pack.

Current is positive when discharging. The cells are alike and share the power equally, so only
their number matters, and that follows from the battery's capacity.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from sunkeep.core.compiled import compiled, portable
from sunkeep.core.series import Floats
from sunkeep.core.times import HOUR_S


class Cell(NamedTuple):
    capacity_ah: float
    open_circuit_v: Floats
    series_ohm: Floats
    short_ohm: Floats
    short_farad: Floats
    long_ohm: Floats
    long_farad: Floats


class CellState(NamedTuple):
    """SOC, and the voltages over the two RC branches."""

    soc: float
    short_v: float = 0.0
    long_v: float = 0.0


@portable
def curve(terms: Floats, soc: Any) -> Any:
    """Equations 15 to 19."""
    return terms[0] * math.e ** (terms[1] * soc) + terms[2]


@portable
def open_circuit_v(cell: Cell, soc: Any) -> Any:
    """Equation 14."""
    terms = cell.open_circuit_v
    return curve(terms, soc) + soc * (terms[3] + soc * (terms[4] + soc * terms[5]))


@portable
def steady_v(cell: Cell, soc: Any, current_a: Any) -> Any:
    """Terminal voltage once both branches have settled: equations 25 and 26."""
    ohm = curve(cell.series_ohm, soc) + curve(cell.short_ohm, soc) + curve(cell.long_ohm, soc)
    return open_circuit_v(cell, soc) - current_a * ohm


@portable
def branch_v(
    ohms: Floats, farads: Floats, soc: Any, volts: Any, current_a: Any, seconds: Any
) -> Any:
    """A branch's voltage after a constant current: the exact solution of equations 22 and 23."""
    ohm = curve(ohms, soc)
    decay = math.e ** (-seconds / (ohm * curve(farads, soc)))
    return volts * decay + current_a * ohm * (1 - decay)


@portable
def terminal_v(cell: Cell, state: CellState, current_a: Any) -> Any:
    """Equation 20."""
    source_v = open_circuit_v(cell, state.soc) - state.short_v - state.long_v
    return source_v - current_a * curve(cell.series_ohm, state.soc)


@portable
def after_current(cell: Cell, state: CellState, current_a: Any, seconds: Any) -> CellState:
    """The state after a few seconds of constant current: equations 13, 22 and 23."""
    return CellState(
        state.soc - current_a * (seconds / (cell.capacity_ah * HOUR_S)),
        branch_v(cell.short_ohm, cell.short_farad, state.soc, state.short_v, current_a, seconds),
        branch_v(cell.long_ohm, cell.long_farad, state.soc, state.long_v, current_a, seconds),
    )


@portable
def cell_count(cell: Cell, capacity_kwh: float) -> float:
    """How many cells hold `capacity_kwh`, at their mean open-circuit voltage."""
    a, b, c, d, e, f = cell.open_circuit_v
    mean_v = (a * math.expm1(b) / b if b else a) + c + d / 2 + e / 3 + f / 4
    return float(1000 * capacity_kwh / (cell.capacity_ah * mean_v))


def lowest_valid_soc(cell: Cell) -> float:
    """The lowest whole percent from which all the cell's values are positive, as a fraction."""
    soc = np.arange(101) / 100
    with np.errstate(all="ignore"):
        values = np.array([open_circuit_v(cell, soc), *(curve(terms, soc) for terms in cell[2:])])
    invalid = np.flatnonzero(~((values > 0) & np.isfinite(values)).all(axis=0))
    return (int(invalid[-1]) + 1) / 100 if len(invalid) else 0.0


@compiled
def draw(
    cell: Cell, state: CellState, watts: float, seconds: float, soc_min: float, soc_max: float
) -> tuple[float, CellState]:
    """Draw a power for a few seconds, as far as the SOC band allows. Returns the power given."""
    soc = state.soc
    source_v = terminal_v(cell, state, 0.0)
    ohm = curve(cell.series_ohm, soc)
    current_a = (source_v - math.sqrt(max(source_v**2 - 4 * ohm * watts, 0.0))) / (2 * ohm)
    amps_per_soc = cell.capacity_ah * HOUR_S / seconds
    current_a = min(current_a, max(soc - soc_min, 0.0) * amps_per_soc)
    current_a = max(current_a, min(soc - soc_max, 0.0) * amps_per_soc)
    given_watts = current_a * (source_v - current_a * ohm)
    return given_watts, after_current(cell, state, current_a, seconds)
