import numpy as np
import pytest

from sunkeep.core.backtest.compare import run_strategy, summarise
from sunkeep.core.backtest.figures import figures
from sunkeep.core.backtest.replay import replay
from sunkeep.core.backtest.trace import Trace
from sunkeep.core.series import Feed
from tests.helpers import DISHWASHER, case_of, history, make_site, moment

DYNAMIC = {"import": {"file": "listed.csv", "add": 0.1, "published_at": "13:00"}}


def day_ahead_prices(seed=1):
    starts_s = np.arange(moment(1), moment(13), 3600)
    known_s = moment(1, "13:00") + ((starts_s - moment(1)) // 86400 - 1) * 86400
    prices = np.random.default_rng(seed).uniform(0, 0.5, len(starts_s))
    return Feed(starts_s, starts_s + 3600, prices, known_s)


@pytest.mark.parametrize("step_s", [300, 3600])
@pytest.mark.parametrize("changed", ["load_kw", "pv_kw", "price"])
def test_changing_the_future_changes_no_earlier_decision(changed, step_s):
    runs = [{"earliest": "09:00", "deadline": "05:00"}]
    site = make_site(tariff=DYNAMIC, appliances=[DISHWASHER | {"runs": runs}])
    past, prices, cut_s = history(step_s=step_s), day_ahead_prices(), moment(10, "13:00")
    cut = (cut_s - past.start_s) // step_s
    past.load_kw[cut - 2 : cut] = np.nan  # A gap must not be filled from what follows it.

    def battery_kw():
        trace = replay(case_of(site, 10, 11, past, {"import": prices}), "auto").trace
        return np.split(trace.battery_kw, [(cut_s - trace.start_s) // trace.step_s])

    before, after = battery_kw()
    if changed == "price":
        prices.values[prices.known_s >= cut_s] += 1
    else:
        getattr(past, changed)[cut:] += 2
    new_before, new_after = battery_kw()
    assert new_before.tolist() == before.tolist()
    assert new_after.tolist() != after.tolist()


def test_strategies_rank_as_they_should_and_keep_the_limits():
    site = make_site(grid={"import_limit_kw": 4.5, "export_limit_kw": 1}, battery={"soc_max": 0.9})
    case = case_of(site, 8, 13)
    names = ("none", "self-consumption", "auto", "perfect")
    outcomes = {name: run_strategy(case, name) for name in names}
    bills = [result["bill"] for result in summarise(case, outcomes, "auto")["results"]]
    assert np.all(np.diff(bills) < 0)
    for trace in (outcomes[name].trace for name in names[1:]):
        assert -1 - 1e-9 <= trace.grid_kw.min() <= trace.grid_kw.max() <= 4.5 + 1e-9
        assert 0.1 - 1e-9 <= trace.soc.min() <= trace.soc.max() <= 0.9 + 1e-9
        supplied_kw = trace.pv_kw - trace.curtailed_kw + trace.battery_kw + trace.grid_kw
        assert supplied_kw == pytest.approx(trace.load_kw)


def test_figures_of_a_day_worked_out_on_paper():
    tariff = {"import": {"price": 0.3}, "export": {"price": 0.1}, "standing_charge_per_day": 1}
    site = make_site(tariff=tariff, battery={"wear_per_kwh": 0.02, "discharge_efficiency": 0.8})
    # Two halves of a day: load, PV, curtailed, battery, grid, SOC.
    columns = np.array([[1, 1], [4, 0], [1, 0], [-1, 0.5], [-1, 0.5], [0, 0]], float)
    found = figures(case_of(site, 10, 11), Trace(moment(10), 43200, *columns))
    assert found._asdict() == pytest.approx(
        {
            "bill": 1 + 6 * 0.3 - 12 * 0.1,
            "bill_per_day": 1.6,
            "peak_charge": 0,
            "wear_cost": 18 * 0.02,
            "import_kwh": 6,
            "export_kwh": 12,
            "curtailed_kwh": 12,
            "self_consumption": 0.5,
            "self_sufficiency": 0.75,
            "peak_import_kw": 0.5,
            "battery_cycles": 0.75,
            "pvscr": 0.5,
            "elr": 0.25,
            "wastage": 0.5,
        }
    )


def test_gaps_are_filled_from_the_day_before_and_counted():
    past = history()
    past.load_kw[900:908] = np.nan
    case = case_of(make_site(), past=past)
    assert case.filled_hours == 2
    assert case.history.load_kw[900] == past.load_kw[899]
    assert case.history.load_kw[901:908].tolist() == past.load_kw[805:812].tolist()


def test_high_wear_keeps_the_battery_still():
    case = case_of(make_site(battery={"wear_per_kwh": 0.6}))
    assert not replay(case, "auto").trace.battery_kw.any()


def test_a_limit_that_cannot_be_kept_is_reported():
    past = history()._replace(load_kw=np.full(1152, 2.0), pv_kw=np.zeros(1152))
    site = make_site(grid={"import_limit_kw": 1.5}, battery={"soc_initial": 0.1})
    case = case_of(site, 10, 11, past)
    outcomes = {name: run_strategy(case, name) for name in ("none", "auto", "perfect")}
    notes = summarise(case, outcomes, "auto")["notes"]
    assert "auto: the import limit was passed for 24.00 hours, by up to 0.50 kW." in notes
