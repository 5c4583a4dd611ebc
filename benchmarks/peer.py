"""Asks EMHASS for plans, and prices a plan with no help from the optimiser that made it."""

import json
import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from sunkeep.core.planning.schedule_request import ScheduleRequest
from sunkeep.core.times import HOUR_S

PYTHON = Path(__file__).parents[1] / ".venv-emhass/bin/python"
_TOLERANCE = 1e-4


class Answer(NamedTuple):
    """`start_slots` follow the order of the request's jobs."""

    seconds: float
    battery_kw: Sequence[float]
    start_slots: Sequence[int]


def ask_emhass(days: Sequence[ScheduleRequest], exact: bool = False) -> list[Answer]:
    """EMHASS stops within 1 % of the optimum, as it does by default, unless `exact`.

    The days share their hardware and their runs' powers, which its cached problem holds fixed.
    """
    problem, runs_kw = days[0].problem, [job.power_kw for job in days[0].jobs]
    busiest_kw = max(max(day.load_kw.max(), day.pv_kw.max()) for day in days)
    battery_kw = max(problem.hardware.charge_kw, problem.hardware.discharge_kw)
    task = {
        "hardware": problem.hardware._asdict(),
        "step_s": problem.step_s,
        # The lowest limit that cannot bind, because EMHASS also uses it as a big M.
        "grid_kw": busiest_kw + battery_kw + sum(map(max, runs_kw)),
        "runs_kw": runs_kw,
        "exact": exact,
        "days": [_inputs(day) for day in days],
    }
    answers = subprocess.check_output(
        [PYTHON, "-I", Path(__file__).with_name("run_emhass.py")],
        input=json.dumps(task, default=np.ndarray.tolist),
        text=True,
    )
    return [Answer(**answer) for answer in json.loads(answers)]


def _inputs(day: ScheduleRequest) -> dict[str, Any]:
    problem = day.problem
    return {
        "buy": problem.buy,
        "sell": problem.sell,
        "load_kw": day.load_kw,
        "pv_kw": day.pv_kw,
        "soc": problem.soc,
        # EMHASS must be told where to end. With no end value, the optimum leaves nothing stored.
        "final_soc": problem.hardware.soc_min,
        "first_slots": [slot_of(day, job.earliest_s) for job in day.jobs],
        "end_slots": [slot_of(day, job.deadline_s) for job in day.jobs],
    }


def slot_of(day: ScheduleRequest, moment_s: int) -> int:
    return (moment_s - day.problem.start_s) // day.problem.step_s


def cost(day: ScheduleRequest, answer: Answer) -> float:
    """The bill and the wear. A plan that breaks a rule is refused."""
    problem, hours = day.problem, day.problem.step_s / HOUR_S
    battery_kw = np.array(answer.battery_kw)
    _check_battery(day, battery_kw)
    grid_kw = day.load_kw - day.pv_kw - battery_kw
    for job, first in zip(day.jobs, answer.start_slots, strict=True):
        end = first + len(job.power_kw)
        if first < slot_of(day, job.earliest_s) or end > slot_of(day, job.deadline_s):
            raise ValueError(f"{job.id} runs outside its window")
        grid_kw[first:end] += job.power_kw
    bill = grid_kw @ np.where(grid_kw > 0, problem.buy, problem.sell)
    return float(hours * (bill + problem.hardware.wear_per_kwh * np.abs(battery_kw).sum()))


def _check_battery(day: ScheduleRequest, battery_kw: np.ndarray) -> None:
    hardware, hours = day.problem.hardware, day.problem.step_s / HOUR_S
    factor = np.where(battery_kw > 0, 1 / hardware.discharge_efficiency, hardware.charge_efficiency)
    soc = day.problem.soc - np.cumsum(battery_kw * factor) * hours / hardware.capacity_kwh
    excesses = {
        "charges too fast": -battery_kw.min() - hardware.charge_kw,
        "discharges too fast": battery_kw.max() - hardware.discharge_kw,
        "is too empty": hardware.soc_min - soc.min(),
        "is too full": soc.max() - hardware.soc_max,
        "does not end empty": soc[-1] - hardware.soc_min,
    }
    for fault, excess in excesses.items():
        if excess > _TOLERANCE:
            raise ValueError(f"the battery {fault}")
