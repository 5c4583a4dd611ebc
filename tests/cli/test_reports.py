import json
import shutil
import subprocess
import sys
from datetime import date

import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

from sunkeep.core.backtest.case import make_case
from sunkeep.core.backtest.compare import run_strategy
from sunkeep.core.backtest.figures import figures
from sunkeep.reports.timeline import timeline
from tests.helpers import history, make_site

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
NAME = "=1+1 </script><b>&amp;"
CURRENCY = "<i>€</i>"


@pytest.fixture
def report(backtest, edit, home):
    edit("site.yaml", "name: test", f"name: '{NAME}'\ncurrency: '{CURRENCY}'")
    return json.loads(backtest("--report", "out.html", "--json")[1])


def test_the_csv_has_the_figures_and_no_formula(report):
    table = pd.read_csv("out.csv")
    assert table.site[0] == f"'{NAME}"
    assert list(table.hecir) == pytest.approx([row["hecir"] for row in report["results"]], abs=1e-6)
    assert list(table.load_mape.isna()) == [True, True, False, True]


def test_a_thinned_run_keeps_its_energy_and_its_bill():
    site = make_site(tariff={"import": {"price": 0.3}, "standing_charge_per_day": 1})
    case = make_case(site, history(34, 60), {}, date(2024, 1, 30), date(2024, 2, 3))
    trace = run_strategy(case, "none").trace
    thinned = timeline(case, trace, max_points=100)
    assert (thinned.step_s, len(thinned.lines["soc"])) == (3600, 96)
    assert thinned.lines["load_kw"].sum() == pytest.approx(trace.load_kw.sum() / 60)
    january = 2 + 0.3 * trace.grid_kw[: 2 * 1440].clip(0).sum() / 60
    expected = {"2024-01": january, "2024-02": figures(case, trace).bill - january}
    assert thinned.bill_by_month == pytest.approx(expected)


@pytest.mark.parametrize(
    ("words", "unwanted"),
    [([], {"numpy", "rich", "pydantic"}), (["backtest", "site.yaml"], {"plotly", "jinja2"})],
)
def test_a_command_loads_only_what_it_needs(home, words, unwanted):
    code = f"import sys; from sunkeep.cli.main import main; main({words}); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert not unwanted & set(done.stdout.splitlines()[-1].split())


@pytest.mark.skipif(not CHROMIUM, reason="chromium is not on PATH")
def test_the_page_draws_its_charts_offline_and_keeps_text_as_text(report, home):
    address, errors, requests = (home / "out.html").as_uri(), [], []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM).new_page(offline=True)
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.on("pageerror", lambda error: errors.append(error))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(address)
        page.wait_for_selector("#months .point")
        assert page.inner_text("h1") == NAME
        assert page.text_content("#months .ytitle") == CURRENCY
        assert page.locator("#comparison .point").count() == 4
        assert page.locator("#flows .cartesianlayer .js-line").count() == 7
        page.select_option("#run", "none")
        assert not any(page.locator("#flows").evaluate("chart => chart.data[2].y"))
    assert (errors, requests) == ([], [address])
