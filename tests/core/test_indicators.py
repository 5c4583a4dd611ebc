import numpy as np
import pytest

from sunkeep.core.backtest.compare import run_scored
from sunkeep.core.backtest.figures import figures, hecir
from sunkeep.core.backtest.trace import Trace
from tests.helpers import case_of, history, make_site, moment


@pytest.mark.parametrize(
    ("cost", "ideal", "expected"), [(12, 10, 0.2), (-8, -10, 0.2), (5, -10, 1.5), (3, 0, None)]
)
def test_hecir_grows_with_the_cost_whatever_the_sign_of_the_ideal(cost, ideal, expected):
    assert hecir(cost, ideal) == pytest.approx(expected)


def test_the_pv_ratios_of_a_day_worked_out_on_paper():
    # By day 1 of 5 kW is exported and 0.5 curtailed. By night the battery exports 1 kW.
    columns = np.array([[1.5, 1], [5, 0], [0.5, 0], [-2, 2], [-1, -1], [1, 0.1]])
    found = figures(case_of(make_site(), 10, 11), Trace(moment(10), 43200, *columns))
    assert (found.pvscr, found.elr, found.wastage) == pytest.approx((0.7, 0.4, 0.5))


def test_the_errors_are_those_of_the_forecasts_that_the_strategy_was_given():
    past = history(12, 3600)
    day, hour = np.divmod(np.arange(12 * 24), 24)
    past = past._replace(load_kw=1.0 + day % 2, pv_kw=(hour // 6 == 2) * (4.0 - 3 * (day % 2)))
    case = case_of(make_site(forecast={"load": "l-pd", "pv": "pv-pd"}), past=past)
    # Load is 2 and then 1, PV is 1 and then 4 for 6 hours, and each forecast is the other day's.
    assert run_scored(case, "auto")[1] == pytest.approx((0.75, 1, (3 + 0.75) / 2, 0.75))


@pytest.mark.parametrize("strategy", ["none", "self-consumption", "perfect"])
def test_a_strategy_that_plans_with_no_forecast_has_no_errors(strategy):
    case = case_of(make_site(tariff={"import": {"price": -0.1}}))
    assert run_scored(case, strategy)[1] == (None,) * 4
