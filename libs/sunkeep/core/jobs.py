"""Appliance runs: which are wanted, which have started, and the load that they add."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import timedelta
from typing import NamedTuple

import numpy as np

from sunkeep.core.series import Floats
from sunkeep.core.site.appliance import Appliance
from sunkeep.core.site.fields import WEEKDAYS
from sunkeep.core.site.model import Site
from sunkeep.core.times import MINUTE_S, SLOT_S, at_local, local


class Job(NamedTuple):
    """One run. `start_s` is the planned start until `started`, and the true one from then on."""

    id: str
    appliance: str
    earliest_s: int
    deadline_s: int
    step_s: int
    power_kw: Floats
    start_s: int | None = None
    started: bool = False

    @property
    def duration_s(self) -> int:
        return self.step_s * len(self.power_kw)

    @property
    def latest_s(self) -> int:
        return max(self.earliest_s, self.deadline_s - self.duration_s)

    @property
    def due_s(self) -> int:
        """When it starts, if no later plan moves it."""
        return self.latest_s if self.start_s is None else self.start_s

    @property
    def end_s(self) -> int:
        return self.due_s + self.duration_s

    def is_running(self, now_s: int) -> bool:
        return self.started and self.due_s <= now_s < self.end_s

    def power_at(self, now_s: int) -> float:
        phase = (now_s - self.due_s) // self.step_s
        return float(self.power_kw[phase]) if self.is_running(now_s) else 0.0

    def can_be_forgotten(self, now_s: int) -> bool:
        """It has run, and its routine will not ask for it again."""
        return self.started and now_s >= max(self.end_s, self.latest_s + SLOT_S)


def new_job(job_id: str, appliance: Appliance, earliest_s: int, deadline_s: int) -> Job:
    step_s = appliance.step_minutes * MINUTE_S
    return Job(job_id, appliance.name, earliest_s, deadline_s, step_s, np.array(appliance.power_kw))


def routine_jobs(site: Site, now_s: int) -> Iterator[Job]:
    """The site file's runs from yesterday to tomorrow, less those whose last start was missed."""
    today = local(now_s, site.timezone).date()
    for day in (today + timedelta(days) for days in (-1, 0, 1)):
        for appliance in site.appliances:
            for number, run in enumerate(appliance.runs, 1):
                if WEEKDAYS[day.weekday()] not in run.weekdays:
                    continue
                earliest_s = at_local(day, site.timezone, run.earliest)
                deadline_s = at_local(
                    day, site.timezone, run.deadline_clock_s(appliance.duration_s)
                )
                job = new_job(f"{appliance.name} {day} {number}", appliance, earliest_s, deadline_s)
                if now_s < job.latest_s + SLOT_S:
                    yield job


def current_jobs(
    site: Site, stored: Iterable[Job], planned: Iterable[Job], now_s: int
) -> list[Job]:
    """Every run that has not ended, with those that are due now marked as started.

    `stored` are the runs that were asked for or have started. `planned` are those of the last plan.
    """
    known = {job.id: job for job in (*routine_jobs(site, now_s), *stored)}
    for job in planned:
        waiting = known.get(job.id)
        if waiting and not waiting.started and waiting.earliest_s <= job.due_s <= waiting.latest_s:
            known[job.id] = waiting._replace(start_s=job.start_s)
    jobs = [job for job in known.values() if not job.started or job.end_s > now_s]
    jobs.sort(key=lambda job: (job.due_s, job.id))
    busy = {job.appliance for job in jobs if job.started}
    for number, job in enumerate(jobs):
        if not job.started and job.due_s <= now_s and job.appliance not in busy:
            jobs[number] = job._replace(start_s=now_s, started=True)
            busy.add(job.appliance)
    return jobs


def as_soon_as_possible(jobs: Sequence[Job], now_s: int) -> tuple[Job, ...]:
    """Start each run when it is wanted, or when its appliance is next free."""
    free_s: dict[str, int] = {}
    placed = []
    for job in sorted(jobs, key=lambda job: (not job.started, job.latest_s, job.id)):
        start_s = max(now_s, job.earliest_s, free_s.get(job.appliance, now_s))
        placed.append(job if job.started else job._replace(start_s=start_s))
        free_s[job.appliance] = placed[-1].end_s
    return tuple(placed)


def job_load_kw(jobs: Iterable[Job], start_s: int, step_s: int, count: int) -> Floats:
    """The mean power that the runs add to each step."""
    edges_s = start_s + step_s * np.arange(count + 1)
    load_kw = np.zeros(count)
    for job in jobs:
        phases_s = job.due_s + job.step_s * np.arange(len(job.power_kw) + 1)
        used = np.concatenate(([0.0], np.cumsum(job.power_kw))) * job.step_s
        load_kw += np.diff(np.interp(edges_s, phases_s, used)) / step_s
    return load_kw
