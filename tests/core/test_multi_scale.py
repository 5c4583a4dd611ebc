from functools import cache

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp

from sunkeep.core.backtest.figures import figures
from sunkeep.core.backtest.replay import replay
from sunkeep.core.cycle import Reading, command_for
from sunkeep.core.plan import Mode, Plan, self_consumption_slots
from sunkeep.core.planning.coarse_nlp import refine
from sunkeep.core.planning.fine_nlp import track
from sunkeep.core.planning.problem import Problem
from sunkeep.core.planning.refine_request import RefineRequest, TrackRequest
from sunkeep.core.strategies.registry import fitted_site, make_plan
from sunkeep.core.validation import check_tracking
from sunkeep.errors import InputError
from tests.helpers import DISHWASHER, case_of, history, make_site, moment, situation

SITE = fitted_site(make_site(), "multi-scale")
SECONDS = np.arange(900)


def open_circuit(s):
    return -1.031 * np.exp(-35 * s) + 3.685 + 0.2156 * s - 0.1178 * s**2 + 0.3201 * s**3


def integrated(battery_kw, step_s, start):
    """SOC and branch voltages after each step, from the paper's equations and SciPy alone."""
    cells = 10_000 / (0.85 * quad(open_circuit, 0, 1)[0])

    def slopes(_, state, watts):
        s, short, long = state
        source, r = open_circuit(s) - short - long, 0.1562 * np.exp(-24.37 * s) + 0.07446
        amps = (source - np.sqrt(source**2 - 4 * r * watts)) / (2 * r)
        r_short, c_short = 0.3208 * np.exp(-29.14 * s) + 0.04669, 703.6 - 752.9 * np.exp(-13.51 * s)
        r_long, c_long = 6.603 * np.exp(-155.2 * s) + 0.04984, 4475 - 6056 * np.exp(-27.12 * s)
        return -amps / 3060, (amps - short / r_short) / c_short, (amps - long / r_long) / c_long

    states = [start]
    for kw in battery_kw:
        watts = 1000 * (kw / 0.95 if kw > 0 else kw * 0.95) / cells
        path = solve_ivp(slopes, (0, step_s), states[-1], args=(watts,), rtol=1e-8, atol=1e-10)
        states.append(path.y[:, -1])
    return np.array(states[1:])


def fine_request(reference_kw, net_kw, soc=0.5, band=0.05):
    problem = Problem(SITE.hardware, 0, 1, soc, np.full(900, 0.3), np.full(900, 0.05), 0.15)
    sun_kw = np.full(900, 5.0)
    return TrackRequest(
        problem, sun_kw + net_kw, sun_kw, SITE.cell, sun_kw * 0 + reference_kw, band
    )


def test_the_fine_path_agrees_with_scipy():
    reference_kw = np.where(SECONDS < 500, 3.5, -3.5)
    request = fine_request(reference_kw, reference_kw + np.sin(SECONDS / 20), soc=0.2)
    best = track(request._replace(short_v=0.01, long_v=-0.02))
    assert best.soc == pytest.approx(
        integrated(best.battery_kw, 1, (0.2, 0.01, -0.02))[:, 0], abs=2e-6
    )


def test_the_coarse_path_agrees_with_scipy():
    buy = np.repeat([0.1, 0.5, 0.1, 0.4], 6)
    problem = Problem(SITE.hardware, 0, 900, 0.3, buy, np.zeros(24))
    best = refine(RefineRequest(problem, np.full(24, 3.0), np.zeros(24), SITE.cell, 0.3))
    assert np.ptp(best.soc) > 0.4
    assert best.soc == pytest.approx(integrated(best.battery_kw, 900, (0.3, 0, 0))[:, 0], abs=2e-3)


@pytest.mark.parametrize(("reference_kw", "width_kw"), [(2, 0.1), (-2, 0.1), (0, 0.04)])
def test_the_fine_scale_balances_the_meter_inside_a_two_sided_band(reference_kw, width_kw):
    swing_kw = 0.3 * np.sin(SECONDS / 20)
    best = track(fine_request(reference_kw, reference_kw + swing_kw))
    expected_kw = reference_kw + np.clip(swing_kw, -width_kw, width_kw)
    assert best.battery_kw == pytest.approx(expected_kw, abs=1e-3)


@pytest.mark.parametrize(
    ("soc", "power_kw", "end_soc"), [(0.99, -4, 1), (1, -4, 1), (0.11, 4, 0.1)]
)
def test_a_reference_that_overruns_the_battery_stops_at_its_limit(soc, power_kw, end_soc):
    best = track(fine_request(power_kw, power_kw, soc))
    reached = integrated(best.battery_kw.reshape(-1, 10).mean(axis=1), 10, (soc, 0, 0))
    assert reached[-1, 0] == pytest.approx(end_soc, abs=1e-4)


