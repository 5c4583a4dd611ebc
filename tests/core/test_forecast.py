import numpy as np
import pytest

from sunkeep.core.forecast.methods import forecast
from sunkeep.core.forecast.scenarios import ForecastRequest
from sunkeep.core.learning import Learner, no_history
from sunkeep.core.series import History
from sunkeep.core.strategies.registry import make_plan
from tests.helpers import history, make_site, moment, situation


@pytest.mark.parametrize(
    ("days", "note"), [(0, "not yet a day"), (1, "only 1 of"), (3, "only 3 of"), (10, None)]
)
def test_a_new_site_plans_at_once_and_says_what_it_lacks(days, note):
    now_s = moment(11)
    past = history().between(now_s - days * 86400, now_s)
    plan = make_plan("auto", situation(make_site(), now_s, 0.1, past))
    assert plan.slots["battery_kw"][:24].sum() < 0, "it charges in the cheap night"
    assert plan.slots["battery_kw"][64:76].sum() > 0, "it discharges in the peak"
    assert [note in text for text in plan.notes] == ([True] if note else [])


def test_a_day_that_always_repeats_is_forecast_as_it_is():
    day = history(1)
    past = day._replace(load_kw=np.tile(day.load_kw, 10), pv_kw=np.tile(day.pv_kw, 10))
    load_kw, pv_kw = forecast(ForecastRequest(past, past.end_s, 192)).mean()
    assert load_kw == pytest.approx(np.tile(day.load_kw, 2), abs=1e-3)
    assert pv_kw == pytest.approx(np.tile(day.pv_kw, 2), abs=1e-3)


def test_an_unusual_last_hour_moves_the_next_hours_more_than_tomorrow():
    past = History(0, 900, np.r_[np.ones(956), np.full(4, 3.0)], np.zeros(960))
    load_kw, _ = forecast(ForecastRequest(past, past.end_s, 96)).mean()
    assert load_kw[0] > load_kw[8] > load_kw[80] >= 1


@pytest.mark.parametrize("seed", range(10))
def test_any_pattern_of_gaps_gives_usable_scenarios(seed):
    random, past = np.random.default_rng(seed), history()
    for values in (past.load_kw, past.pv_kw):
        values[random.random(len(values)) < seed / 9] = np.nan
    start_s = past.start_s + 900 * int(random.integers(-50, 1500))
    scenarios = forecast(ForecastRequest(past, start_s, 96))
    assert (scenarios.load_kw >= 0).all()
    assert (scenarios.pv_kw >= 0).all()
    assert scenarios.weights.sum() == pytest.approx(1)


def test_readings_become_slot_means_with_gaps_where_none_came():
    learner = Learner(no_history(0, 900))
    for at_s, load_kw in [(900, 1), (1500, 3), (3600, 5), (4500, 7)]:
        learner.add(at_s, load_kw, 0.5)
    assert learner.history.start_s == 900
    assert learner.history.load_kw == pytest.approx([2, np.nan, np.nan, 5], nan_ok=True)


def test_scenarios_centre_on_the_weather_and_spread_by_its_past_errors():
    # On 20 days the weather promised 2 kW at noon, and was 0.5 kW off either way. Now it says 1 kW.
    noon = np.arange(21 * 24) % 24 == 12
    told_kw = noon * np.repeat([2.0] * 20 + [1.0], 24)
    made_kw = noon[:480] * np.repeat([1.5, 2.5, 2.5, 1.5] * 5, 24)
    past = History(0, 3600, np.ones(480), made_kw)
    scenarios = forecast(ForecastRequest(past, past.end_s, 24, weather_pv_kw=told_kw))
    assert scenarios.mean()[1][12] == pytest.approx(1, abs=0.15)
    assert scenarios.pv_kw[12].std() == pytest.approx(0.5, abs=0.05)


def test_recent_days_and_days_of_the_same_kind_count_more():
    past = History(moment(1), 3600, np.ones(28 * 24), np.zeros(28 * 24))
    weights = forecast(ForecastRequest(past, moment(29), 24, "Europe/Berlin")).weights
    sunday, friday, friday_before = weights[[0, 2, 9]]
    assert friday > friday_before > sunday
