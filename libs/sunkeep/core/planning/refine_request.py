"""What the refiner is asked, and what it answers. No solver is loaded here."""

from typing import NamedTuple

from sunkeep.core.circuit import Cell
from sunkeep.core.planning.problem import Problem
from sunkeep.core.series import Floats


class RefineRequest(NamedTuple):
    """Find the cheapest way for the battery to end at `end_soc`, or as near to it as it can.

    Without a `cell`, only the curves of the problem's hardware apply.
    """

    problem: Problem
    load_kw: Floats
    pv_kw: Floats
    cell: Cell | None = None
    end_soc: float = 0.0


class TrackRequest(NamedTuple):
    """Find the cheapest powers that stray from `reference_kw` by no more than the share `band`.

    `short_v` and `long_v` are the voltages over one cell's two RC branches at the start.
    """

    problem: Problem
    load_kw: Floats
    pv_kw: Floats
    cell: Cell
    reference_kw: Floats
    band: float
    short_v: float = 0.0
    long_v: float = 0.0


class Trajectory(NamedTuple):
    battery_kw: Floats
    soc: Floats
