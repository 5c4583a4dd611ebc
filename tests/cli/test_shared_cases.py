"""Measured homes, judged by a scorer that shares no code with the product."""

import json

import pytest

from sunkeep.core.backtest.case import load_case
from sunkeep.core.backtest.compare import run_strategy, summarise
from sunkeep.core.site.model import load_site
from tests.helpers import SHARED, needs_shared, score, sunkeep

pytestmark = needs_shared


def backtest(name, strategy, *flags):
    site = SHARED / f"cases/{name}.yaml"
    return json.loads(sunkeep("backtest", site, "--strategy", strategy, "--json", *flags).stdout)


@pytest.mark.parametrize(("strategy", "cost"), [("self-consumption", 0.5633), ("perfect", 0.3537)])
def test_the_solar_home_bench_gives_its_published_costs(strategy, cost):
    assert round(backtest("solarhome-bench", strategy)["bill_per_day"], 4) == cost


@pytest.mark.parametrize(
    ("name", "period"),
    [
        # The scorer is slow on fine data, so it gets a part of these two.
        ("five-minute-dynamic", ("--to", "2023-09-15")),
        ("minute-tou", ("--to", "2008-02-05")),
        ("fontana-02", ()),
        ("hourly-dynamic", ()),
        ("solarhome-bench", ()),
        ("sydney-tou", ()),
    ],
)
def test_the_scorer_confirms_auto(name, period, tmp_path):
    own = backtest(name, "auto", "--trace", tmp_path / "trace.csv", *period)
    scored = score(SHARED / f"cases/{name}.yaml", tmp_path / "trace.csv", *period)
    assert scored["faults"] == []
    assert own["bill"] == pytest.approx(scored["bill"], abs=0.01)
    assert own["capture"] == pytest.approx(scored["capture"], abs=0.002)


@pytest.mark.parametrize(
    ("name", "capture"),
    [
        ("five-minute-dynamic", 0.905),
        ("fontana-02", 0.975),
        ("fontana-08", 0.977),
        ("hourly-dynamic", 0.915),
        ("minute-tou", 0.945),
        ("solarhome-bench", 0.86),
        ("sydney-tou", 0.970),
    ],
)
def test_auto_keeps_its_share_of_the_best_saving(name, capture):
    case = load_case(load_site(SHARED / f"cases/{name}.yaml"))
    outcomes = {strategy: run_strategy(case, strategy) for strategy in ("none", "auto", "perfect")}
    assert summarise(case, outcomes, "auto")["capture"] >= capture
