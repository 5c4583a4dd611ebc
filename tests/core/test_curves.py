"""Tapers, losses that depend on power, and standby: the physics, the refiner and the plans."""

import numpy as np
import pytest

from sunkeep.core.backtest.figures import figures
from sunkeep.core.backtest.replay import replay
from sunkeep.core.backtest.specialists import LocalSpecialists
from sunkeep.core.circuit import CellState
from sunkeep.core.hardware import Hardware, best_rate_kw, power_for, rated_range, soc_change
from sunkeep.core.planning import milp
from sunkeep.core.planning.coarse_nlp import refine
from sunkeep.core.planning.problem import Problem, breach_price, hourly_cost
from sunkeep.core.planning.refine_request import RefineRequest
from sunkeep.core.plant import Window, respond
from sunkeep.core.series import History
from sunkeep.core.strategies.registry import make_plan
from sunkeep.errors import RunError
from tests.helpers import case_of, make_site, moment, random_day, situation

PLAIN = Hardware(10.0, 4.0, 4.0)
LOSSY = PLAIN._replace(
    charge_efficiency=0.95, discharge_efficiency=0.8, running_loss_kw=0.04, loss_per_kw_squared=0.01
)
TAPERED = PLAIN._replace(
    charge_taper_soc=0.8, charge_taper_kw=0.4, discharge_taper_soc=0.3, discharge_taper_kw=1.0
)
TAPER = {"charge_taper": {"from_soc": 0.7, "to_kw": 0.4}}
LOSSES = {"running_loss_kw": 0.04, "full_power_loss_kw": 0.16}
STEADY = History(moment(1), 900, np.full(1152, 0.8), np.zeros(1152))


class NoRefiner(LocalSpecialists):
    def refine(self, request):
        raise RunError("switched off")


def held(hardware, soc, powers_kw, seconds, cell=None):
    """The SOC after each power, in the simulated home."""
    state, socs = CellState(soc), []
    for power_kw in powers_kw:
        window = Window(float(power_kw), float(power_kw), np.inf)
        state = respond(hardware, cell, state, window, 0.0, 0.0, float(seconds)).state
        socs.append(state.soc)
    return np.array(socs)


def refined(hardware, soc, end_soc, buy, load_kw=1.0, pv_kw=0.0, cell=None, **more):
    buy, ones = np.array(buy), np.ones(len(buy))
    problem = Problem(hardware, 0, 900, soc, buy, buy / 2, **more)
    return refine(RefineRequest(problem, load_kw * ones, pv_kw * ones, cell, end_soc))


def bill(problem, load_kw, pv_kw, battery_kw):
    steps = zip(problem.buy, problem.sell, load_kw, pv_kw, battery_kw, strict=True)
    breach = breach_price(problem)
    costs = (hourly_cost(problem.hardware, b, s, breach, *flows) for b, s, *flows in steps)
    return sum(costs) * problem.step_s / 3600


def test_losses_worked_out_on_paper():
    # At 2 kW, 0.04 + 0.01 x 2 x 2 = 0.08 kW is lost on top of the flat efficiency.
    assert soc_change(LOSSY, -2.0, 1.0) == pytest.approx((1.9 - 0.08) / 10)
    assert soc_change(LOSSY, 2.0, 1.0) == pytest.approx(-(2.5 + 0.08) / 10)
    assert soc_change(LOSSY, 0.0, 1.0) == soc_change(LOSSY, -0.03, 1.0) == 0
    assert best_rate_kw(LOSSY) == pytest.approx(2)


@pytest.mark.parametrize("power_kw", [-4.0, -0.1, 0.0, 0.01, 1.5, 4.0])
def test_power_for_inverts_soc_change(power_kw):
    assert power_for(LOSSY, soc_change(LOSSY, power_kw, 0.25), 0.25) == pytest.approx(power_kw)


@pytest.mark.parametrize(
    ("soc", "expected_kw"), [(0.5, (-4, 4)), (0.9, (-2.2, 4)), (1.0, (-0.4, 4)), (0.15, (-4, 2.5))]
)
def test_tapers_worked_out_on_paper(soc, expected_kw):
    assert rated_range(TAPERED, soc, 0.0) == pytest.approx(expected_kw)


