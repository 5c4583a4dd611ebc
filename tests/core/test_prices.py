from datetime import date, timedelta

import numpy as np
import pytest

from sunkeep.core.backtest.case import make_case
from sunkeep.core.backtest.figures import figures
from sunkeep.core.backtest.replay import replay
from sunkeep.core.files.feeds import read_feeds
from sunkeep.core.prices import PriceBook
from sunkeep.core.strategies.registry import make_plan
from sunkeep.core.times import at_local, local
from sunkeep.demo.example import synthetic_history
from tests.helpers import ZONE, make_site, moment, situation

CLOCK_CHANGES = [(date(2023, 3, 26), 92), (date(2023, 10, 29), 100)]


@pytest.mark.parametrize(("day", "quarters"), CLOCK_CHANGES)
def test_a_clock_change_day_has_its_own_length_and_one_standing_charge(day, quarters):
    site = make_site(tariff={"import": {"price": 0}, "standing_charge_per_day": 0.5})
    past = synthetic_history(day - timedelta(3), 5, ZONE, 900)
    case = make_case(site, past, {}, day, day + timedelta(1))
    outcome = replay(case, "auto")
    assert (len(outcome.trace.soc), outcome.plans, outcome.notes) == (quarters, quarters, ())
    assert figures(case, outcome.trace).bill == 0.5


@pytest.mark.parametrize(("day", "quarters"), CLOCK_CHANGES)
def test_periods_follow_the_local_clock_across_a_clock_change(day, quarters):
    plan = make_plan("auto", situation(make_site(), at_local(day, ZONE)))
    first_dear = int(np.argmax(plan.slots["buy"] > 0.1))
    assert first_dear == 24 + quarters - 96
    assert f"{local(plan.start_s + first_dear * plan.step_s, ZONE):%H:%M}" == "06:00"


def test_periods_by_weekday_and_month():
    workdays = ["mon", "tue", "wed", "thu", "Friday"]
    periods = [
        {"price": 0.1, "weekdays": ["sat", "sun"]},
        {"price": 0.2, "weekdays": workdays, "months": list(range(2, 13))},
        {"from": "7:05", "to": "0:00", "price": 0.6, "weekdays": workdays, "months": ["jan"]},
        {"to": "7:05", "price": 0.3, "weekdays": workdays, "months": ["jan"]},
    ]
    book = PriceBook(make_site(tariff={"import": {"periods": periods}}), {}, moment(1), moment(31))
    saturday, monday, february = moment(6, "12:00"), moment(8, "07:00"), moment(31) + 86400
    prices = [book.actual("import", at_s, 900, 1)[0] for at_s in (saturday, monday, february)]
    assert prices == pytest.approx([0.1, 0.5, 0.2])
    assert book.resolution_s() == 300


@pytest.fixture
def listed(tmp_path):
    """Hourly prices on the 1st, quarter-hourly on the 2nd, each the day plus 0.01 an hour."""
    starts_s = [*range(moment(1), moment(2), 3600), *range(moment(2), moment(3), 900)]
    times = [local(start_s, ZONE) for start_s in starts_s]
    rows = [f"{t.isoformat()},{t.day + (t.hour + t.minute / 60) / 100}\n" for t in times]
    (tmp_path / "prices.csv").write_text("timestamp,price\n" + "".join(rows))
    rate = {"file": str(tmp_path / "prices.csv"), "add": 0.5, "published_at": "13:00"}
    site = make_site(tariff={"import": rate})
    return PriceBook(site, read_feeds(site), moment(1), moment(3))


def test_each_listed_price_holds_for_its_own_interval(listed):
    prices = listed.actual("import", moment(1, "23:30"), 900, 4)
    assert prices == pytest.approx([1.73, 1.73, 2.5, 2.5025])


@pytest.mark.parametrize(
    ("clock", "price", "estimated"), [("12:59", 1.5, True), ("13:00", 2.5, False)]
)
def test_tomorrows_prices_are_estimated_until_published(listed, clock, price, estimated):
    outlook = listed.outlook(moment(1, clock), moment(1, "23:45"), 900, 2)
    assert outlook.buy == pytest.approx([1.73, price])
    assert outlook.estimated.tolist() == [False, estimated]
