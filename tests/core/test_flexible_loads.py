from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog

from sunkeep.core.backtest.compare import run_strategy
from sunkeep.core.backtest.figures import figures
from sunkeep.core.backtest.replay import replay
from sunkeep.core.backtest.specialists import LocalSpecialists
from sunkeep.core.cycle import Draw, Reading, command_for
from sunkeep.core.hardware import Hardware
from sunkeep.core.jobs import current_jobs, job_load_kw, new_job, new_session
from sunkeep.core.planning.problem import Problem
from sunkeep.core.planning.schedule_request import ScheduleRequest
from sunkeep.core.planning.scheduler import schedule
from sunkeep.core.site.model import load_site
from sunkeep.core.strategies.registry import make_plan
from sunkeep.core.validation import check_jobs
from sunkeep.errors import InputError
from tests.helpers import DISHWASHER, ROOT, case_of, history, make_site, moment, situation

CAR = {"name": "car", "min_kw": 1.4, "max_kw": 7}
NO_BATTERY = {"charge_kw": 0, "discharge_kw": 0}
SITE = make_site(flexible_loads=[CAR], appliances=[DISHWASHER])


def car_site(start="17:00", end="07:00", energy_kwh=10, **sections):
    wanted = {"from": start, "to": end, "energy_kwh": energy_kwh, "weekdays": ["wed"]}
    return make_site(flexible_loads=[CAR | {"sessions": [wanted]}], **sections)


def session(start_s, end_s, energy_kwh, **changes):
    return new_session("s", SITE.flexible_loads[0], start_s, end_s, energy_kwh)._replace(**changes)


def added_kw(outcome):
    return outcome.trace.load_kw - history().between(moment(10), moment(12)).load_kw


def cheapest_by_enumeration(problem, net_kw, job):
    """An LP for each set of hours that are on. Columns: car, charge, discharge, bought, sold."""
    count, hardware = len(net_kw), problem.hardware
    one, zero, so_far = np.eye(count), np.zeros((count, count)), np.tri(count)
    stored = np.hstack([zero, 0.9 * so_far, -so_far, zero, zero])
    balance = np.hstack([-one, -one, one, one, -one])
    energy = np.r_[np.ones(count), np.zeros(4 * count)]
    cost = np.r_[np.zeros(3 * count), problem.buy, -problem.sell]
    others = [(0, 2)] * 2 * count + [(0, hardware.import_limit_kw)] * count + [(0, None)] * count
    costs = []
    for on in list(product((0, 1), repeat=count))[1:]:
        bounds = [(job.min_kw * is_on, job.max_kw * is_on) for is_on in on]
        bounds[np.flatnonzero(on)[-1]] = (0, job.max_kw)  # It may stop within its last hour.
        band = np.vstack([stored, -stored]), np.r_[np.full(count, 3), np.ones(count)]
        equal = np.vstack([balance, energy]), np.r_[net_kw, job.energy_kwh]
        found = linprog(cost, *band, *equal, bounds + others)
        costs += [found.fun] if found.success else []
    return min(costs)


@pytest.mark.parametrize("seed", range(8))
def test_the_schedule_costs_what_an_enumeration_finds(seed):
    random = np.random.default_rng(seed)
    hardware = Hardware(4.0, 2.0, 2.0, 0.9, import_limit_kw=5.0)
    problem = Problem(hardware, 0, 3600, 0.25, random.uniform(0.1, 0.5, 5), np.full(5, 0.02))
    load_kw, pv_kw = random.uniform(0, 1, 5), random.uniform(0, 4, 5)
    job = session(0, 5 * 3600, random.uniform(5, 13), min_kw=3.5, max_kw=4.0)
    found = schedule(ScheduleRequest(problem, load_kw, pv_kw, (job,)))
    assert found.cost == pytest.approx(
        cheapest_by_enumeration(problem, load_kw - pv_kw, job), abs=1e-3
    )
    power_kw = found.jobs[0].power_kw
    assert power_kw.sum() == pytest.approx(job.energy_kwh, abs=1e-4)
    assert (power_kw[power_kw > 0][:-1] >= 3.5).all()


def plan_for(site, now_s, *jobs):
    return make_plan("auto", situation(site, now_s, jobs=current_jobs(site, jobs, (), now_s)))


def test_among_equal_prices_charging_comes_first_and_not_last():
    job = session(moment(10, "17:00"), moment(11, "07:00"), 7)
    plan = plan_for(SITE.changed(battery=NO_BATTERY), moment(10, "17:00"), job)
    assert job_load_kw(plan.jobs, moment(10, "22:00"), 3600, 3) == pytest.approx([0, 7, 0])


