from itertools import product

import numpy as np
import pytest

from sunkeep.core.forecast.scenarios import certain
from sunkeep.core.hardware import Hardware, soc_change
from sunkeep.core.jobs import Job, job_load_kw
from sunkeep.core.planning import milp, start_search
from sunkeep.core.planning.problem import Problem, breach_price, hourly_cost
from sunkeep.core.planning.schedule_request import ScheduleRequest
from sunkeep.core.planning.scheduler import schedule
from sunkeep.core.planning.value import plan_levels
from tests.helpers import random_day


def cost_without_pyomo(problem, load_kw, pv_kw):
    """The optimum for a fixed load, from the value planner."""
    hardware, breach = problem.hardware, breach_price(problem)
    slots = plan_levels(problem, certain(load_kw, pv_kw), len(load_kw))
    fields = ("buy", "sell", "load_kw", "pv_kw", "battery_kw")
    rates = [hourly_cost(hardware, *row[:2], breach, *row[2:]) for row in slots[[*fields]].tolist()]
    gained_kwh = (slots["soc"][-1] - problem.soc) * hardware.capacity_kwh
    return sum(rates) * problem.step_s / 3600 - problem.end_value * gained_kwh


def random_jobs(seed):
    """Three runs whose windows overlap. The first two share an appliance."""
    random = np.random.default_rng(seed)
    for number, appliance in enumerate(("washer", "washer", "dryer")):
        power_kw = random.uniform(0.3, 3, random.integers(2, 5))
        earliest_s = 900 * int(random.integers(20, 26))
        yield Job(str(number), appliance, earliest_s, earliest_s + 900 * 11, 900, power_kw)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("nodes", [start_search.MAX_NODES, 3], ids=["own search", "HiGHS's search"])
def test_the_scheduler_matches_brute_force_over_start_times(seed, nodes, monkeypatch):
    monkeypatch.setattr(start_search, "MAX_NODES", nodes)
    problem, load_kw, pv_kw = random_day(seed)
    problem, jobs = problem._replace(step_s=900), tuple(random_jobs(seed))

    def cost(placed):
        return cost_without_pyomo(problem, load_kw + job_load_kw(placed, 0, 900, 48), pv_kw)

    ways = [
        [job._replace(start_s=start_s) for start_s in range(job.earliest_s, job.latest_s + 1, 900)]
        for job in jobs
    ]
    lowest = min(
        cost((first, second, third))
        for first, second, third in product(*ways)
        if first.end_s <= second.due_s or second.end_s <= first.due_s
    )
    found = schedule(ScheduleRequest(problem, load_kw, pv_kw, jobs))
    # The tolerance is the cost of waiting, which breaks ties.
    assert [found.cost, cost(found.jobs)] == pytest.approx([lowest, lowest], abs=7e-4)


def test_a_full_battery_cannot_waste_energy_by_charging_and_discharging_at_once():
    # Paid 1 a kWh to import. Giving up 0.5 kWh in the first hour makes room for 2 in the second.
    hardware = Hardware(10, 2, 2, 0.5, 0.5)
    problem = Problem(hardware, 0, 3600, 1.0, np.full(2, -1.0), np.full(2, -1.0))
    solution = milp.solve(problem, np.zeros(2), np.zeros(2))
    assert solution.battery_kw == pytest.approx([0.5, -2])
    assert solution.cost == pytest.approx(-1.5, abs=1e-4)


def test_a_feed_in_above_the_import_price_pays_only_through_the_battery():
    problem = Problem(Hardware(2, 2, 2), 0, 3600, 0.0, np.full(2, 0.1), np.full(2, 0.3))
    solution = milp.solve(problem, np.zeros(2), np.zeros(2))
    assert solution.battery_kw == pytest.approx([-2, 2])
    assert solution.cost == pytest.approx(-0.4, abs=1e-4)


def test_among_equal_plans_the_grid_is_used_last():
    problem = Problem(Hardware(2, 2, 2), 0, 3600, 1.0, np.full(4, 0.2), np.zeros(4))
    assert milp.solve(problem, np.ones(4), np.zeros(4)).battery_kw == pytest.approx([1, 1, 0, 0])


def test_an_answer_does_not_depend_on_the_solves_before_it():
    first = milp.solve(*random_day(1))
    for seed in range(2, 8):
        milp.solve(*random_day(seed))
    assert milp.solve(*random_day(1)).battery_kw.tolist() == first.battery_kw.tolist()


@pytest.mark.parametrize("seed", range(8))
def test_with_prices_of_any_sign_no_plan_on_a_grid_of_powers_is_cheaper(seed):
    problem, load_kw, pv_kw = random_day(seed, slots=4)
    buy, sell = np.random.default_rng(seed).uniform(-0.2, 0.4, (2, 4))
    problem = problem._replace(step_s=3600, buy=buy, sell=sell)
    hardware, breach = problem.hardware, breach_price(problem)

    def cost(powers_kw):
        socs = problem.soc + np.cumsum([soc_change(hardware, kw, 1.0) for kw in powers_kw])
        if socs.min() < hardware.soc_min - 1e-6 or socs.max() > hardware.soc_max + 1e-6:
            return np.inf
        slots = zip(buy, sell, [breach] * 4, load_kw, pv_kw, powers_kw, strict=True)
        gained_kwh = (socs[-1] - problem.soc) * hardware.capacity_kwh
        return sum(hourly_cost(hardware, *slot) for slot in slots) - problem.end_value * gained_kwh

    solution = milp.solve(problem, load_kw, pv_kw)
    grid_kw = [0.0, *np.linspace(-hardware.charge_kw, hardware.discharge_kw, 6)]
    assert cost(solution.battery_kw) == pytest.approx(solution.cost, abs=1e-4)
    assert solution.cost <= min(map(cost, product(grid_kw, repeat=4))) + 1e-4
