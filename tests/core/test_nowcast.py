import numpy as np
import pytest

from sunkeep.core.forecast.nowcast import nowcast_kw
from sunkeep.core.series import Feed, History
from tests.helpers import make_site, moment

NOW_S = moment(3, "10:00")
SITE = make_site()


def past(last_kw):
    """From 09:45 on, the best of the two earlier days is 2, 3 and 4 kW."""
    pv_kw = np.zeros(2 * 96 + 40)
    pv_kw[39:42], pv_kw[96 + 39 : 96 + 42], pv_kw[-1] = [2, 1, 4], [1, 3, 1], last_kw
    return History(moment(1), 900, np.zeros(len(pv_kw)), pv_kw)


def feed(step_s, values, known_s=0):
    starts_s = NOW_S + step_s * np.arange(len(values))
    return Feed(starts_s, starts_s + step_s, np.array(values), np.full(len(values), known_s))


def test_persistence_worked_out_on_paper():
    # The index is 1 / 2. The clear sky is 2.5 kW at 10:00, 3 at 10:07:30 and 3.5 at 10:15.
    pv_kw = nowcast_kw(SITE, past(1.0), None, NOW_S, 900)
    assert pv_kw[[0, 450, 899]] == pytest.approx([1.25, 1.5, 1.75], abs=1e-3)


@pytest.mark.parametrize(
    ("history", "now_s"),
    [
        pytest.param(past(np.nan), NOW_S, id="a gap"),
        pytest.param(past(1.0), NOW_S + 3600, id="stale"),
        pytest.param(past(1.0).between(moment(3), NOW_S), NOW_S, id="no earlier day"),
        pytest.param(past(1.0).between(0, moment(3, "02:00")), moment(3, "02:00"), id="night"),
    ],
)
def test_with_nothing_to_go_on_there_is_no_nowcast(history, now_s):
    assert np.isnan(nowcast_kw(SITE, history, None, now_s, 900)).all()


def test_an_outside_nowcast_is_taken_as_far_as_it_reaches():
    pv_kw = nowcast_kw(SITE, past(1.0), feed(60, [0.2, 0.7]), NOW_S, 900)
    assert pv_kw[[0, 59, 60, 119, 450]] == pytest.approx([0.2, 0.2, 0.7, 0.7, 1.5], abs=1e-3)


@pytest.mark.parametrize("unfit", [feed(900, [9.0]), feed(60, [9.0], known_s=NOW_S + 1)])
def test_a_coarse_or_unpublished_feed_is_no_nowcast(unfit):
    assert nowcast_kw(SITE, past(1.0), unfit, NOW_S, 900)[0] == pytest.approx(1.25, abs=1e-3)


@pytest.mark.parametrize(("clock", "trend"), [("10:00", 1), ("14:00", -1)])
def test_with_coordinates_the_nowcast_follows_the_sun(clock, trend):
    roof = {"peak_kw": 5, "tilt": 30, "azimuth": 180}
    site = make_site(pv={"latitude": 52.5, "longitude": 13.4, "planes": [roof]})
    now_s = moment(3, clock)
    pv_kw = nowcast_kw(site, History(now_s - 900, 900, np.zeros(1), np.ones(1)), None, now_s, 900)
    assert pv_kw == pytest.approx(1, abs=0.35)
    assert (trend * np.diff(np.r_[1, pv_kw]) > 0).all()