def test_a_window_off_the_grid_of_slots_is_used_to_the_second():
    job = session(moment(10, "17:10"), moment(10, "17:40"), 3.5)
    plan = plan_for(SITE, moment(10, "17:05"), job)
    found_kw = job_load_kw(plan.jobs, moment(10, "17:00"), 600, 5)
    assert found_kw == pytest.approx([0, 7, 7, 7, 0])


@pytest.mark.parametrize(("strategy", "first"), [("mpc", "23:00"), ("overnight-full", "17:00")])
def test_other_strategies_plan_a_session_or_charge_at_once(strategy, first):
    jobs = [session(moment(10, "17:00"), moment(11, "07:00"), 7, started=True)]
    site = SITE.changed(battery=NO_BATTERY)
    plan = make_plan(strategy, situation(site, moment(10, "17:00"), jobs=jobs))
    assert job_load_kw(plan.jobs, moment(10, first), 3600, 1) == pytest.approx([7])


def test_a_run_and_a_session_share_the_import_limit():
    site = SITE.changed(battery=NO_BATTERY, grid={"import_limit_kw": 6})
    window = moment(10, "23:00"), moment(11, "02:00")
    jobs = session(*window, 12), new_job("run", site.appliances[0], *window)
    plan = plan_for(site, window[0], *jobs)
    assert job_load_kw(plan.jobs, window[0], 900, 12).sum() / 4 == pytest.approx(13)
    assert plan.slots["load_kw"].max() == pytest.approx(6)


def test_an_energy_out_of_reach_comes_as_close_as_it_can_and_is_reported():
    site = car_site("17:00", "19:00", 20)
    plan = plan_for(site, moment(10, "16:00"))
    shortfall = "car is 6.00 kWh short of 20 kWh at 2024-01-10 19:00."
    assert plan.notes[-1].endswith(shortfall)
    for strategy in ("none", "auto", "perfect"):
        outcome = run_strategy(case_of(site), strategy)
        assert added_kw(outcome).sum() / 4 == pytest.approx(14)
        assert outcome.notes[-1] == f"1 of 1 sessions fell short. At worst, {shortfall}"


@pytest.mark.parametrize(
    ("strategy", "first"),
    [("none", "17:00"), ("self-consumption", "17:00"), ("auto", "23:00"), ("perfect", "23:00")],
)
def test_each_strategy_delivers_the_energy_within_the_power_range(strategy, first):
    outcome = run_strategy(case_of(car_site()), strategy)
    car_kw = added_kw(outcome)
    on = np.flatnonzero(car_kw > 1e-6)
    assert moment(10) + 900 * on[0] == moment(10, first)
    assert car_kw[on] == pytest.approx([7] * 5 + [5], abs=1e-3)
    assert [job.delivered_kwh for job in outcome.jobs] == pytest.approx([10], abs=1e-3)


@pytest.mark.parametrize("strategy", ["none", "auto", "perfect"])
def test_the_import_limit_holds_and_the_energy_still_arrives(strategy):
    outcome = run_strategy(
        case_of(car_site(energy_kwh=25, grid={"import_limit_kw": 4.5})), strategy
    )
    assert outcome.trace.grid_kw.max() == pytest.approx(4.5)
    assert added_kw(outcome).sum() / 4 == pytest.approx(25, abs=0.01)


def test_the_battery_does_not_drain_into_the_car_at_a_cheap_hour():
    site = car_site("23:00", "06:00", 20, battery={"charge_efficiency": 0.9, "soc_initial": 0.9})
    case = case_of(site)
    outcome = replay(case, "auto")
    assert outcome.trace.battery_kw[added_kw(outcome) > 0.1].max() < 1e-6
    plain = replay(case, "self-consumption")
    assert figures(case, outcome.trace).bill < figures(case, plain.trace).bill


def test_the_battery_feeds_the_car_when_that_pays():
    site = car_site("17:00", "19:00", 3, battery={"charge_efficiency": 0.9, "capacity_kwh": 20})
    outcome = replay(case_of(site), "auto")
    charging = added_kw(outcome) > 0.1
    assert outcome.trace.grid_kw[charging].clip(0).sum() / 4 < 0.5
    assert outcome.trace.battery_kw[charging].sum() / 4 > 3


def setpoints(site, now_s, load_kw, job, plan=None, bought_kwh=0.0):
    reading = Reading(now_s, load_kw + 7, 0.0, 0.0, 0.5, draws=(Draw("car", 7.0, 7.0),))
    command = command_for(site, reading, plan, [job._replace(started=True)], bought_kwh)
    return [run.power_kw for run in command.runs]


@pytest.mark.parametrize(("load_kw", "expected"), [(1, [7]), (5, [3]), (6.6, [1.4]), (7, [])])
def test_the_car_is_turned_down_then_off_before_the_import_limit(load_kw, expected):
    site, now_s = SITE.changed(grid={"import_limit_kw": 8}), moment(10, "23:00")
    job = session(now_s, now_s + 3600, 7)
    assert setpoints(site, now_s, load_kw, job) == pytest.approx(expected)


