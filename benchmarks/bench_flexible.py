"""A made-up car at a measured home: what planning saves against charging on arrival."""

from collections.abc import Iterator
from datetime import date
from pathlib import Path

from benchmarks.result import Result
from sunkeep.core.backtest.case import load_case
from sunkeep.core.backtest.figures import figures
from sunkeep.core.backtest.replay import replay
from sunkeep.core.backtest.specialists import LocalSpecialists
from sunkeep.core.jobs import as_soon_as_possible
from sunkeep.core.planning.schedule_request import Schedule, ScheduleRequest
from sunkeep.core.site.model import load_site

SITE = Path(__file__).parents[2] / "shared/cases/sydney-tou.yaml"
PERIOD = date(2011, 10, 10), date(2011, 10, 24)  # Monday to Monday, so no session is cut short.
WORKDAYS = ["mon", "tue", "wed", "thu", "fri"]
SESSION = {"from": "18:00", "to": "07:00", "energy_kwh": 12, "weekdays": WORKDAYS}
CAR = {"name": "car", "min_kw": 1.4, "max_kw": 7.4, "sessions": [SESSION]}
IMPORT_LIMIT_KW = 7


class OnArrival(LocalSpecialists):
    """The battery is still planned by `auto`, which knows when the car will charge."""

    def schedule(self, request: ScheduleRequest) -> Schedule:
        jobs = as_soon_as_possible(request.jobs, request.now_s)
        return Schedule(jobs, request.load_kw[:0], request.load_kw[:0], 0.0)


def measure() -> Iterator[Result]:
    if not SITE.is_file():
        print("Flexible loads are skipped: they need the measured home in ../shared.")
        return
    site = load_site(SITE).changed(flexible_loads=[CAR], grid={"import_limit_kw": IMPORT_LIMIT_KW})
    case = load_case(site, None, *PERIOD)
    planned, on_arrival = replay(case, "auto"), replay(case, "auto", ask=OnArrival())
    bill, plain_bill = (figures(case, outcome.trace).bill for outcome in (planned, on_arrival))
    beside = f"on arrival: {plain_bill:.2f}"
    yield Result("car, two measured weeks: bill", bill, site.currency, round(plain_bill, 2), beside)
    short_kwh = max(job.energy_kwh - job.delivered_kwh for job in planned.jobs)
    yield Result("car: largest shortfall", short_kwh, "kWh", 0.01, f"{len(planned.jobs)} sessions")
    highest_kw = float(planned.trace.grid_kw.max())
    yield Result("car: highest import", highest_kw, "kW", IMPORT_LIMIT_KW + 0.001)