@pytest.mark.parametrize(
    ("soc", "power_kw", "expected"),
    [(0.8, -4, 0.8 + 4 / 18 * (1 - np.exp(-1.8))), (0.3, 4, 0.3 - 0.4 * (1 - np.exp(-1)))],
)
def test_an_hour_in_a_taper_is_exponential_at_any_step(soc, power_kw, expected):
    assert held(TAPERED, soc, [power_kw] * 60, 60)[-1] == pytest.approx(expected, abs=1e-4)
    assert held(TAPERED, soc, [power_kw] * 2, 1800)[-1] == pytest.approx(expected, abs=0.006)


def test_standby_drains_an_idle_battery_down_to_its_floor():
    socs = held(PLAIN._replace(standby_kw=0.05, soc_min=0.1), 0.2, [0] * 24, 3600)
    assert socs[[9, 23]] == pytest.approx([0.15, 0.1])


def test_a_small_charge_comes_in_late_bursts_at_the_best_rate():
    best = refined(LOSSY, 0.2, 0.2 + 4 * soc_change(LOSSY, -2.0, 0.25), [0.1] * 24, load_kw=0.0)
    assert best.battery_kw == pytest.approx([0] * 20 + [-2] * 4, abs=0.15)


@pytest.mark.parametrize("cell", [None, make_site(battery={"cells": {}}).cell])
@pytest.mark.parametrize(("soc", "end_soc"), [(0.15, 0.97), (0.9, 0.12)])
def test_the_simulated_home_follows_the_refiners_path(cell, soc, end_soc):
    curves = TAPER | LOSSES | {"discharge_taper": {"from_soc": 0.4, "to_kw": 1}, "standby_kw": 0.03}
    hardware = make_site(battery=curves).hardware
    best = refined(hardware, soc, end_soc, [0.2] * 13, load_kw=4.0, cell=cell)
    assert best.soc[-1] == pytest.approx(end_soc, abs=0.02)
    assert held(hardware, soc, best.battery_kw, 900, cell) == pytest.approx(best.soc, abs=0.003)


def test_the_split_between_two_prices_matches_a_fine_grid_search():
    first_kw = np.linspace(-4, 0, 4001)
    second_kw = np.array(
        [power_for(LOSSY, 0.14 - soc_change(LOSSY, kw, 0.25), 0.25) for kw in first_kw]
    )
    cheapest = np.where(second_kw >= -4, -0.2 * first_kw - 0.205 * second_kw, np.inf).argmin()
    best = refined(LOSSY, 0.2, 0.34, [0.2, 0.205])
    assert -4 < first_kw[cheapest] < second_kw[cheapest] < -2
    assert best.battery_kw == pytest.approx([first_kw[cheapest], second_kw[cheapest]], abs=0.01)


@pytest.mark.parametrize("seed", range(8))
def test_tapers_and_standby_cost_what_the_pyomo_model_finds(seed):
    problem, load_kw, pv_kw = random_day(seed, 24)
    hardware = problem.hardware._replace(
        charge_taper_soc=0.6,
        charge_taper_kw=problem.hardware.charge_kw / 10,
        discharge_taper_soc=0.5,
        discharge_taper_kw=problem.hardware.discharge_kw / 5,
        standby_kw=0.03,
    )
    problem = problem._replace(hardware=hardware)
    exact = milp.solve(problem, load_kw, pv_kw)
    best = refine(RefineRequest(problem, load_kw, pv_kw, None, float(exact.soc[-1])))
    costs = [bill(problem, load_kw, pv_kw, path.battery_kw) for path in (best, exact)]
    assert best.soc[-1] == pytest.approx(exact.soc[-1], abs=1e-4)
    assert costs[0] == pytest.approx(costs[1], abs=0.005)


