import numpy as np
import pytest

from sunkeep.core.backtest.replay import replay
from sunkeep.core.planning import overnight_levels as levels
from sunkeep.core.planning.night import night_slots
from sunkeep.core.prices import PriceBook
from sunkeep.core.series import Feed, History
from sunkeep.core.strategies.overnight import _lately
from sunkeep.core.strategies.registry import live_site
from sunkeep.errors import InputError
from tests.helpers import case_of, make_site, moment, situation

LOSSLESS = {"charge_efficiency": 1, "discharge_efficiency": 1, "soc_min": 0, "soc_initial": 0}
SITE = make_site(battery=LOSSLESS, control={"slot_minutes": 60})


def days(pv_kwh, evening_kwh=8.0):
    """A day for each PV figure: all PV at noon and 13:00, and all load at 18:00 and 19:00."""
    load_kw, pv_kw = np.zeros((2, len(pv_kwh), 24))
    load_kw[:, 18:20], pv_kw[:, 12:14] = evening_kwh / 2, np.array(pv_kwh)[:, None] / 2
    return History(moment(1), 3600, load_kw.ravel(), pv_kw.ravel())


def morning_socs(strategy, past, site=SITE):
    trace = replay(case_of(site, 10, 1 + len(past.pv_kw) // 24, past), strategy).trace
    return pytest.approx(trace.soc[5::24].tolist(), abs=1e-6)


def test_full_charges_to_the_top_each_night():
    assert morning_socs("overnight-full", days([4] * 11)) == [1, 1]


@pytest.mark.parametrize("strategy", ["overnight-yearly", "overnight-seasonal"])
def test_a_fitted_level_leaves_room_for_the_usual_pv(strategy):
    # The evening needs 8 kWh and the sun gives 6, so any level from 0.2 to 0.4 wastes nothing.
    assert morning_socs(strategy, days([6] * 9 + [0, 0])) == [0.4, 0.4]


def test_a_season_has_its_own_level_once_it_has_a_week_of_days():
    sunny, dark = (_lately(situation(SITE, moment(10), past=days([pv] * 9)), []) for pv in (8, 0))
    memory = None
    for _ in range(6):
        memory = levels.seasonal(sunny._replace(seasons=sunny.seasons + 2), memory)
    assert levels.yearly(dark, memory)[0] < 0.5
    assert levels.seasonal(dark, memory)[0] >= 0.8 - 1e-9


@pytest.mark.parametrize(("pv_kwh", "expected"), [(0, [0.5, 0.6, 0.7]), (8, [0.5, 0.4, 0.3])])
def test_previous_day_steps_up_after_buying_and_down_after_exporting(pv_kwh, expected):
    site = SITE.changed(control={"overnight": {"from": "00:00", "to": "06:00"}})
    assert morning_socs("overnight-previous-day", days([pv_kwh] * 12), site) == expected


def test_weather_follows_equation_1():
    past = days([4] * 9 + [6])
    past.load_kw[12::24] = 1  # So a quarter of the past PV was used at once.
    site = SITE.changed(forecast={"pv": "ideal"})
    assert morning_socs("overnight-weather", past, site) == [1 - 0.75 * 6 / 10]


def test_weather_with_no_feed_is_labelled_in_a_backtest_and_never_sees_the_future_live():
    assert "true future" in replay(case_of(SITE), "overnight-weather").notes[0]
    assert live_site(SITE, "overnight-weather").forecast.pv == "past-days"
    with pytest.raises(InputError, match="for backtests only"):
        live_site(SITE.changed(forecast={"load": "ideal"}), "auto")


def night_hours(site, series):
    book = PriceBook(site, series, moment(2), moment(2))
    return np.flatnonzero(night_slots(site, book, moment(2), moment(2), 24)).tolist()


def test_the_night_is_the_cheapest_period_unless_the_site_names_one():
    named = SITE.changed(control={"overnight": {"from": "22:00", "to": "01:00"}})
    assert night_hours(SITE, {}) == [0, 1, 2, 3, 4, 5, 23]
    assert night_hours(named, {}) == [0, 22, 23]


def test_on_listed_prices_the_night_is_the_cheapest_seven_hours():
    site = make_site(tariff={"import": {"file": "listed.csv"}}, control={"slot_minutes": 60})
    starts_s = np.arange(moment(2), moment(3), 3600)
    feed = Feed(starts_s, starts_s + 3600, np.abs(np.arange(24.0) - 4), starts_s * 0)
    assert night_hours(site, {"import": feed}) == [1, 2, 3, 4, 5, 6, 7]


def test_a_flat_tariff_has_no_night():
    with pytest.raises(InputError, match="this tariff is flat"):
        replay(case_of(make_site(tariff={"import": {"price": 0.3}})), "overnight-full")
