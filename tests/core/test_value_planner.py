import numpy as np
import pytest

from sunkeep.core.forecast.scenarios import Scenarios, certain
from sunkeep.core.hardware import Hardware
from sunkeep.core.planning import milp
from sunkeep.core.planning.levels import expected_flows
from sunkeep.core.planning.problem import Problem
from sunkeep.core.planning.value import plan_levels
from sunkeep.core.strategies.registry import make_plan
from tests.helpers import history, make_site, moment, random_day, situation

LOSSLESS = Hardware(10.0, 4.0, 4.0)


def cost_of_following(problem, slots):
    """Priced here, from what the real-time rule and the simulated home do with the levels."""
    hardware, soc, cost = problem.hardware, problem.soc, 0.0
    for slot in slots:
        flows = expected_flows(hardware, slot, soc, float(problem.step_s))
        assert -hardware.export_limit_kw - 1e-6 <= flows.grid_kw <= hardware.import_limit_kw + 1e-6
        price = slot["buy"] if flows.grid_kw > 0 else slot["sell"]
        wear = hardware.wear_per_kwh * abs(flows.battery_kw)
        cost += (price * flows.grid_kw + wear) * problem.step_s / 3600
        soc = flows.state.soc
    return cost - problem.end_value * (soc - problem.soc) * hardware.capacity_kwh


def hourly_plan(hardware, soc, buy, sell=0.0, load_kw=0.0, pv_kw=0.0):
    buy, sell, load_kw, pv_kw = (
        np.array(np.broadcast_to(values, len(buy)), float) for values in (buy, sell, load_kw, pv_kw)
    )
    problem = Problem(hardware, 0, 3600, soc, buy, sell)
    return plan_levels(problem, certain(load_kw, pv_kw), len(buy))


@pytest.mark.parametrize("seed", range(60))
def test_fast_planner_and_pyomo_reach_the_same_optimum_on_convex_days(seed):
    problem, load_kw, pv_kw = random_day(seed)
    slots = plan_levels(problem, certain(load_kw, pv_kw), len(load_kw))
    optimum = milp.solve(problem, load_kw, pv_kw).cost
    # The tolerance is the tie-breaking cost, which only the Pyomo figure includes.
    assert cost_of_following(problem, slots) == pytest.approx(optimum, abs=2e-4)


@pytest.mark.parametrize("seed", range(20))
def test_copies_of_one_scenario_come_close_to_its_optimum(seed):
    problem, load_kw, pv_kw = random_day(seed)
    # Many futures are planned by the hour where prices allow, so these are steady within each.
    load_kw, pv_kw = np.repeat(load_kw[::2], 2), np.repeat(pv_kw[::2], 2)
    copies = Scenarios(np.c_[load_kw, load_kw], np.c_[pv_kw, pv_kw], np.array([0.25, 0.75]))
    cost = cost_of_following(problem, plan_levels(problem, copies, len(load_kw)))
    assert cost == pytest.approx(milp.solve(problem, load_kw, pv_kw).cost, abs=0.05)


@pytest.mark.parametrize(("chance", "level"), [(0.2, 0.1), (0.4, 0.4)])
def test_charges_for_an_uncertain_load_only_when_it_is_likely_enough(chance, level):
    # A kWh costs 0.1 now and saves 0.3 if it is needed, so it pays above a chance of a third.
    problem = Problem(LOSSLESS, 0, 3600, 0.0, np.array([0.1, 0.3]), np.zeros(2))
    load_kw = np.array([[0.0, 0.0], [1.0, 4.0]])
    scenarios = Scenarios(load_kw, np.zeros((2, 2)), np.array([1 - chance, chance]))
    assert plan_levels(problem, scenarios, 1)[0]["charge_to_soc"] == pytest.approx(level, abs=0.02)


def test_soc_below_the_minimum_is_planned_from_and_never_falls():
    slots = hourly_plan(LOSSLESS._replace(soc_min=0.15), 0.14, [0.5, 0.1, 0.5], load_kw=1)
    assert slots["soc"] == pytest.approx([0.14, 0.25, 0.15])


def test_soc_above_the_maximum_is_planned_from_and_never_rises():
    slots = hourly_plan(LOSSLESS._replace(soc_max=0.9), 0.95, [0.3, 0.3], 0, [0, 2], [3, 0])
    assert slots["soc"] == pytest.approx([0.95, 0.75])


def test_same_input_gives_the_same_plan():
    first, second = (
        make_plan("auto", situation(make_site(), moment(10), past=history())) for _ in range(2)
    )
    assert first.slots.tolist() == second.slots.tolist()


@pytest.mark.parametrize("price", [0.0, 0.2])
def test_a_lossless_battery_does_not_trade_for_nothing(price):
    slots = hourly_plan(LOSSLESS, 0.0, [price] * 12, sell=price, load_kw=1)
    assert not slots["battery_kw"].any()


def test_a_negative_price_is_no_reason_to_break_the_import_limit():
    hardware = LOSSLESS._replace(import_limit_kw=2.0)
    slots = hourly_plan(hardware, 0.0, [-0.5, -0.5, -0.5], sell=-0.6, load_kw=0.5)
    assert slots["battery_kw"] == pytest.approx([-1.5] * 3)


@pytest.mark.parametrize(
    ("limit", "battery_kw"),
    [
        ({}, [-4, 4]),
        ({"export_limit_kw": 0.0}, [0, 0]),
        ({"import_limit_kw": 0.0}, [0, 0]),
        ({"charge_kw": 0.0}, [0, 0]),
        ({"discharge_kw": 0.0}, [0, 0]),
    ],
)
def test_a_limit_of_zero_means_zero(limit, battery_kw):
    slots = hourly_plan(LOSSLESS._replace(**limit), 0.0, [0.1, 0.6], sell=[0.0, 0.5])
    assert slots["battery_kw"] == pytest.approx(battery_kw)


def test_a_limit_of_zero_in_the_site_file_is_not_unset():
    hardware = make_site(grid={"export_limit_kw": 0}).hardware
    assert (hardware.export_limit_kw, hardware.import_limit_kw) == (0, np.inf)
