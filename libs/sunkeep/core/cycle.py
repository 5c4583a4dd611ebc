"""One control cycle, as a pure function: a reading and a plan give a command."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from sunkeep.core.jobs import Job
from sunkeep.core.plan import Mode, Plan, Slot, fallback_plan
from sunkeep.core.realtime import decide, guard_peak
from sunkeep.core.site.model import Site

SHORTEST_COMMAND_S = 30
COMMAND_CYCLES = 3
PROBE_KW = 0.2


class Reading(NamedTuple):
    at_s: int
    grid_kw: float
    pv_kw: float
    battery_kw: float
    soc: float
    switched_on: tuple[str, ...] = ()
    pv_limited: bool = False
    imported_kwh: float | None = None

    @property
    def load_kw(self) -> float:
        return self.grid_kw + self.pv_kw + self.battery_kw

    def is_plausible(self) -> bool:
        return math.isfinite(self.load_kw) and 0 <= self.soc <= 1

    def base_load_kw(self, jobs: Sequence[Job]) -> float:
        """The load without the runs that Sunkeep has switched on."""
        on_kw = (job.power_at(self.at_s) for job in jobs if job.appliance in self.switched_on)
        return max(self.load_kw - sum(on_kw), 0.0)


class Run(NamedTuple):
    appliance: str
    job_id: str


class Command(NamedTuple):
    """`plan_made_s` is None when there is no valid plan, and the command is self-consumption."""

    reading_s: int
    expires_s: int
    min_kw: float
    max_kw: float
    pv_limit_kw: float
    runs: tuple[Run, ...] = ()
    plan_made_s: int | None = None


def command_for(
    site: Site, reading: Reading, plan: Plan | None, jobs: Sequence[Job], bought_kwh: float = 0.0
) -> Command:
    """`bought_kwh` is the import so far in the running quarter-hour."""
    now_s, interval_s = reading.at_s, site.control.interval_s
    valid = plan if plan is not None and plan.covers(now_s) else None
    followed = valid or fallback_plan(now_s, interval_s, reading.soc)
    slot, into_s = divmod(now_s - followed.start_s, followed.step_s)
    running = [job for job in jobs if job.is_running(now_s)]
    # A run that starts with this command is not in the reading yet, and must not trip the fuse.
    starting_kw = sum(j.power_at(now_s) for j in running if j.appliance not in reading.switched_on)
    window = decide(
        guard_peak(site.hardware, followed.peak_limit_kw, now_s, bought_kwh),
        _slot_to_follow(followed, slot, interval_s),
        float(reading.soc),
        float(reading.load_kw + starting_kw),
        _available_pv_kw(site, reading),
        float(interval_s),
        float(followed.step_s - into_s),
    )
    return Command(
        now_s,
        now_s + max(COMMAND_CYCLES * interval_s, SHORTEST_COMMAND_S),
        *window,
        runs=tuple(Run(job.appliance, job.id) for job in running),
        plan_made_s=None if valid is None else valid.made_s,
    )


def _available_pv_kw(site: Site, reading: Reading) -> float:
    """While a limit holds the PV back, assume a little more, so that the battery takes it up."""
    hardware = site.hardware
    at_export_limit = (
        reading.pv_limited and reading.grid_kw < PROBE_KW / 4 - hardware.export_limit_kw
    )
    at_inverter_limit = (
        reading.pv_kw + reading.battery_kw > hardware.inverter_limit_kw - PROBE_KW / 4
    )
    return float(reading.pv_kw + PROBE_KW * (at_export_limit or at_inverter_limit))


def _slot_to_follow(plan: Plan, number: int, interval_s: int) -> Slot:
    """Held powers that change faster than the control cycle are followed by their mean."""
    ahead = plan.slots[number : number + interval_s // plan.step_s]
    if len(ahead) < 2 or (ahead["mode"] != Mode.HELD_POWER).any():
        return plan.slots[number]
    slot = ahead[:1].copy()
    slot["battery_kw"], slot["pv_kw"] = ahead["battery_kw"].mean(), ahead["pv_kw"].mean()
    return slot[0]
