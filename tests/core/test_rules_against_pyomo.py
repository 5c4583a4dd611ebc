"""The fast planner, followed by the real-time rule, against the Pyomo optimum."""

import numpy as np
import pytest

from sunkeep.core.forecast.scenarios import certain
from sunkeep.core.hardware import Hardware, rated_range
from sunkeep.core.peak import highest_quarter_kw
from sunkeep.core.planning import grid_values, milp
from sunkeep.core.planning.levels import expected_flows
from sunkeep.core.planning.milp_model import Option
from sunkeep.core.planning.peak_limit import best_limit_kw, limited
from sunkeep.core.planning.problem import Problem, breach_price
from sunkeep.core.planning.value import plan_levels
from sunkeep.core.site.tariff import Rate
from tests.helpers import random_day

SLOTS = 24
LOSSLESS = Hardware(10.0, 4.0, 4.0)
seeds = pytest.mark.parametrize("seed", range(8))


def day(seed, **changes):
    problem, load_kw, pv_kw = random_day(seed, SLOTS)
    return problem._replace(hardware=problem.hardware._replace(**changes)), load_kw, pv_kw


def follow(problem, load_kw, pv_kw):
    """The cost, and each slot's battery power, grid power and SOC."""
    hardware, soc, rows = problem.hardware, problem.soc, []
    for slot in plan_levels(problem, certain(load_kw, pv_kw), len(load_kw)):
        flows = expected_flows(hardware, slot, soc, float(problem.step_s))
        soc = flows.state.soc
        rows.append((flows.battery_kw, flows.grid_kw, soc))
    battery_kw, grid_kw, socs = np.array(rows).T
    assert grid_kw.min() >= -hardware.export_limit_kw - 1e-6
    assert grid_kw.max() <= hardware.import_limit_kw + 1e-3
    assert np.abs(load_kw - grid_kw).max() <= hardware.inverter_limit_kw + 1e-6
    paid = grid_kw @ np.where(grid_kw > 0, problem.buy, problem.sell)
    cost = (paid + hardware.wear_per_kwh * np.abs(battery_kw).sum()) * problem.step_s / 3600
    cost -= problem.end_value * (soc - problem.soc) * hardware.capacity_kwh
    return cost, battery_kw, grid_kw, socs


def optimum(problem, load_kw, pv_kw, tolerance=2e-4):
    return pytest.approx(milp.solve(problem, load_kw, pv_kw).cost, abs=tolerance)


def hourly(hardware, soc, buy, sell):
    return Problem(hardware, 0, 3600, soc, np.array(buy, float), np.array(sell, float))


@seeds
@pytest.mark.parametrize(
    "changes",
    [
        {"curtailable": True, "import_limit_kw": 3.0, "export_limit_kw": 1.0},
        {"curtailable": True, "inverter_limit_kw": 2.0},
        {"curtailable": False, "inverter_limit_kw": 2.0, "export_limit_kw": np.inf},
        {"grid_charging": False},
        {"grid_discharging": False},
        {"grid_charging": False, "grid_discharging": False, "inverter_limit_kw": 2.5},
    ],
    ids=lambda changes: "+".join(changes),
)
def test_limits_and_rules_hold_at_the_optimum(seed, changes):
    problem, load_kw, pv_kw = day(seed, **changes)
    cost, battery_kw, _, _ = follow(problem, load_kw, pv_kw)
    if not problem.hardware.grid_charging:
        served_kw = np.minimum(load_kw, problem.hardware.inverter_limit_kw)
        assert all(battery_kw >= np.minimum(served_kw - pv_kw, 0) - 1e-9)
    if not problem.hardware.grid_discharging:
        assert all(battery_kw <= np.maximum(load_kw - pv_kw, 0) + 1e-9)
    assert cost == optimum(problem, load_kw, pv_kw)


@seeds
def test_a_negative_export_price_is_curtailed_at_the_optimum(seed):
    problem, load_kw, pv_kw = day(seed, curtailable=True)
    problem = problem._replace(sell=np.where(pv_kw > 1, -0.05, problem.sell))
    assert follow(problem, load_kw, pv_kw)[0] == optimum(problem, load_kw, pv_kw)


