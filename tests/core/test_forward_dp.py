import numpy as np
import pytest

from sunkeep.core.backtest.replay import replay
from sunkeep.core.hardware import Hardware
from sunkeep.core.planning import milp
from sunkeep.core.planning.depth_wear import cycle_life, wear_per_kwh
from sunkeep.core.planning.forward_dp import SOC_STEP_PER_HOUR, cheapest_path
from sunkeep.core.planning.problem import Problem
from sunkeep.core.site.settings.dp import Dp
from sunkeep.core.strategies.registry import make_plan
from tests.helpers import DISHWASHER, case_of, history, make_site, moment, random_day, situation

LOSSLESS = Hardware(10.0, 10.0, 10.0)


def flat_wear_path(problem, load_kw, pv_kw, end_soc=0.0):
    hardware = problem.hardware
    charge_kw = np.full(len(load_kw), hardware.charge_kw)
    return cheapest_path(
        problem, load_kw, pv_kw, charge_kw, lambda soc: 0 * soc + hardware.wear_per_kwh, end_soc
    )


@pytest.mark.parametrize("seed", range(12))
def test_the_dp_is_within_its_grid_step_of_the_lp(seed):
    problem, load_kw, pv_kw = random_day(seed)
    gap = flat_wear_path(problem, load_kw, pv_kw).cost - milp.solve(problem, load_kw, pv_kw).cost
    cell_kwh = SOC_STEP_PER_HOUR / 2 * problem.hardware.capacity_kwh
    # Rounding moves half a cell a step on average, and loses less than the price on it.
    assert -1e-6 <= gap <= cell_kwh / 2 * problem.buy.sum()


@pytest.mark.parametrize("seed", range(6))
def test_the_dp_equals_the_lp_where_every_quantity_is_on_its_grid(seed):
    random = np.random.default_rng(seed)
    hardware = Hardware(10.0, 2.0, 3.0, 1.0, 1.0, 0.2, 0.8, 0.01, 1.5, True, import_limit_kw=4.0)
    problem = Problem(hardware, 0, 3600, 0.5, *random.uniform(-0.1, 0.5, (2, 24)), 0.2)
    load_kw, pv_kw = random.integers(0, 40, (2, 24)) / 10
    optimum = milp.solve(problem, load_kw, pv_kw).cost
    assert flat_wear_path(problem, load_kw, pv_kw).cost == pytest.approx(optimum, abs=1e-4)


def test_pv_beyond_the_export_limit_is_stored_and_not_spilled():
    hardware = LOSSLESS._replace(export_limit_kw=4.0, curtailable=True)
    problem = Problem(hardware, 0, 3600, 0.5, np.full(2, 0.5), np.array([0.44, 0.4]))
    path = flat_wear_path(problem, np.zeros(2), np.array([5.5, 0]), end_soc=0.5)
    assert path.battery_kw == pytest.approx([-1.5, 1.5])
    assert path.cost == pytest.approx(-4 * 0.44 - 1.5 * 0.4, abs=1e-5)


def test_the_default_cycle_life_fits_the_stated_curve():
    assert cycle_life(Dp(), np.array([0.8, 0.5, 0.2])) == pytest.approx([3000, 6000, 20000], 1e-3)


def test_wear_is_the_price_over_the_lifetime_throughput():
    hardware = LOSSLESS._replace(charge_efficiency=0.9, discharge_efficiency=0.9)
    wear = wear_per_kwh(Dp(battery_price=400), hardware, np.array([0.2, 0.5, 1.0]))
    assert wear[:2] == pytest.approx([400 / 3888, 400 / 4860], 1e-3)  # 2 x cycles x depth x 0.81
    assert 0 < wear[2] < wear[1]


@pytest.mark.parametrize("flat", [0.0, 0.02])
def test_with_no_battery_price_the_mean_wear_is_the_sites(flat):
    hardware = LOSSLESS._replace(soc_min=0.2, soc_max=0.8, wear_per_kwh=flat)
    assert wear_per_kwh(Dp(), hardware, np.linspace(0.2, 0.8, 61)).mean() == pytest.approx(
        flat, 1e-3
    )


def test_a_cycle_goes_only_as_deep_as_pays():
    # Wear is 0.25 x depth a kWh, and 0.0025 at the top. Cycling 10 d kWh from full gains
    # 10 d (0.3025 - 0.1 - 0.0025 - 0.25 d), which is greatest, 0.4, at d = 0.4.
    settings = Dp(battery_price=500, alpha=1000, beta=2, chi=0)
    problem = Problem(LOSSLESS, 0, 3600, 1.0, np.array([0.3025, 0.1]), np.zeros(2))
    path = cheapest_path(
        problem,
        np.array([10.0, 0]),
        np.zeros(2),
        np.full(2, 10.0),
        lambda soc: wear_per_kwh(settings, LOSSLESS, soc),
        end_soc=1.0,
    )
    assert path.soc == pytest.approx([0.6, 1.0])
    assert path.cost == pytest.approx(3.025 - 0.4, abs=1e-4)


def test_a_plan_ends_where_it_began():
    soc = make_plan("dp", situation(make_site(), moment(10, "15:07"), 0.634, history())).slots[
        "soc"
    ]
    assert soc.min() < 0.4
    assert soc[-1] == pytest.approx(0.634)


@pytest.mark.parametrize(("mode", "from_grid"), [("solar-only", False), ("flexible", True)])
def test_only_the_flexible_mode_charges_from_the_grid(mode, from_grid):
    trace = replay(case_of(make_site(control={"dp": {"mode": mode}})), "dp").trace
    assert trace.battery_kw.min() < -0.1
    assert np.any((trace.battery_kw < -1e-9) & (trace.grid_kw > 1e-9)) == from_grid


@pytest.mark.parametrize("name", ["dp", "branch-and-bound"])
@pytest.mark.parametrize("soc", [0.0, 0.5, 1.0])
@pytest.mark.parametrize(
    "sections",
    [
        {"battery": {"charge_kw": 0, "discharge_kw": 0}},
        {"battery": {"soc_min": 0.3, "soc_max": 0.301}},
        {"grid": {"import_limit_kw": 0, "export_limit_kw": 0}, "battery": {"soc_max": 0.8}},
        {"tariff": {"import": {"price": -0.1}, "export": {"price": -0.2}}},
        {"control": {"dp": {"mode": "solar-only"}, "branch_and_bound": {"prediction_horizon": 1}}},
    ],
)
def test_awkward_sites_get_a_plan_that_never_leaves_the_band(name, soc, sections):
    site = make_site(**sections)
    for past in (None, history()):
        path = make_plan(name, situation(site, moment(10, "11:07"), soc, past)).slots["soc"]
        outside = np.abs(np.append(soc, path) - np.append(soc, path).clip(*site.hardware[5:7]))
        assert np.diff(outside).max() < 1e-9


@pytest.mark.parametrize("name", ["dp", "branch-and-bound"])
def test_an_appliance_starts_as_soon_as_it_is_wanted(name):
    site = make_site(
        appliances=[DISHWASHER | {"runs": [{"earliest": "16:00", "deadline": "23:00"}]}]
    )
    outcome = replay(case_of(site, 10, 11), name)
    assert [job.start_s for job in outcome.jobs] == [moment(10, "16:00")]
    assert not any("failed" in note for note in outcome.notes)
