"""Replays a case under one strategy, with the functions that the services use."""

import math
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from sunkeep.core.backtest.case import Case
from sunkeep.core.backtest.follow import follow, hide_curtailed
from sunkeep.core.backtest.foresight import Truth
from sunkeep.core.backtest.sessions import follow_with_sessions
from sunkeep.core.backtest.specialists import LocalSpecialists
from sunkeep.core.backtest.trace import Trace, add_job_load, blank_trace
from sunkeep.core.circuit import CellState
from sunkeep.core.files.history import MAX_STEPS
from sunkeep.core.flexible import shortfalls
from sunkeep.core.forecast.methods import STUDY_METHODS
from sunkeep.core.forecast.scenarios import LEARNING_S
from sunkeep.core.jobs import Job, current_jobs
from sunkeep.core.peak import PeakMeter
from sunkeep.core.plan import Plan, fallback_plan
from sunkeep.core.strategies.base import Situation, Specialists
from sunkeep.core.strategies.registry import find_strategy, fitted_site, make_plan
from sunkeep.core.targets import shortfall_notes
from sunkeep.core.times import floor_to
from sunkeep.errors import InputError, RunError

BASELINES = ("none", "self-consumption")

Progress = Callable[[float], None]


class Outcome(NamedTuple):
    trace: Trace
    jobs: tuple[Job, ...] = ()
    plans: int = 0
    notes: tuple[str, ...] = ()


def replay(
    case: Case, strategy: str, progress: Progress | None = None, ask: Specialists | None = None
) -> Outcome:
    site = fitted_site(case.site, strategy)
    ask = ask or LocalSpecialists(Truth(case.history, site.forecast.error))
    run = _Replay(case._replace(site=site), strategy, ask)
    now_s, shown_s = case.start_s, case.start_s
    while now_s < case.end_s:
        now_s = run.plan_and_follow(now_s)
        if progress and now_s - shown_s >= (case.end_s - case.start_s) / 200:
            shown_s = now_s
            progress((now_s - case.start_s) / (case.end_s - case.start_s))
    notes = [f"{count} of {run.plans} plans failed: {why}." for why, count in run.failures.items()]
    if strategy not in BASELINES and {site.forecast.load, site.forecast.pv} & set(STUDY_METHODS):
        notes.append("its forecast is made from the true future, as a study device.")
    if strategy not in BASELINES:
        notes += shortfall_notes(site, case.start_s, run.trace.step_s, run.trace.soc)
    if run.plan.strategy == strategy and run.plans > run.failures.total():
        notes += find_strategy(strategy).closing_notes(run.plan)
    jobs = (*run.started, *run.sessions.values())
    notes += shortfalls(jobs, case.end_s, site.timezone)
    return Outcome(run.trace, jobs, run.plans, tuple(notes))


class _Replay:
    def __init__(self, case: Case, strategy: str, ask: Specialists) -> None:
        self.case, self.site, self.strategy, self.ask = case, case.site, strategy, ask
        self.replan_s = find_strategy(strategy).replan_s(case.site)
        step_s = math.gcd(case.step_s, find_strategy(strategy).finest_step_s(case.site))
        if (case.end_s - case.start_s) // step_s > MAX_STEPS:
            message = f"'{strategy}' acts every {step_s} s, and a replay has {MAX_STEPS:,} steps at"
            raise InputError(f"{message} most. Choose a shorter period with --from and --to.")
        self.trace = blank_trace(case.measured(step_s))
        learned = case.history.resampled(case.site.slot_s)
        self.learned = learned._replace(pv_kw=learned.pv_kw.copy())
        self.meter = PeakMeter(case.site.timezone)
        self.state = CellState(case.site.battery.soc_initial)
        self.plan = fallback_plan(case.start_s, self.trace.step_s, self.state.soc)
        self.started: list[Job] = []
        self.unfinished: list[Job] = []
        self.sessions: dict[str, Job] = {}  # Those whose window is open.
        self.has_jobs = bool(case.site.appliances or case.site.flexible_loads)
        self.plans = 0
        self.failures: Counter[str] = Counter()

    def plan_and_follow(self, now_s: int) -> int:
        """Make a plan and follow it until the next is due. Returns that moment."""
        until_s = min(floor_to(now_s, self.replan_s) + self.replan_s, self.case.end_s)
        self._replan(now_s, until_s)
        while now_s < until_s:
            starts_s = (job.due_s for job in self._start_due_jobs(now_s) if job.due_s > now_s)
            plan = self.plan if self.plan.covers(now_s) else self._fallback(now_s, until_s)
            stop_s = min(until_s, plan.end_s, *starts_s)
            stretch = self.site, plan, self.trace, now_s, stop_s, self.state
            if self.sessions:
                self.state = follow_with_sessions(*stretch, self.sessions)
            else:
                self.state = follow(*stretch)
            self._learn(now_s, stop_s)
            now_s = stop_s
        return until_s

    def _learn(self, start_s: int, end_s: int) -> None:
        trace = self.trace
        hide_curtailed(self.learned, trace, start_s, end_s)
        if self.site.tariff.peak_charge:
            for at_s in range(start_s, end_s, trace.step_s):
                grid_kw = trace.grid_kw[(at_s - trace.start_s) // trace.step_s]
                self.meter.add(at_s, at_s + trace.step_s, float(grid_kw))

    def _fallback(self, now_s: int, until_s: int) -> Plan:
        return fallback_plan(now_s, until_s - now_s, self.state.soc)

    def _replan(self, now_s: int, until_s: int) -> None:
        measured = self.case.history
        # A data interval that is still running holds the future, so it is hidden.
        known_s = now_s - (now_s - measured.start_s) % measured.step_s
        history = self.learned.between(now_s - LEARNING_S, known_s)
        jobs = self._start_due_jobs(now_s)
        situation = Situation(
            self.site,
            now_s,
            until_s,
            self.state.soc,
            history,
            self.case.prices,
            jobs,
            self.ask,
            pv_feed=self.case.series.get("pv"),
            last_plan=self.plan,
            peak_kw=self.meter.peak_kw,
        )
        self.plans += 1
        try:
            self.plan = make_plan(self.strategy, situation)
        except RunError as error:
            self.failures[str(error)] += 1

    def _start_due_jobs(self, now_s: int) -> tuple[Job, ...]:
        if not self.has_jobs:
            return ()
        self.unfinished = [job for job in self.unfinished if not job.can_be_forgotten(now_s)]
        for job in [job for job in self.sessions.values() if job.deadline_s <= now_s]:
            self.started.append(self.sessions.pop(job.id))
        stored = (*self.unfinished, *self.sessions.values())
        jobs = current_jobs(self.site, stored, self.plan.jobs, now_s)
        known = {job.id for job in self.unfinished}
        for job in jobs:
            if job.started and job.is_flexible:
                self.sessions.setdefault(job.id, job.unplanned())
            elif job.started and job.id not in known:
                self.started.append(job)
                self.unfinished.append(job)
                add_job_load(self.trace, job)
        return tuple(jobs)
