"""Targets out of reach, negative export prices, short price feeds and the month's peak."""

import numpy as np
import pytest

from sunkeep.core.backtest.figures import figures
from sunkeep.core.backtest.replay import replay
from sunkeep.core.backtest.specialists import LocalSpecialists
from sunkeep.core.files.feeds import read_feeds
from sunkeep.core.hardware import Hardware
from sunkeep.core.learning import Learner
from sunkeep.core.peak import PeakMeter
from sunkeep.core.planning.peak_limit import best_limit_kw
from sunkeep.core.planning.problem import Problem
from sunkeep.core.realtime import guard_peak
from sunkeep.core.strategies.registry import make_plan
from sunkeep.core.times import local
from tests.helpers import ZONE, case_of, history, make_site, moment, situation

PAYING_TO_EXPORT = {"import": {"price": 0.3}, "export": {"price": -0.05}}


def sunny_days():
    past = history()
    hours = np.arange(len(past.pv_kw)) % 96 / 4
    pv_kw = 5 * np.maximum(np.sin((hours - 6) * np.pi / 12), 0)
    return past._replace(load_kw=np.full(len(hours), 0.2), pv_kw=pv_kw)


def test_a_target_out_of_reach_is_approached_at_full_power_and_reported():
    site = make_site(battery={"soc_initial": 0.1, "targets": [{"by": "01:00"}]})
    outcome = replay(case_of(site, 10, 11), "auto")
    assert outcome.trace.battery_kw[:4] == pytest.approx([-4] * 4)
    assert outcome.notes[0].startswith("1 of 1 SOC targets are missed")
    assert outcome.notes[0].endswith("48% of 100%.")


def test_a_target_in_reach_is_met_even_at_the_dearest_time():
    site = make_site(battery={"targets": [{"by": "19:00", "soc": 0.9}]})
    outcome = replay(case_of(site, 10, 11), "auto")
    assert outcome.trace.soc[19 * 4 - 1] >= 0.89
    assert outcome.notes == ()


@pytest.mark.parametrize("curtailable", [True, False])
def test_a_full_battery_curtails_at_a_negative_export_price_where_it_can(curtailable):
    site = make_site(tariff=PAYING_TO_EXPORT, pv={"curtailable": curtailable})
    case = case_of(site, 10, 11, sunny_days())
    result = figures(case, replay(case, "auto").trace)
    assert result.curtailed_kwh + result.export_kwh > 20
    assert (result.export_kwh if curtailable else result.curtailed_kwh) == pytest.approx(0)


def test_curtailed_slots_do_not_lower_the_pv_forecast_in_a_backtest():
    forecast_kwh = []

    class Watching(LocalSpecialists):
        def forecast(self, request):
            scenarios = super().forecast(request)
            forecast_kwh.append(scenarios.mean()[1][:96].sum() / 4)
            return scenarios

    past = sunny_days()
    case = case_of(make_site(tariff=PAYING_TO_EXPORT), 5, 10, past)
    assert figures(case, replay(case, "auto", ask=Watching()).trace).curtailed_kwh > 100
    assert forecast_kwh[-1] == pytest.approx(past.pv_kw[:96].sum() / 4, rel=0.1)


@pytest.mark.parametrize(("limited", "learned_kw"), [(True, 5.0), (False, 0.2)])
def test_a_live_site_does_not_learn_curtailed_pv_as_cloud(limited, learned_kw):
    learner = Learner(sunny_days().between(0, moment(10, "12:00")))
    for clock in ("12:00", "12:15"):
        learner.add(moment(10, clock), 0.2, 0.2, limited)
    assert learner.history.pv_kw[-1] == pytest.approx(learned_kw)


def test_a_feed_that_turns_quarter_hourly_and_ends_early_is_estimated_and_marked(tmp_path):
    noon_s = moment(1, "12:00")
    starts_s = [*range(moment(1), noon_s, 3600), *range(noon_s, moment(2), 900)]
    rows = [f"{local(at_s, ZONE).isoformat()},{n / 100}\n" for n, at_s in enumerate(starts_s)]
    (tmp_path / "prices.csv").write_text("timestamp,price\n" + "".join(rows))
    site = make_site(tariff={"import": {"file": str(tmp_path / "prices.csv")}})
    slots = make_plan("auto", situation(site, moment(1, "11:00"), series=read_feeds(site))).slots
    assert slots["buy"][:6] == pytest.approx([0.11] * 4 + [0.12, 0.13])
    assert slots["price_estimated"].tolist() == [False] * 52 + [True] * 44
    assert slots["buy"][52:] == pytest.approx(np.repeat(np.arange(11) / 100, 4))


@pytest.mark.parametrize(("peak_kw", "limit_kw"), [(2.5, 2.5), (3.5, 3.5)])
def test_only_a_rise_over_the_months_peak_is_defended(peak_kw, limit_kw):
    prices = np.array([0.2]), np.zeros(1)
    problem = Problem(Hardware(10.0, 4.0, 4.0), 0, 900, 0.5, *prices, 0.3)
    problem = problem._replace(peak_kw=peak_kw, peak_price=4.0)
    assert best_limit_kw(problem, np.array([5.0]), np.zeros(1)) == pytest.approx(limit_kw, abs=0.01)


@pytest.mark.parametrize(("bought_kwh", "limit_kw"), [(0.0, 9.0), (0.5, 3.0), (0.7, 0.6), (1.0, 0)])
def test_the_running_quarter_hour_is_guarded(bought_kwh, limit_kw):
    guarded = guard_peak(Hardware(10.0, 4.0, 4.0), 3.0, 600, bought_kwh)
    assert guarded.import_limit_kw == pytest.approx(limit_kw)


def test_the_peak_is_a_quarter_hours_mean_and_starts_again_each_month():
    meter, last_s = PeakMeter(ZONE), moment(31, "23:30")
    meter.add(last_s, last_s + 300, 9.0)
    meter.add(last_s + 300, last_s + 900, 0.0)
    assert meter.peak_kw == pytest.approx(3)
    meter.add(last_s + 900, last_s + 2700, 1.0)
    assert meter.peak_kw == pytest.approx(1)