def test_the_car_is_turned_down_before_the_quarter_hours_peak_limit():
    now_s = moment(10, "23:00")
    job = session(now_s, now_s + 3600, 7)
    plan = plan_for(SITE.changed(battery=NO_BATTERY), now_s, job)._replace(peak_limit_kw=6.0)
    assert setpoints(SITE, now_s, 1, job, plan) == pytest.approx([5])
    assert setpoints(SITE, now_s + 600, 1, job, plan, bought_kwh=1.25) == pytest.approx([2])


@pytest.mark.parametrize(("now", "expected"), [("05:40", []), ("05:45", [7])])
def test_with_no_plan_a_session_starts_in_time_to_finish(now, expected):
    job = session(moment(10), moment(10, "07:00"), 7)
    assert setpoints(SITE, moment(10, now), 1, job) == pytest.approx(expected)


def test_the_measured_energy_is_counted_once():
    job = session(0, 7200, 7, started=True, delivered_kwh=1.0, counted_s=600)
    reading = Reading(1200, 4.0, 0.0, 0.0, 0.5, draws=(Draw("car", 3.0, 7.0),))
    assert reading.counted(reading.counted(job)).delivered_kwh == 1.5


def test_a_reading_leaves_moved_loads_out_of_what_is_learned():
    run = new_job("run", SITE.appliances[0], 0, 7200)._replace(start_s=0, started=True)
    reading = Reading(60, 6.5, 0.0, 0.0, 0.5, ("dishwasher",), draws=(Draw("car", 4.0, 7.0),))
    assert reading.base_load_kw([run]) == 0.5


def test_a_backtest_leaves_moved_loads_out_of_what_is_learned():
    class Recording(LocalSpecialists):
        def forecast(self, request):
            seen[:] = [request.history]
            return super().forecast(request)

    seen, run = [], {"earliest": "08:00", "deadline": "12:00"}
    site = car_site(appliances=[DISHWASHER | {"runs": [run]}])
    outcome = replay(case_of(site), "auto", ask=Recording())
    assert added_kw(outcome).sum() / 4 == pytest.approx(12, abs=0.01)
    period = moment(10), moment(11, "23:00")
    assert seen[0].between(*period).load_kw == pytest.approx(history().between(*period).load_kw)


NIGHT = {"from": "22:00", "to": "07:00", "energy_kwh": 5}
CHARGER = {"role": "charger", "host": "127.0.0.1", "appliance": "car"}


@pytest.mark.parametrize(
    ("changes", "sections", "message"),
    [
        ({"min_kw": 8}, {}, "min_kw: this is above max_kw"),
        ({"max_kw": 7400}, {}, "write 7.4"),
        ({"max_kw": 0}, {}, "max_kw"),
        ({"name": "dishwasher"}, {}, "used twice"),
        ({"sessions": [NIGHT | {"energy_kwh": 0}]}, {}, "energy_kwh"),
        ({"sessions": [NIGHT | {"to": "25:00"}]}, {}, "not a clock time"),
        ({"sessions": [NIGHT, NIGHT | {"from": "06:00", "to": "09:00"}]}, {}, "overlaps"),
        ({}, {"devices": [CHARGER | {"appliance": "cart"}]}, "Did you mean 'car'"),
        ({}, {"devices": [CHARGER | {"role": "relay"}]}, "no appliance has this name"),
        ({}, {"devices": [CHARGER, CHARGER]}, "exactly one device"),
        ({"max_kw": 100}, {"devices": [CHARGER]}, "65.535 kW at most"),
    ],
)
def test_a_mistake_in_the_site_file_is_explained(changes, sections, message):
    with pytest.raises(InputError, match=message):
        SITE.changed(flexible_loads=[CAR | changes], **sections)


@pytest.mark.parametrize(
    "changes",
    [{"energy_kwh": np.nan}, {"max_kw": 0}, {"delivered_kwh": -1}, {"deadline_s": 0}],
)
def test_a_bad_session_from_another_program_is_refused(changes):
    with pytest.raises(InputError, match="job 's' needs"):
        check_jobs([session(0, 3600, 5)._replace(**changes)])


def test_the_example_gets_its_energy():
    site = load_site(ROOT / "examples/with-car.yaml").changed(timezone="Europe/Berlin")
    outcome = replay(case_of(site, 8, 10), "self-consumption")
    assert outcome.notes == ()
    heater = [job.delivered_kwh for job in outcome.jobs if job.appliance == "water heater"]
    assert heater == pytest.approx([5, 5], abs=0.01)
