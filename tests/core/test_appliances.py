import numpy as np
import pytest

from sunkeep.core.backtest.compare import run_strategy
from sunkeep.core.jobs import current_jobs, job_load_kw, new_job
from sunkeep.core.strategies.registry import make_plan
from tests.helpers import DISHWASHER, case_of, history, make_site, moment, situation

SITE = make_site(appliances=[DISHWASHER], battery={"charge_kw": 0, "discharge_kw": 0})


def job(earliest, deadline, name="run"):
    return new_job(name, SITE.appliances[0], moment(10, earliest), moment(10, deadline))


def starts(now, *jobs):
    plan = make_plan("auto", situation(SITE, moment(10, now), jobs=jobs)._replace(changed=True))
    return [job.start_s for job in plan.jobs]


def test_a_run_waits_for_the_first_cheap_start():
    assert starts("16:00", job("16:00", "23:00")) == [moment(10, "19:00")]


def test_a_running_job_is_pinned_when_replanning():
    running = job("16:00", "23:00")._replace(start_s=moment(10, "16:00"), started=True)
    second = job("16:00", "18:00", "second")
    assert starts("16:15", running, second) == [moment(10, "16:00"), moment(10, "17:00")]


def test_a_waiting_job_is_never_pushed_past_its_deadline():
    planned = ()
    for now_s in range(moment(10, "16:00"), moment(10, "20:00"), 900):
        (run,) = current_jobs(SITE, [job("16:00", "19:30")], planned, now_s)
        if run.started:
            break
        planned = make_plan("auto", situation(SITE, now_s, jobs=[run])._replace(changed=True)).jobs
    assert run.end_s == moment(10, "19:30")


@pytest.mark.parametrize(("now", "started"), [("18:29", False), ("18:30", True)])
def test_with_no_plan_a_job_starts_at_its_last_moment(now, started):
    assert current_jobs(SITE, [job("16:00", "19:30")], [], moment(10, now))[0].started == started


def test_two_runs_of_one_appliance_do_not_overlap():
    found = starts("16:00", job("16:00", "23:00", "a"), job("16:00", "23:00", "b"))
    assert sorted(found) == [moment(10, "19:00"), moment(10, "20:00")]


def test_a_run_off_the_grid_of_slots_is_shared_between_them():
    run = job("16:05", "23:00")._replace(start_s=moment(10, "16:05"))
    assert job_load_kw([run], moment(10, "16:00"), 1800, 3) == pytest.approx([7 / 6, 2 / 3, 1 / 6])


@pytest.mark.parametrize(
    ("strategy", "start"), [("none", "17:00"), ("auto", "23:00"), ("perfect", "23:00")]
)
def test_each_routine_runs_once_a_day_and_adds_its_energy(strategy, start):
    site = SITE.changed(
        appliances=[DISHWASHER | {"runs": [{"earliest": "17:00", "deadline": "0:00"}]}]
    )
    outcome = run_strategy(case_of(site), strategy)
    assert [run.start_s for run in outcome.jobs] == [moment(10, start), moment(11, start)]
    added_kw = outcome.trace.load_kw - history().between(moment(10), moment(12)).load_kw
    assert np.sum(added_kw) / 4 == pytest.approx(2.0)