@seeds
def test_the_reserve_is_kept_at_the_optimum(seed):
    problem, load_kw, pv_kw = day(seed, soc_min=0.4, reserve_soc=0.4)
    problem = problem._replace(soc=0.6)
    cost, _, _, socs = follow(problem, load_kw, pv_kw)
    assert socs.min() >= 0.4 - 1e-9
    assert cost == optimum(problem, load_kw, pv_kw)


def test_both_planners_refill_the_reserve_at_once_whatever_the_price():
    hardware = LOSSLESS._replace(soc_min=0.6, reserve_soc=0.6)
    inputs = hourly(hardware, 0.1, [0.5, 0.4, 0.1], [0, 0, 0]), np.zeros(3), np.zeros(3)
    assert follow(*inputs)[3] == pytest.approx([0.5, 0.6, 0.6])
    assert milp.solve(*inputs).soc == pytest.approx([0.5, 0.6, 0.6])


@seeds
def test_targets_are_met_or_approached_at_the_optimum(seed):
    problem, load_kw, pv_kw = day(seed)
    wished = np.zeros(SLOTS)
    wished[[1, 18]] = problem.hardware.soc_max, 0.65
    problem = problem._replace(target_soc=wished)
    cost, _, _, socs = follow(problem, load_kw, pv_kw)
    short_kwh = np.maximum(wished - socs, 0).sum() * problem.hardware.capacity_kwh
    assert cost + short_kwh * breach_price(problem) / 2 == optimum(problem, load_kw, pv_kw)


@seeds
def test_the_best_import_limit_gives_the_optimum_under_a_peak_charge(seed):
    problem, load_kw, pv_kw = day(seed)
    problem = problem._replace(peak_kw=1.0, peak_price=[0.3, 3.0][seed % 2])
    capped = limited(problem, best_limit_kw(problem, load_kw, pv_kw))
    slots, soc, grid_kw = plan_levels(capped, certain(load_kw, pv_kw), SLOTS), problem.soc, []
    for slot in slots:
        grid_kw.append(expected_flows(capped.hardware, slot, soc, 3600.0).grid_kw)
        soc = slot["soc"]
    peak_kw = highest_quarter_kw(0, 3600, np.array(grid_kw))
    cost = grid_kw @ np.where(np.array(grid_kw) > 0, problem.buy, problem.sell)
    cost += problem.hardware.wear_per_kwh * np.abs(slots["battery_kw"]).sum()
    cost -= problem.end_value * (soc - problem.soc) * problem.hardware.capacity_kwh
    cost += problem.peak_price * max(peak_kw - 1, 0)
    assert cost == optimum(problem, load_kw, pv_kw, 0.02)


def test_pyomo_charges_the_peak_on_quarter_hour_means():
    free = np.zeros(6)
    problem = Problem(Hardware(1.0, 0.0, 0.0), 0, 300, 0.0, free, free, peak_kw=2.5, peak_price=2.0)
    assert milp.solve(problem, np.array([9.0, 0, 0, 4, 4, 4]), free).cost == pytest.approx(3, 1e-4)


@seeds
def test_vat_and_a_multiplier_are_planned_on(seed):
    problem, load_kw, pv_kw = day(seed)
    billed = Rate(price=0, multiply=2.0, add=0.1, vat=0.2).billed(problem.buy)
    assert billed == pytest.approx(2.4 * problem.buy + 0.12)
    problem = problem._replace(buy=billed)
    assert follow(problem, load_kw, pv_kw)[0] == optimum(problem, load_kw, pv_kw)


def with_dear_export(problem):
    return problem._replace(sell=np.where(np.arange(SLOTS) % 12 < 6, 0.4, problem.sell))


def with_paid_import(problem):
    paid = 0.7 * (np.arange(SLOTS) % 12 < 4)
    return problem._replace(buy=problem.buy - paid, sell=problem.sell - paid)


