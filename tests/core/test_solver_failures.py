import numpy as np
import pytest

from sunkeep.core.backtest.replay import replay
from sunkeep.core.backtest.specialists import LocalSpecialists
from sunkeep.core.jobs import new_job
from sunkeep.core.planning.check import check_plan
from sunkeep.core.planning.refine_request import Trajectory
from sunkeep.core.strategies.registry import make_plan
from sunkeep.errors import RunError
from tests.helpers import DISHWASHER, case_of, history, make_site, moment, situation

SITE = make_site(appliances=[DISHWASHER], battery={"cells": {}})
JOB = new_job("run", SITE.appliances[0], moment(10), moment(10, "08:00"))


def plan_with(ask):
    return make_plan("auto", situation(SITE, moment(10), 0.1, history(), [JOB], ask))


@pytest.mark.parametrize(
    ("field", "value", "fault"),
    [
        ("charge_to_soc", np.nan, "not a number"),
        ("mode", 0, "unknown mode"),
        ("sell_to_soc", 20, "level outside"),
        ("battery_kw", 40, "more power"),
        ("soc", 0.01, "away from its band"),
        ("soc", 0.9, "energy from nowhere"),
    ],
)
def test_a_plan_that_breaks_physics_is_refused(field, value, fault):
    plan = plan_with(LocalSpecialists())
    plan.slots[field][2] = value
    with pytest.raises(RunError, match=fault):
        check_plan(plan, SITE.hardware)


def test_a_schedule_past_the_deadline_is_refused():
    class Late(LocalSpecialists):
        def schedule(self, request):
            return super().schedule(request)._replace(jobs=(JOB._replace(start_s=JOB.deadline_s),))

    with pytest.raises(RunError, match="outside its window"):
        plan_with(Late())


def test_nonsense_from_the_refiner_is_refused():
    class Nonsense(LocalSpecialists):
        def refine(self, request):
            return Trajectory(*np.full((2, len(request.load_kw)), np.nan))

    plan = plan_with(Nonsense())
    assert ["not a number" in note for note in plan.notes] == [True]
    assert np.isfinite(plan.slots["charge_to_soc"]).all()


def test_a_plan_is_still_made_when_both_solvers_time_out():
    class Silent(LocalSpecialists):
        def schedule(self, request):
            raise RunError("timed out")

        refine = schedule

    plan = plan_with(Silent())
    assert plan.jobs[0].start_s == moment(10)
    assert ["scheduler failed" in plan.notes[0], "refiner failed" in plan.notes[1]] == [True, True]


def test_failed_plans_end_in_self_consumption_and_are_reported():
    class Broken(LocalSpecialists):
        def forecast(self, request):
            raise RunError("no forecast")

    case = case_of(make_site(), 10, 11)
    outcome = replay(case, "auto", ask=Broken())
    expected = replay(case, "self-consumption").trace.battery_kw
    assert outcome.trace.battery_kw == pytest.approx(expected)
    assert outcome.notes == ("96 of 96 plans failed: no forecast.",)
