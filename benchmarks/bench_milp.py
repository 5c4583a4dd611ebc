"""The MILP on synthetic days, with the battery and tariff of the two-layer paper."""

from collections.abc import Iterator
from datetime import date
from functools import partial

import numpy as np

from benchmarks.result import Result, median_s
from sunkeep.core.hardware import Hardware
from sunkeep.core.jobs import Job
from sunkeep.core.planning.problem import Problem
from sunkeep.core.planning.schedule_request import ScheduleRequest
from sunkeep.core.planning.scheduler import schedule
from sunkeep.core.times import DAY_S, HOUR_S, MINUTE_S, SLOT_S
from sunkeep.demo.example import synthetic_history

HARDWARE = Hardware(6.4, 2.5, 2.5, 0.9216, 0.9216, 0.2, 0.9, 0.0192, curtailable=True)
HOURLY_PRICES = np.repeat([0.0499, 0.1199, 0.2499, 0.1199, 0.0499], [6, 10, 3, 4, 1])
DAYS = 12


def request(seed: int, step_s: int, appliances: int = 0) -> ScheduleRequest:
    random = np.random.default_rng(seed)
    day = synthetic_history(date(2024, 1 + seed % 12, 1), 1, "UTC", step_s, seed)
    buy = np.repeat(HOURLY_PRICES, HOUR_S // step_s)
    soc = random.uniform(HARDWARE.soc_min, HARDWARE.soc_max)
    problem = Problem(HARDWARE, 0, step_s, soc, buy, np.full(len(buy), 0.0379))
    jobs = tuple(_job(f"appliance {number}", random) for number in range(appliances))
    return ScheduleRequest(problem, day.load_kw, day.pv_kw, jobs)


def with_negative_prices(day: ScheduleRequest) -> ScheduleRequest:
    """For three hours it pays to waste energy, so the charge and discharge binaries bind."""
    hour = np.arange(len(day.load_kw)) * day.problem.step_s // HOUR_S
    noon = (hour >= 11) & (hour < 14)
    buy, sell = np.where(noon, -0.05, day.problem.buy), np.where(noon, -0.08, day.problem.sell)
    hardware = HARDWARE._replace(wear_per_kwh=0.0)
    return day._replace(problem=day.problem._replace(hardware=hardware, buy=buy, sell=sell))


def _job(name: str, random: np.random.Generator) -> Job:
    """A run of 45 minutes to 2 hours, which may wait for 4 to 8 hours."""
    power_kw = random.uniform(0.2, 2.0, random.integers(3, 9))
    earliest_s = int(random.integers(0, 72)) * SLOT_S
    deadline_s = earliest_s + (int(random.integers(16, 33)) + len(power_kw)) * SLOT_S
    return Job(name, name, earliest_s, min(deadline_s, DAY_S), SLOT_S, power_kw)


def _median_ms(requests: list[ScheduleRequest]) -> float:
    return 1000 * median_s(partial(schedule, one) for one in requests)


def measure() -> Iterator[Result]:
    def days(step_s: int, appliances: int = 0) -> list[ScheduleRequest]:
        return [request(seed, step_s, appliances) for seed in range(DAYS)]

    yield Result("MILP, 15 minutes over 24 hours (synthetic)", _median_ms(days(SLOT_S)), "ms")
    yield Result(
        "MILP, 15 minutes, negative prices (synthetic)",
        _median_ms([with_negative_prices(day) for day in days(SLOT_S)]),
        "ms",
    )
    yield Result(
        "MILP, 1 minute over 24 hours (synthetic)",
        _median_ms(days(MINUTE_S)),
        "ms",
        1000,
        "Elkazaz et al.: 337 s",
    )
    yield Result("MILP, 12 appliances (synthetic)", _median_ms(days(SLOT_S, 12)), "ms")
    yield Result(
        "MILP, 30 appliances (synthetic)",
        _median_ms(days(SLOT_S, 30)),
        "ms",
        500,
        "Watari et al.: 10.4 s",
    )
