"""What the scheduler is asked, and what it answers. No solver is loaded here."""

from typing import NamedTuple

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
