"""What the scheduler and the refiner are asked, and what they answer. No solver is loaded here."""

from typing import NamedTuple

from sunkeep.core.circuit import Cell
from sunkeep.core.jobs import Job
from sunkeep.core.planning.problem import Problem
from sunkeep.core.series import Floats


class ScheduleRequest(NamedTuple):
    """`load_kw` leaves the jobs out. No waiting job starts before `now_s`."""

    problem: Problem
    load_kw: Floats
    pv_kw: Floats
    jobs: tuple[Job, ...] = ()
    now_s: int = 0


class Schedule(NamedTuple):
    jobs: tuple[Job, ...]
    battery_kw: Floats
    soc: Floats
    cost: float


class RefineRequest(NamedTuple):
    """Find the cheapest way for these cells to end at `end_soc`, or as near to it as they can."""

    problem: Problem
    load_kw: Floats
    pv_kw: Floats
    cell: Cell
    end_soc: float


class Trajectory(NamedTuple):
    battery_kw: Floats
    soc: Floats