@seeds
@pytest.mark.parametrize("priced", [with_dear_export, with_paid_import])
def test_prices_that_are_not_convex_come_within_a_cent_of_the_optimum(seed, priced):
    problem, load_kw, pv_kw = day(seed)
    if priced is with_paid_import:
        # At an export limit, Pyomo would make room by discharging in place of PV.
        problem, load_kw, pv_kw = day(seed, export_limit_kw=np.inf)
    problem = priced(problem)
    assert follow(problem, load_kw, pv_kw)[0] == optimum(problem, load_kw, pv_kw, 0.01)


def test_pv_over_the_export_limit_is_curtailed_to_leave_room_for_paid_import():
    hardware = Hardware(4.0, 4.0, 4.0, export_limit_kw=1.0, curtailable=True)
    inputs = hourly(hardware, 0.0, [0.3, -0.3], [0.05, -0.4]), np.zeros(2), np.array([5.0, 5.0])
    cost, battery_kw, _, _ = follow(*inputs)
    assert battery_kw == pytest.approx([0, -4])
    assert cost == optimum(*inputs)


def test_windows_do_not_change_the_plan(monkeypatch):
    problem, load_kw, pv_kw = day(1)
    inputs = with_dear_export(problem)._replace(target_soc=np.full(SLOTS, 0.5)), load_kw, pv_kw
    whole = follow(*inputs)[3]
    monkeypatch.setattr(grid_values, "WINDOW", 5)
    assert follow(*inputs)[3] == pytest.approx(whole)


def test_pyomo_tapers_as_the_battery_does():
    hardware = LOSSLESS._replace(
        charge_taper_soc=0.5, charge_taper_kw=1.0, discharge_taper_soc=0.9, discharge_taper_kw=1.0
    )
    idle = np.zeros(1)
    filling = hourly(hardware, 0.6, [0.1], [0])._replace(end_value=1.0)
    emptying = hourly(hardware, 0.6, [0.5], [0.5])
    powers_kw = [milp.solve(problem, idle, idle).battery_kw[0] for problem in (filling, emptying)]
    assert powers_kw == pytest.approx(rated_range(hardware, 0.6, 1.0))


def test_pyomo_loses_standby_until_the_battery_is_empty():
    hardware = Hardware(10.0, 0.0, 0.0, standby_kw=0.1)
    socs = milp.solve(hourly(hardware, 0.02, [0.1] * 4, [0] * 4), np.zeros(4), np.zeros(4)).soc
    assert socs[-1] == pytest.approx(0)
    socs = milp.solve(hourly(hardware, 0.5, [0.1] * 4, [0] * 4), np.zeros(4), np.zeros(4)).soc
    assert socs == pytest.approx([0.49, 0.48, 0.47, 0.46])


@pytest.mark.parametrize(
    ("rule", "added_kw", "end_value", "battery_kw"),
    [
        ("grid_charging", 1.5, 1.0, -0.5),
        ("grid_charging", 3.0, 1.0, 0.0),
        ("grid_discharging", 1.5, 0.0, 0.0),
        ("grid_discharging", 3.0, 0.0, 1.0),
    ],
)
def test_pyomo_counts_added_loads_in_the_grid_rules(rule, added_kw, end_value, battery_kw):
    problem = hourly(LOSSLESS._replace(**{rule: False}), 0.5, [0.3], [0.2])
    options = [Option(0, np.array([added_kw]), 0.0), Option(0, np.array([5.0]), 9.0)]
    problem = problem._replace(end_value=end_value)
    solution = milp.solve(problem, np.zeros(1), np.array([2.0]), options)
    assert solution.battery_kw == pytest.approx([battery_kw])


def test_pyomo_clips_fixed_pv_only_at_the_inverter_limit():
    problem = hourly(LOSSLESS._replace(inverter_limit_kw=3.0, charge_kw=1.0), 0.0, [0.3], [-0.1])
    assert milp.solve(problem, np.zeros(1), np.array([5.0])).cost == pytest.approx(0.3, abs=1e-4)
