"""Records that exist only on the wire. Their fields are explained in `proto/`."""

from typing import NamedTuple, Self

from sunkeep.core.jobs import Job
from sunkeep.core.plan import Plan
from sunkeep.core.series import History, PriceSeries


class Event(NamedTuple):
    at_s: int
    kind: str
    message: str


class Tick(NamedTuple):
    now_s: int


class Stored(NamedTuple):
    format_version: int
    payload: bytes


class SiteDocument(NamedTuple):
    text: str


class SitePrices(NamedTuple):
    import_prices: PriceSeries | None = None
    export_prices: PriceSeries | None = None

    @classmethod
    def of(cls, series: dict[str, PriceSeries]) -> Self:
        return cls(series.get("import"), series.get("export"))

    def by_direction(self) -> dict[str, PriceSeries]:
        both = zip(("import", "export"), self, strict=True)
        return {direction: series for direction, series in both if series is not None}


class SiteJobs(NamedTuple):
    jobs: tuple[Job, ...] = ()


class MakePlanRequest(NamedTuple):
    site_document: str
    now_s: int
    soc: float
    history: History | None = None
    import_prices: PriceSeries | None = None
    export_prices: PriceSeries | None = None
    jobs: tuple[Job, ...] = ()


class GetPlanRequest(NamedTuple):
    site: str


class PlanReply(NamedTuple):
    plan: Plan


class RunRequest(NamedTuple):
    site: str
    appliance: str
    earliest_s: int
    deadline_s: int
    id: str = ""


class RunReply(NamedTuple):
    job: Job
