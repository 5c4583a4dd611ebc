import numpy as np
import pytest

from sunkeep.core.backtest.replay import replay
from sunkeep.core.jobs import new_job
from sunkeep.core.strategies.registry import make_plan
from tests.helpers import DISHWASHER, case_of, history, make_site, moment, situation

# Tables 1 and 2 of the two-layer paper, and the washing machine of its section 5.
WASHER = {"name": "washer", "power_kw": 1.3, "step_minutes": 60}
PAPER = make_site(
    battery={
        "capacity_kwh": 6.4,
        "charge_kw": 2.5,
        "discharge_kw": 2.5,
        "charge_efficiency": 0.953 * 0.967,
        "discharge_efficiency": 0.953 * 0.967,
        "soc_min": 0.2,
        "soc_max": 0.9,
        "wear_per_kwh": 0.0192,
    },
    tariff={
        "import": {
            "periods": [
                {"from": "23:00", "to": "06:00", "price": 0.0499},
                {"from": "06:00", "to": "16:00", "price": 0.1199},
                {"from": "16:00", "to": "19:00", "price": 0.2499},
                {"from": "19:00", "to": "23:00", "price": 0.1199},
            ]
        },
        "export": {"price": 0.0379},
    },
)
BOTH = pytest.mark.parametrize("strategy", ["mpc", "two-layer"])


def bill(case, strategy):
    outcome = replay(case, strategy)
    assert outcome.notes == ()
    trace = outcome.trace
    grid = trace.start_s, trace.step_s, len(trace.soc)
    buy, sell = (case.prices.actual(way, *grid) for way in ("import", "export"))
    return np.sum(trace.grid_kw * np.where(trace.grid_kw > 0, buy, sell)) * trace.step_s / 3600


@BOTH
def test_the_papers_washing_machine_leaves_the_peak_and_starts_by_half_past_eight(strategy):
    site = PAPER.changed(appliances=[WASHER | {"runs": [{"earliest": "16:30"}]}])
    (run,) = replay(case_of(site, 10, 11), strategy).jobs
    assert moment(10, "19:00") <= run.start_s <= moment(10, "20:30")


def test_two_layers_are_cheaper_than_one():
    case = case_of(PAPER, 10, 12)
    assert bill(case, "two-layer") < bill(case, "mpc")


def test_mpc_holds_its_power_for_the_sample_time():
    site = PAPER.changed(control={"mpc": {"sample_minutes": 60}})
    outcome = replay(case_of(site, 10, 11), "mpc")
    hours = outcome.trace.battery_kw.reshape(24, 4)
    assert outcome.plans == 24
    assert np.ptp(hours, axis=1) == pytest.approx(0, abs=1e-6)
    assert hours.min() < -1 < 0.2 < hours.max()


def test_two_layer_buys_only_at_night_and_stores_any_surplus():
    slots = make_plan("two-layer", situation(PAPER, moment(10), 0.2, history())).slots
    assert set(slots["buy"][slots["charge_to_soc"] > 0].round(4)) == {0.0499}
    assert set(slots["store_to_soc"]) == set(slots["sell_to_soc"]) == {1.0}


@BOTH
@pytest.mark.parametrize("soc", [0.05, 1.0])
@pytest.mark.parametrize(
    "changes",
    [
        {"control": {"mpc": {"sample_minutes": 7}}},
        {"control": {"mpc": {"sample_minutes": 60}}},
        {"battery": {"charge_kw": 0, "discharge_kw": 0}},
        {"grid": {"import_limit_kw": 1, "export_limit_kw": 0}},
    ],
)
@pytest.mark.parametrize("past", [None, history()])
def test_a_whole_day_is_planned_from_an_awkward_start(strategy, soc, changes, past):
    site = PAPER.changed(appliances=[DISHWASHER], **changes)
    now_s = moment(10, "16:20") + 7
    job = new_job("run", site.appliances[0], now_s, moment(10, "23:00"))
    plan = make_plan(strategy, situation(site, now_s, soc, past, [job]))
    assert plan.covers(now_s)
    assert plan.covers(now_s + 23 * 3600)
    assert now_s <= plan.jobs[0].start_s <= job.latest_s
