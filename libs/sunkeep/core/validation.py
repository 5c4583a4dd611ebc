"""Checks on requests from other programs. Compiled code trusts its input, so these come first."""

from collections.abc import Sequence

import numpy as np

from sunkeep.core.circuit import Cell, lowest_valid_soc
from sunkeep.core.hardware import Hardware
from sunkeep.core.jobs import Job
from sunkeep.core.planning.problem import Problem
from sunkeep.core.planning.refine_request import TrackRequest
from sunkeep.core.plant import CIRCUIT_STEP_S
from sunkeep.core.series import Floats, History
from sunkeep.core.times import DAY_S, HOUR_S, MINUTE_S
from sunkeep.errors import InputError

MAX_SLOTS = 2880
MAX_JOBS = 200
MAX_SESSION_DAYS = 7
_LAST_MOMENT_S = 7_000_000_000  # The year 2191.
_AMOUNTS = (
    *("charge_kw", "discharge_kw", "wear_per_kwh", "charge_taper_kw", "discharge_taper_kw"),
    *("running_loss_kw", "loss_per_kw_squared", "standby_kw"),
)


def require(holds: object, message: str) -> None:
    if not holds:
        raise InputError(message)


def check_moment(name: str, moment_s: int) -> None:
    require(0 <= moment_s < _LAST_MOMENT_S, f"{name} must be in seconds since 1970.")


def check_soc(name: str, soc: float) -> None:
    require(0 <= soc <= 1, f"{name} must be a fraction from 0 to 1.")


def check_history(history: History) -> None:
    step_s = history.step_s
    check_moment("history.start_s", history.start_s)
    require(
        step_s >= MINUTE_S and HOUR_S % step_s == 0,
        "history.step_s must be 60 or more and divide 3600, such as 900.",
    )
    require(len(history.load_kw) == len(history.pv_kw), "history needs as many PV values as loads.")
    values = np.r_[history.load_kw, history.pv_kw]
    require(not np.isinf(values).any(), "history holds an infinite value. Use NaN for a gap.")


def check_hardware(hardware: Hardware) -> None:
    require(0 < hardware.capacity_kwh < np.inf, "hardware.capacity_kwh must be above 0.")
    for name in _AMOUNTS:
        require(0 <= getattr(hardware, name) < np.inf, f"hardware.{name} must be 0 or more.")
    for name in ("import_limit_kw", "export_limit_kw", "inverter_limit_kw"):
        require(getattr(hardware, name) >= 0, f"hardware.{name} must be 0 or more.")
    for name in ("reserve_soc", "charge_taper_soc", "discharge_taper_soc"):
        check_soc(f"hardware.{name}", getattr(hardware, name))
    for name in ("charge_efficiency", "discharge_efficiency"):
        require(0 < getattr(hardware, name) <= 1, f"hardware.{name} must be above 0, up to 1.")
    require(0 <= hardware.soc_min < hardware.soc_max <= 1, "hardware needs soc_min < soc_max <= 1.")


def check_problem(problem: Problem, load_kw: Floats, pv_kw: Floats) -> None:
    check_hardware(problem.hardware)
    check_moment("problem.start_s", problem.start_s)
    check_soc("problem.soc", problem.soc)
    require(0 < problem.step_s <= HOUR_S, "problem.step_s must be from 1 to 3600.")
    require(np.isfinite(problem.end_value), "problem.end_value must be a number.")
    require(0 < len(load_kw) <= MAX_SLOTS, f"load_kw must have from 1 to {MAX_SLOTS} values.")
    lists = {"load_kw": load_kw, "pv_kw": pv_kw, "buy": problem.buy, "sell": problem.sell}
    for name, values in lists.items():
        fits = len(values) == len(load_kw) and np.isfinite(values).all()
        require(fits, f"{name} must have a number for each of the {len(load_kw)} slots.")
    wished = problem.target_soc
    fits = len(wished) in (0, len(load_kw)) and ((wished >= 0) & (wished <= 1)).all()
    require(fits, "problem.target_soc must be empty, or have a fraction for each slot.")
    for name in ("peak_kw", "peak_price"):
        require(0 <= getattr(problem, name) < np.inf, f"problem.{name} must be 0 or more.")
    require((pv_kw >= 0).all(), "pv_kw cannot be negative.")


def check_jobs(jobs: Sequence[Job]) -> None:
    require(len(jobs) <= MAX_JOBS, f"there are more than {MAX_JOBS} jobs. Send fewer.")
    require(len({job.id for job in jobs}) == len(jobs), "each job needs an id of its own.")
    for job in jobs:
        name = f"job '{job.id}'"
        for moment_s in (job.earliest_s, job.deadline_s, job.due_s):
            check_moment(f"each moment of {name}", moment_s)
        require(((job.power_kw >= 0) & (job.power_kw < np.inf)).all(), f"{name} has a bad power.")
        if job.is_flexible:
            _check_session(name, job)
            continue
        require(0 < job.duration_s <= DAY_S, f"{name} needs power_kw and step_s, for up to a day.")
        require(
            job.start_s is not None or not job.started, f"{name} has started, so needs start_s."
        )


def _check_session(name: str, job: Job) -> None:
    require(0 < job.energy_kwh < 2000, f"{name} needs an energy_kwh above 0 and under 2000.")
    require(0 <= job.delivered_kwh < np.inf, f"{name} needs a delivered_kwh of 0 or more.")
    fits = 0 <= job.min_kw <= job.max_kw and 0 < job.max_kw < 1000
    require(fits, f"{name} needs 0 <= min_kw <= max_kw, and a max_kw above 0 and under 1000.")
    fits = 0 < job.deadline_s - job.earliest_s <= MAX_SESSION_DAYS * DAY_S
    require(fits, f"{name} needs a deadline_s after its start, by {MAX_SESSION_DAYS} days at most.")


def check_tracking(request: TrackRequest) -> None:
    require(
        request.problem.step_s <= CIRCUIT_STEP_S,
        f"problem.step_s must be {CIRCUIT_STEP_S:g} or less. Use Refine for longer steps.",
    )
    count, reference_kw = len(request.load_kw), request.reference_kw
    fits = len(reference_kw) == count and np.isfinite(reference_kw).all()
    require(fits, f"reference_kw must have a number for each of the {count} slots.")
    require(0 <= request.band <= 1, "band must be a fraction from 0 to 1.")
    require(np.isfinite(request.short_v + request.long_v), "short_v and long_v must be numbers.")


def check_cell(cell: Cell, lowest_soc: float) -> None:
    complete = [len(terms) for terms in cell[1:]] == [6, 3, 3, 3, 3, 3] and cell.capacity_ah > 0
    require(complete, "cell needs a capacity, 6 voltage terms, and 3 terms for each other curve.")
    lowest = lowest_valid_soc(cell)
    require(lowest_soc >= lowest, f"the cell model holds only from an SOC of {lowest:g} up.")