@pytest.mark.parametrize("wrong", [{"band": 2}, {"reference_kw": np.ones(3)}, {"long_v": np.nan}])
def test_a_bad_request_is_refused_by_its_field(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        check_tracking(fine_request(1, 1)._replace(**wrong))


@cache
def evening(baseline):
    """From 15:00 to midnight, with a dishwasher that is wanted in the peak."""
    runs = [{"earliest": "16:00", "deadline": "22:00"}]
    site = make_site(
        appliances=[DISHWASHER | {"runs": runs}],
        battery={"soc_initial": 0.4},
        control={"multi_scale": {"baseline": baseline}},
    )
    case = case_of(site, 10, 11)._replace(start_s=moment(10, "15:00"))
    outcome = replay(case, "multi-scale")
    assert outcome.notes == ()
    return outcome, figures(case, outcome.trace).bill - 0.1 * 10 * outcome.trace.soc[-1]


def test_a_trace_obeys_the_circuit():
    trace = evening(None)[0].trace
    minutes_kw = trace.battery_kw.reshape(-1, 60).mean(axis=1)
    assert trace.step_s == 1
    assert minutes_kw.min() < -0.5 < 0.5 < minutes_kw.max()
    assert trace.soc[59::60] == pytest.approx(
        integrated(minutes_kw, 60, (0.4, 0, 0))[:, 0], abs=1e-4
    )
    assert trace.soc.min() >= 0.1 - 1e-9
    supplied_kw = trace.grid_kw + trace.battery_kw + trace.pv_kw - trace.curtailed_kw
    assert np.abs(supplied_kw - trace.load_kw).max() < 1e-9


def test_each_baseline_gives_up_its_part_and_costs_more():
    starts_s = {
        name: evening(name)[0].jobs[0].start_s for name in (None, "asap", "nbs", "asap-nbs")
    }
    assert starts_s["asap"] == starts_s["asap-nbs"] == moment(10, "16:00")
    # With the battery scheduled too, the run may begin on what that has left over from the peak.
    assert starts_s["nbs"] >= moment(10, "19:00")
    assert starts_s[None] >= moment(10, "18:30")
    cost = {name: evening(name)[1] for name in starts_s}
    assert cost[None] < min(cost["asap"], cost["nbs"])
    assert max(cost["asap"], cost["nbs"]) < cost["asap-nbs"]


def test_without_battery_scheduling_the_currents_are_the_papers():
    hourly_soc = np.r_[0.4, evening("nbs")[0].trace.soc[3599::3600]]
    assert np.diff(hourly_soc) == pytest.approx([-0.05] * 6 + [0, 0, 0.1], abs=1e-3)


@pytest.mark.parametrize("key", ["soc_min", "soc_initial"])
def test_an_soc_too_low_for_the_cell_is_refused(key):
    with pytest.raises(InputError, match=rf"holds only from an SOC of 0.02 up.*battery.{key}"):
        fitted_site(make_site(battery={key: 0}), "multi-scale")


@pytest.mark.parametrize(
    ("sections", "soc"),
    [
        ({}, 0.0),
        ({"battery": {"soc_max": 0.4}}, 0.9),
        ({"battery": {"charge_kw": 0, "discharge_kw": 0}}, 0.5),
        ({"grid": {"import_limit_kw": 0, "export_limit_kw": 0}}, 1.0),
        ({"tariff": {"import": {"price": -0.1}, "export": {"price": -0.2}}}, 1.0),
        ({"tariff": {"import": {"price": 0.1}, "export": {"price": 0.3}}}, 0.5),
        ({"control": {"multi_scale": {"band": 0}}}, 0.5),
    ],
)
@pytest.mark.parametrize("past", [None, history()], ids=["no history", "history"])
def test_awkward_sites_get_a_plan_in_mid_slot(sections, soc, past):
    site, now_s = fitted_site(make_site(**sections), "multi-scale"), moment(10, "12:07") + 13
    plan = make_plan("multi-scale", situation(site, now_s, soc, past))
    assert (plan.start_s, plan.step_s, plan.end_s) == (now_s, 1, now_s + 1800)


def test_the_branch_voltages_are_carried_from_plan_to_plan():
    now_s = moment(10, "17:00")
    first = make_plan("multi-scale", situation(SITE, now_s, 0.8, history()))
    expected = integrated(first.slots["battery_kw"][:300], 1, (0.8, 0, 0))[-1]
    later = situation(SITE, now_s + 300, expected[0], history())._replace(last_plan=first)
    assert expected[1] > 1e-3
    assert make_plan("multi-scale", later).memory == pytest.approx(expected[1:], abs=1e-5)


@pytest.mark.parametrize(
    ("interval_s", "at_s", "kw"), [(60, 0, 0.295), (1, 7, 0.07), (60, 90, 0.945)]
)
def test_the_rtc_follows_a_finer_plan_by_its_mean(interval_s, at_s, kw):
    slots = self_consumption_slots(100)
    slots["mode"], slots["battery_kw"] = Mode.HELD_POWER, np.arange(100) / 100
    site, plan = make_site(control={"interval_s": interval_s}), Plan(0, 0, 1, 0.5, slots)
    command = command_for(site, Reading(at_s, 1.0, 0.0, 0.0, 0.5), plan, ())
    assert (command.min_kw, command.max_kw) == pytest.approx((kw, kw))