def test_the_refiner_keeps_the_two_grid_rules():
    no_buying = refined(PLAIN._replace(grid_charging=False), 0.2, 1.0, [0.1] * 2, pv_kw=[0, 2.5])
    no_selling = refined(PLAIN._replace(grid_discharging=False), 0.9, 0.0, [0.1] * 2, [1, 0])
    assert no_buying.battery_kw == pytest.approx([0, -1.5], abs=1e-3)
    assert no_selling.battery_kw == pytest.approx([1, 0], abs=1e-3)


@pytest.mark.parametrize("load_kw", [1.0, 6.0])
def test_the_refiner_shares_a_hybrid_inverter_with_the_pv(load_kw):
    hybrid = PLAIN._replace(inverter_limit_kw=3.0)
    emptied = refined(hybrid, 0.9, 0.0, [0.1] * 3, load_kw, pv_kw=[0, 2, 9])
    assert emptied.battery_kw == pytest.approx([3, 1, 0], abs=1e-3)
    # What would be clipped is free, however dear the slot.
    filled = refined(hybrid, 0.2, 0.25, [0.05, 0.12], load_kw, pv_kw=[0, 5])
    assert filled.battery_kw == pytest.approx([0, -2], abs=0.01)


def test_the_refiner_restores_the_reserve_and_meets_a_target_at_any_price():
    hardware, target_soc = (
        PLAIN._replace(soc_min=0.3, reserve_soc=0.3),
        np.array([0, 0, 0, 0.35, 0]),
    )
    best = refined(hardware, 0.1, 0.35, [0.5, 0.5, 0.45, 0.42, 0.1], target_soc=target_soc)
    assert best.soc == pytest.approx([0.2, 0.3, 0.3, 0.35, 0.35], abs=1e-3)


def test_standby_at_the_floor_needs_no_charge_that_is_forbidden():
    hardware = PLAIN._replace(soc_min=0.1, standby_kw=0.05, grid_charging=False)
    assert refined(hardware, 0.1, 0.1, [0.2] * 8).battery_kw == pytest.approx([0] * 8, abs=1e-3)


def test_charging_that_tapers_starts_early_enough_to_end_full():
    case = case_of(make_site(battery=TAPER | {"soc_initial": 0.1}), 10, 11, STEADY)
    paced, unpaced = (replay(case, "auto", ask=ask).trace for ask in (None, NoRefiner()))
    assert paced.soc[23] == pytest.approx(1, abs=0.003)  # At 06:00, when the cheap price ends.
    assert unpaced.soc[23] < 0.96
    assert figures(case, paced).bill < figures(case, unpaced).bill - 0.03


@pytest.mark.parametrize("by", ["05:00", "14:00", "20:00"])
@pytest.mark.parametrize("to_kw", [0.0, 0.4])
def test_be_full_by_is_met_through_a_taper(by, to_kw):
    taper = {"from_soc": 0.7, "to_kw": to_kw}
    site = make_site(battery={"charge_taper": taper, "targets": [{"by": by}], "soc_initial": 0.1})
    outcome = replay(case_of(site, 10, 11, STEADY), "auto")
    assert outcome.trace.soc[4 * int(by[:2]) - 1] > 0.99
    assert outcome.notes == ()


def test_the_refiner_is_not_asked_until_it_can_change_the_present_slot():
    site = make_site(battery=TAPER)
    early, late = (situation(site, moment(10, at), 0.1, STEADY) for at in ("00:00", "03:00"))
    assert make_plan("auto", early._replace(ask=NoRefiner())).notes == ()
    assert "refiner failed" in make_plan("auto", late._replace(ask=NoRefiner())).notes[0]


def test_multi_scale_plans_for_a_site_with_curves():
    site = make_site(battery=TAPER | LOSSES | {"standby_kw": 0.02, "soc_initial": 0.8})
    case = case_of(site, 10, 11, STEADY)
    case = case._replace(start_s=moment(10, "05:30"), end_s=moment(10, "06:15"))
    outcome = replay(case, "multi-scale")
    assert outcome.notes == ()
    assert outcome.trace.battery_kw[:1800].max() < -1
    assert outcome.trace.battery_kw[1800:].min() >= 0
