"""Measured homes, judged by a scorer that shares no code with the product."""

import json

import pytest

from tests.helpers import SHARED, needs_shared, score, sunkeep

pytestmark = needs_shared


def backtest(name, strategy, *flags):
    site = SHARED / f"cases/{name}.yaml"
    return json.loads(sunkeep("backtest", site, "--strategy", strategy, "--json", *flags).stdout)


@pytest.mark.parametrize(("strategy", "cost"), [("self-consumption", 0.5633), ("perfect", 0.3537)])
def test_the_solar_home_bench_gives_its_published_costs(strategy, cost):
    assert round(backtest("solarhome-bench", strategy)["bill_per_day"], 4) == cost


@pytest.mark.parametrize(
    ("name", "capture"),
    [
        ("five-minute-dynamic", 0.88),
        ("fontana-02", 0.95),
        ("fontana-08", 0.95),
        ("hourly-dynamic", 0.88),
        ("minute-tou", 0.92),
        ("solarhome-bench", 0.85),
        ("sydney-tou", 0.95),
    ],
)
def test_the_scorer_confirms_auto(name, capture, tmp_path):
    own = backtest(name, "auto", "--trace", tmp_path / "trace.csv")
    scored = score(SHARED / f"cases/{name}.yaml", tmp_path / "trace.csv")
    assert scored["faults"] == []
    assert own["bill"] == pytest.approx(scored["bill"], abs=0.01)
    assert own["capture"] == pytest.approx(scored["capture"], abs=0.002)
    assert scored["capture"] >= capture
