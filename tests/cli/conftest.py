import pytest

from sunkeep.cli.main import main
from sunkeep.core.times import local
from tests.helpers import ZONE, history

SITE = """\
name: test
timezone: Europe/Berlin
history:
  file: history.csv
  from: 2024-01-03
battery:
  capacity_kwh: 10
  charge_kw: 4
  discharge_kw: 4
  soc_min: 0.2
tariff:
  import:
    periods:
      - {from: "16:00", to: "21:00", price: 0.5}
      - {from: "21:00", to: "16:00", price: 0.2}
  export:
    price: 0.05
"""


@pytest.fixture
def home(tmp_path, monkeypatch):
    """The working directory, with a site file, four days of history and two days of prices."""
    past = history(4, 3600)
    stamps = [local(past.start_s + 3600 * row, ZONE).isoformat() for row in range(96)]
    rows = [f"{t},{a:.3f},{b:.3f}\n" for t, a, b in zip(stamps, *past[2:], strict=True)]
    (tmp_path / "history.csv").write_text("timestamp,load_kw,pv_kw\n" + "".join(rows))
    prices = "".join(f"{stamp},0.1\n" for stamp in stamps[:48])
    (tmp_path / "prices.csv").write_text("timestamp,price\n" + prices)
    (tmp_path / "site.yaml").write_text(SITE)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def backtest(home, capsys):
    def run(*flags):
        code = main(["backtest", "site.yaml", *flags])
        return (code, *capsys.readouterr())

    return run


@pytest.fixture
def edit(home):
    def replace(name, old, new):
        text = (home / name).read_text()
        assert old in text
        (home / name).write_text(text.replace(old, new))

    return replace
