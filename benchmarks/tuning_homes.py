"""Pairs of a measured home and a tariff that no shared case scores, to choose defaults on."""

from datetime import date, timedelta
from pathlib import Path

from sunkeep.core.backtest.case import Case, make_case
from sunkeep.core.files.feeds import read_feeds
from sunkeep.core.files.history import read_history
from sunkeep.core.site.model import load_site
from sunkeep.core.times import at_local, local

SHARED = Path(__file__).parents[2] / "shared"
CALIFORNIA = "America/Los_Angeles"
AGILE = {
    "file": SHARED / "data/price_uk_agile_import_export_2023_30min.csv.gz",
    "published_at": "16:00",
    "add": 0,
}


def _case(like: str, data: str, period: str, pv_scale=1.0, moved_weeks=0, **changes) -> Case:
    """`moved_weeks` moves a Californian home, by its clock, to the year of the prices."""
    site = load_site(SHARED / f"cases/{like}.yaml").changed(**changes)
    history = read_history(SHARED / f"data/{data}.csv.gz", site.timezone)
    history = history._replace(pv_kw=history.pv_kw * pv_scale)
    if moved_weeks:
        first = local(history.start_s, CALIFORNIA)
        day = first.date() + timedelta(weeks=moved_weeks)
        history = history._replace(start_s=at_local(day, site.timezone, 3600 * first.hour))
    return make_case(site, history, read_feeds(site), *map(date.fromisoformat, period.split()))


def tuning_homes() -> list[Case]:
    ten, eleven = "citylearn2022_home10_60min", "citylearn2022_home11_60min"
    enphase, agile = "enphase_home_cet_60min", {"import": AGILE, "export": AGILE}
    return [
        _case("fontana-02", ten, "2016-08-29 2017-07-31"),
        _case("sydney-tou", eleven, "2016-08-29 2017-07-31", timezone=CALIFORNIA),
        _case("hourly-dynamic", enphase, "2024-01-01 2024-08-20"),
        _case("sydney-tou", enphase, "2024-01-01 2024-08-20", timezone="Europe/Berlin"),
        _case(
            "hourly-dynamic",
            ten,
            "2023-01-01 2023-10-28",
            1,
            330,
            timezone="Europe/London",
            tariff=agile,
        ),
        _case("hourly-dynamic", eleven, "2024-09-01 2025-07-20", 1, 417),
        _case("minute-tou", "composite_1min", "2008-09-01 2008-12-20", 0.7),
        _case("solarhome-bench", "ausgrid_customer12_30min", "2012-01-05 2012-06-30", 4 / 1.04),
    ]
