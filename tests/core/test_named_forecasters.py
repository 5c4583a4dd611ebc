"""Small cases worked out on paper."""

import numpy as np
import pytest

from sunkeep.core.backtest.foresight import Truth
from sunkeep.core.files.feeds import read_feeds
from sunkeep.core.forecast.methods import forecast
from sunkeep.core.forecast.pv_model import modelled_pv_kw
from sunkeep.core.forecast.scenarios import ForecastRequest
from sunkeep.core.series import History
from sunkeep.core.strategies.registry import fitted_site
from sunkeep.errors import InputError
from tests.helpers import ZONE, history, make_site, moment, situation

# On day d, from 1 to 10, the load in hour h is d + h / 100, and the PV is twice that.
NUMBERED = np.add.outer(np.arange(1.0, 11), np.arange(24) / 100).ravel()
PAST = History(0, 3600, NUMBERED, 2 * NUMBERED)
FLAT_ROOF = {
    "latitude": 52.5,
    "longitude": 13.4,
    "planes": [{"peak_kw": 5, "tilt": 0, "azimuth": 180}],
}


def ask(load, pv, past=PAST, start_s=9 * 86400 + 23 * 3600, slots=26):
    return forecast(ForecastRequest(past, start_s, slots, "UTC", load, pv))


@pytest.mark.parametrize(
    ("load", "pv", "load_kw", "pv_kw"),
    [
        ("l-pd", "pv-pd", [9.23, 10.0, 9.23], [18.46, 20.0, 18.46]),
        ("l-av", "pv-av", [6.23, 7.0, 6.23], [12.46, 14.0, 12.46]),
        ("l-pwsd", "pv-pd", [3.23, 4.0, 4.23], [18.46, 20.0, 18.46]),
    ],
)
def test_forecasts_from_earlier_days_at_23_on_day_10(load, pv, load_kw, pv_kw):
    found = ask(load, pv)
    assert found.load_kw[[0, 1, 24], 0] == pytest.approx(load_kw)
    assert found.pv_kw[[0, 1, 24], 0] == pytest.approx(pv_kw)
    assert found.notes == ()


def test_last_weeks_day_is_stood_in_for_while_there_is_none():
    found = ask("l-pwsd", "pv-pd", History(0, 3600, np.ones(72), np.ones(72)), 72 * 3600)
    assert found.load_kw == pytest.approx(1, abs=1e-3)
    assert "Where l-pwsd has no data" in found.notes[-1]


@pytest.mark.parametrize(("day", "load_kw"), [(28, 1), (30, 3)])
def test_the_learned_forecast_finds_a_weekly_pattern(day, load_kw):
    weekend = (np.arange(day * 24) // 24 + 3) % 7 >= 5
    past = History(0, 3600, np.where(weekend, 3.0, 1.0), np.zeros(day * 24))
    assert ask("l-fp", "pv-pd", past, past.end_s, 24).load_kw == pytest.approx(load_kw, abs=0.1)


def test_the_pv_model_on_a_flat_roof():
    # 500 W/m² warm the cells by 500 / (25 + 6.84) K, and each kelvin over 25 °C costs 0.4 %.
    expected_kw = 5 * 0.5 * (1 - 0.004 * (20 + 500 / 31.84 - 25)) * 0.86 * 0.96
    noon_s = np.array([moment(1, "12:00") + 170 * 86400])
    found_kw = modelled_pv_kw(
        make_site(pv=FLAT_ROOF).pv, noon_s, np.array([500.0]), np.array([20.0])
    )
    assert found_kw == pytest.approx([expected_kw], rel=0.002)


def test_an_east_roof_makes_more_than_a_west_roof_in_the_morning():
    morning_s = np.array([moment(1, "08:00") + 170 * 86400])
    east_kw, west_kw = (
        modelled_pv_kw(site.pv, morning_s, np.array([500.0]), np.array([20.0]))
        for azimuth in (90, 270)
        for site in [
            make_site(pv=FLAT_ROOF | {"planes": [{"peak_kw": 5, "tilt": 40, "azimuth": azimuth}]})
        ]
    )
    assert east_kw > 2 * west_kw


def test_pv_fp_follows_the_weather_file(tmp_path):
    rows = "".join(f"2024-01-10T{h:02}:00+01:00,{100 * (h == 12)}\n" for h in range(24))
    (tmp_path / "weather.csv").write_text("timestamp,ghi_w_per_m2\n" + rows)
    site = make_site(pv=FLAT_ROOF | {"weather_file": str(tmp_path / "weather.csv")})
    now = situation(site, moment(10), past=history())._replace(pv_feed=read_feeds(site)["pv"])
    pv_kw = now.forecast(96, "l-pd", "pv-fp").pv_kw[:, 0]
    assert np.flatnonzero(pv_kw).tolist() == [48, 49, 50, 51]
    assert pv_kw[48] == pytest.approx(5 * 0.1 * 1.027 * 0.86 * 0.96, rel=0.02)


def test_pv_fp_needs_a_weather_file():
    with pytest.raises(InputError, match="needs a weather forecast"):
        fitted_site(make_site(forecast={"pv": "PV-FP"}), "auto")


def test_the_noisy_forecast_has_the_error_that_was_asked_for_and_only_a_backtest_has_it():
    past = history(30)
    request = ForecastRequest(past.between(0, moment(2)), moment(2), 2000, ZONE, "noisy", "ideal")
    load_kw, pv_kw = forecast(request, Truth(past, 0.2)).mean()
    assert np.abs(load_kw / past.load_kw[96:2096] - 1).mean() == pytest.approx(0.2, abs=0.01)
    assert pv_kw.tolist() == past.pv_kw[96:2096].tolist()
    with pytest.raises(InputError, match="no forecaster 'noisy'"):
        forecast(request)
