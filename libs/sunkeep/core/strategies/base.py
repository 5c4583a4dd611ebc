"""What a strategy is given, and the steps that strategies share."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from sunkeep.core.forecast.scenarios import ForecastRequest, Scenarios
from sunkeep.core.jobs import Job, as_soon_as_possible, job_load_kw
from sunkeep.core.plan import Plan, Slots, self_consumption_slots
from sunkeep.core.planning.levels import expect
from sunkeep.core.planning.problem import Problem
from sunkeep.core.planning.requests import RefineRequest, Schedule, ScheduleRequest, Trajectory
from sunkeep.core.prices import Outlook, PriceBook
from sunkeep.core.series import History
from sunkeep.core.site.model import Site
from sunkeep.core.times import DAY_S, floor_to

HORIZON_S = DAY_S


class Specialists(Protocol):
    """A backtest calls these in its own process; the planner service calls the other services."""

    def forecast(self, request: ForecastRequest) -> Scenarios: ...
    def schedule(self, request: ScheduleRequest) -> Schedule: ...
    def refine(self, request: RefineRequest) -> Trajectory: ...


class Situation(NamedTuple):
    """All that a strategy may know.

    `history` is in the site's slots and ends by `now_s`. A plan has to reach only to `until_s`,
    which saves a backtest from working out slots that it will never follow. `changed` says that
    prices, jobs or the site changed since the last plan.
    """

    site: Site
    now_s: int
    until_s: int
    soc: float
    history: History
    prices: PriceBook
    jobs: tuple[Job, ...]
    ask: Specialists
    changed: bool = False

    def slots_needed(self, step_s: int) -> int:
        return -((floor_to(self.now_s, step_s) - self.until_s) // step_s)

    def outlook(self, step_s: int, count: int) -> Outlook:
        return self.prices.outlook(self.now_s, floor_to(self.now_s, step_s), step_s, count)

    def forecast(self, count: int) -> Scenarios:
        start_s = floor_to(self.now_s, self.history.step_s)
        return self.ask.forecast(ForecastRequest(self.history, start_s, count, self.site.timezone))

    def problem(self, step_s: int, outlook: Outlook) -> Problem:
        """Energy left at the horizon is worth a little less than it would cost to buy."""
        end_value = 0.9 * max(float(outlook.buy.min()), 0.0)
        start_s = floor_to(self.now_s, step_s)
        return Problem(
            self.site.hardware, start_s, step_s, self.soc, outlook.buy, outlook.sell, end_value
        )

    def plan(
        self, step_s: int, slots: Slots, jobs: tuple[Job, ...], notes: tuple[str, ...] = ()
    ) -> Plan:
        return Plan(
            self.now_s, floor_to(self.now_s, step_s), step_s, self.soc, slots, "", jobs, notes
        )


def _each_slot(site: Site) -> int:
    return site.slot_s


class Strategy(NamedTuple):
    """`replan_s` is the time from one plan to the next."""

    plan: Callable[[Situation], Plan]
    replan_s: Callable[[Site], int] = _each_slot


def rule_plan(situation: Situation, set_rule: Callable[[Slots], None]) -> Plan:
    """The plan of a rule that needs no forecast: self-consumption, as changed by `set_rule`."""
    site, step_s = situation.site, situation.site.slot_s
    count = situation.slots_needed(step_s)
    slots = self_consumption_slots(count)
    slots["buy"], slots["sell"], slots["price_estimated"] = situation.outlook(step_s, count)
    jobs = as_soon_as_possible(situation.jobs, situation.now_s)
    # The forecast only shows the user what to expect, and settles curtailment at negative prices.
    if count > 1 or np.any(slots["buy"] < 0):
        slots["load_kw"], slots["pv_kw"] = situation.forecast(count).mean()
        slots["load_kw"] += job_load_kw(jobs, floor_to(situation.now_s, step_s), step_s, count)
    set_rule(slots)
    expect(site.hardware, slots, situation.soc, float(step_s))
    return situation.plan(step_s, slots, jobs)
