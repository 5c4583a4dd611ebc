import json
from datetime import date

import pandas as pd
import pytest

from sunkeep.cli.main import STUDIES, main
from sunkeep.studies import catalogue
from sunkeep.studies.experiment import prepare
from sunkeep.studies.home import Home
from sunkeep.studies.investment import Quote
from tests.helpers import history, make_site, moment

SIZE = "size site.yaml --price-per-kwh 100"


@pytest.fixture
def command(home, capsys):
    def run(words):
        return (main(words.split()), *capsys.readouterr())

    return run


def prepared(name, values=None, strategies=None, **sections):
    home = Home(make_site(**sections), history(30), {}, date(2024, 1, 10))
    return prepare(catalogue.STUDIES[name], home, values, strategies)


def test_the_help_lists_every_study():
    assert tuple(catalogue.STUDIES) == STUDIES


@pytest.mark.parametrize("name", STUDIES[1:])
def test_the_default_variants_differ_and_cover_the_stated_days(name):
    experiment, days = prepared(name), catalogue.STUDIES[name].days
    sites = {trial.case.site.to_json() for trial in experiment.trials.values()}
    assert len(sites) >= 3
    assert experiment.case.end_s == moment(10 + days)
    assert f"covers {days} days" in experiment.notes[0]


def test_defaults_that_cannot_run_are_left_out_with_the_reason():
    experiment = prepared("sample-time")
    assert list(experiment.trials) == ["60 min", "30 min", "15 min"]
    assert experiment.notes[1].startswith("Left out sample time 5: the data has one value every 15")
    flat = prepared("strategies", tariff={"import": {"price": 0.3}})
    assert not {"overnight-full", "multi-scale"} & set(flat.trials[""].strategies)
    assert "Left out overnight-full" in " ".join(flat.notes)


def test_the_horizon_reaches_the_search_whose_limit_holds_back_no_other_strategy():
    assert "48 h" in prepared("horizon").trials
    control = prepared("horizon", ["2"], ["branch-and-bound"]).trials["2 h"].case.site.control
    assert (control.horizon_hours, control.branch_and_bound.prediction_horizon) == (2, 24)


def test_made_up_tariffs_keep_the_mean_price():
    trials = prepared("tariff").trials
    assert "dynamic (synthetic)" in trials
    for trial in trials.values():
        prices = trial.case.prices.actual("import", moment(10), 3600, 14 * 24)
        assert prices.mean() == pytest.approx((7 * 0.1 + 14 * 0.25 + 3 * 0.5) / 24)


def test_a_row_of_a_study_is_the_backtest_of_that_variant(command, home):
    _, out, _ = command("study pv-size site.yaml --values 1,2 --strategy auto --json")
    row = json.loads(out)["results"][1]
    expected = json.loads(command("backtest site.yaml --set history.pv_scale=2 --json")[1])
    assert row.pop("variant") == "2 times"
    assert row == pytest.approx(expected["results"][2])
    assert pd.read_csv("study-pv-size.csv").bill[1] == pytest.approx(row["bill"], abs=1e-6)
    assert (home / "study-pv-size.html").is_file()


def test_payback_and_net_present_value_worked_out_on_paper():
    quote = Quote(100, 50, 1000, 200, years=2, discount_rate=0.25)
    assert quote.price(4, 2, 0.3) == 1000
    found = quote.appraisal(1000, 500)
    assert (found["payback_years"], found["npv"]) == pytest.approx((2, 400 + 320 - 1000))
    assert quote.appraisal(1000, -1)["payback_years"] is None


def test_size_scales_the_saving_to_a_year_and_names_the_best(command):
    sizes = "--capacity-kwh 10,900 --power-kw 4 --pv-now-kwp 3 --pv-kwp 6 --price-per-kwp 9000"
    found = json.loads(command(f"{SIZE} {sizes} --json")[1])
    empty = json.loads(command("backtest site.yaml --set battery.soc_initial=0.2 --json")[1])
    assert [row["price"] for row in found["results"]] == [1000, 90000, 27000, 28000, 117000]
    assert found["best"]["saving_per_year"] == pytest.approx(empty["saving"] * 365 / 2)
    assert found["answer"].startswith("Best buy: 10 kWh at 4 kW, with 3 kWp")
    assert "shorter than a year" in found["notes"][1]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("study tarif site.yaml", "Did you mean 'tariff'?"),
        ("study sample-time site.yaml --values 5", "one value every 60 minutes"),
        ("study horizon site.yaml --values 1.5", "give whole hours, from 1 to 48"),
        ("study wear site.yaml --strategy atuo", "Did you mean 'auto'?"),
        ("study forecaster site.yaml --values pv-fp", "needs a weather forecast"),
        ("study forecaster site.yaml --values pv-pd+l-pd", "LOAD+PV"),
        ("study tariff site.yaml --values flat --strategy overnight-full", "tariff flat: "),
        ("study tariff site.yaml --prices prices.csv", "does not cover the period"),
        ("study wear site.yaml -o history.html", "history.csv: this is an input"),
        ("backtest site.yaml --report out.csv", "End its name with .html"),
        ("backtest site.yaml --report out.html --trace out.csv", "two outputs"),
        (f"{SIZE} --discount-rate 5", "For 5 %, write 0.05"),
        (f"{SIZE} --pv-kwp 8", "Add --price-per-kwp"),
        (f"{SIZE} --pv-kwp 2 --pv-now-kwp 3 --price-per-kwp 1", "the home has 3 kWp"),
    ],
)
def test_an_impossible_request_gets_a_message(command, home, words, message):
    code, out, err = command(words)
    assert (code, out, list(home.glob("*.html"))) == (2, "", [])
    assert message in err
