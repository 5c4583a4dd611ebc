import math

import numpy as np
import pytest

from sunkeep.core.cycle import Command, Reading, Run, command_for
from sunkeep.core.fallback import step_of
from sunkeep.core.guard import capped, clamped, refusal
from sunkeep.core.jobs import new_job
from sunkeep.core.meter_lag import MeterLag
from sunkeep.core.peak import PeakMeter
from sunkeep.core.plan import Plan, self_consumption_slots
from sunkeep.core.progress import advanced, to_command
from sunkeep.core.readings import FreezeWatch, ObedienceWatch, is_news, is_sensible
from tests.helpers import DISHWASHER, make_site

SITE = make_site(
    grid={"import_limit_kw": 5, "export_limit_kw": 3},
    appliances=[DISHWASHER],
    devices=[{"role": "relay", "host": "127.0.0.1", "appliance": "dishwasher"}],
)
LAST = Command(60, 240, -1, 1, math.inf, fence=2, sequence=5)
NEXT = LAST._replace(sequence=6)


def reading(at_s=60, load_kw=1.0, pv_kw=0.0, soc=0.5, **more):
    return Reading(at_s, load_kw - pv_kw, pv_kw, 0.0, soc, **more)


@pytest.mark.parametrize(
    ("change", "now_s", "reason"),
    [
        ({}, 60, None),
        ({"fence": 3, "sequence": 1}, 60, None),
        ({"fence": 1, "sequence": 9}, 60, "it is out of order"),
        ({"sequence": 5}, 60, "it is out of order"),
        ({"reading_s": 0}, 60, "it is out of order"),
        ({}, 240, "it has expired"),
        ({}, 59, "it has expired"),
        ({"expires_s": 10**9}, 240, "it has expired"),
        ({"fence": 1, "reading_s": 300, "expires_s": 400}, 300, None),
        *(
            ({name: math.nan}, 60, "its powers make no sense")
            for name in ("min_kw", "max_kw", "pv_limit_kw", "setpoint_kw")
        ),
    ],
)
def test_refusal(change, now_s, reason):
    assert refusal(capped(SITE, NEXT._replace(**change)), LAST, now_s) == reason


@pytest.mark.parametrize(
    ("battery", "now", "asked_kw", "given_kw"),
    [
        pytest.param({}, reading(load_kw=0), -50, -4, id="rating"),
        pytest.param({}, reading(load_kw=4), -4, -1, id="import limit"),
        pytest.param({}, reading(pv_kw=3), 4, 1, id="export limit"),
        pytest.param({}, reading(soc=0.1), 2, 0, id="empty"),
        pytest.param({}, reading(soc=1.0), -2, 0, id="full"),
        pytest.param({"grid_charging": False}, reading(), -2, 0, id="no grid charging"),
    ],
)
def test_a_forced_power_is_clamped(battery, now, asked_kw, given_kw):
    command = Command(60, 240, asked_kw, asked_kw, math.inf, setpoint_kw=asked_kw)
    safe = clamped(SITE.changed(battery=battery), command, now)
    assert safe.setpoint_kw == pytest.approx(given_kw)
    assert (safe.max_kw if asked_kw < 0 else safe.min_kw) == pytest.approx(given_kw)


def test_a_charger_gets_no_more_than_the_fuse_leaves():
    site = SITE.changed(devices=[], flexible_loads=[{"name": "car", "max_kw": 11}])
    command = NEXT._replace(runs=(Run("car", "a", 50.0),))
    assert clamped(site, command, reading(soc=0.1)).runs[0].power_kw == pytest.approx(4)


def test_the_guard_leaves_the_rtcs_commands_as_they_are():
    random, slots = np.random.default_rng(1), self_consumption_slots(1)
    for _ in range(300):
        for name, level in zip(slots.dtype.names, np.sort(random.random(4)), strict=False):
            slots[name] = level
        now = reading(60, *random.uniform(0, 8, 2), random.random())
        command = command_for(SITE, now, Plan(0, 0, 900, 0.5, slots), [])
        assert clamped(SITE, command, now)[2:5] == pytest.approx(command[2:5])


def test_each_fallback_step_has_its_name():
    commands = [LAST._replace(reading_s=2000, plan_made_s=made_s) for made_s in (1800, 900, None)]
    steps = [step_of(command, 900) for command in (*commands, None)]
    assert steps == ["fresh-plan", "last-plan", "self-consumption", "device-mode"]


@pytest.mark.parametrize(
    "nonsense",
    [
        {"grid_kw": math.nan},
        {"grid_kw": 2e6},
        {"grid_kw": -300},
        {"battery_kw": 32.7},
        {"soc": 6.5},
    ],
)
def test_nonsense_is_dropped(nonsense):
    assert is_sensible(SITE, reading())
    assert not is_sensible(SITE, reading()._replace(**nonsense))


def test_a_late_or_repeated_reading_is_no_news_unless_the_clock_went_back():
    cases = [(660, 660), (600, 600), (540, 600), (660, 900), (60, 60)]
    news = [is_news(SITE, reading(at_s), reading(600), now_s) for at_s, now_s in cases]
    assert news == [True, False, False, False, True]


def test_a_lifetime_counter_that_reads_zero_for_a_while_is_not_energy():
    meter = PeakMeter("UTC")
    for minute, counter_kwh in enumerate([5.0, 5.1, 0, 0, 0, 5.5, 5.6]):
        meter.read(60 * minute, 6.0, counter_kwh)
    assert meter.bought_kwh == pytest.approx(0.6)


@pytest.mark.parametrize(
    ("at", "frozen"),
    [
        pytest.param(lambda n: (3, 0, 9 + 0.05 * min(n, 2)), True, id="the counter stops"),
        pytest.param(lambda n: (-1, n / 10, None), True, id="the battery moves unseen"),
        pytest.param(lambda n: (3, 0, 9 + 0.05 * n), False, id="steady load"),
        pytest.param(lambda n: (-1, 0, 9), False, id="steady export"),
        pytest.param(lambda n: (0, n / 10, 9), False, id="balanced"),
        pytest.param(lambda n: (-3, n / 10, 9), False, id="at the export limit"),
    ],
)
def test_a_meter_that_freezes_is_found(at, frozen):
    watch = FreezeWatch(SITE)
    found = [
        watch.is_frozen(Reading(60 * n, grid_kw, 4, battery_kw, 0.5, imported_kwh=counter_kwh))
        for n, (grid_kw, battery_kw, counter_kwh) in enumerate(map(at, range(20)))
    ]
    assert (any(found), found[-1]) == (frozen, frozen)


def test_an_ignored_command_is_resent_ever_less_often():
    watch, charge = ObedienceWatch(SITE), NEXT._replace(min_kw=-4, max_kw=-2)
    assert [n for n in range(1, 30) if watch.needs_resend(charge, reading())] == [3, 6, 12, 24]
    assert watch.is_ignored
    watch.needs_resend(charge, reading(soc=0.99))
    assert not watch.is_ignored


def setpoints_kw(loads_kw, interval_s, meter_lag_s, inverter_lag_s):
    site, lag = make_site(control={"interval_s": interval_s}), MeterLag(interval_s)
    asked, battery, grid = [0.0] * 20, [0.0] * 20, [0.0] * 20
    for second, load_kw in enumerate(loads_kw):
        battery.append(asked[-max(inverter_lag_s, 1)])
        grid.append(load_kw - battery[-1])
        asked.append(asked[-1])
        if second % interval_s == 0:
            now = Reading(second, grid[-1 - meter_lag_s], 0.0, battery[-1], 0.5)
            asked[-1] = command_for(site, lag.corrected(now), None, []).setpoint_kw
    return np.array(asked[20:])


@pytest.mark.parametrize("interval_s", [1, 2, 5, 10, 15, 60])
def test_a_lagging_meter_and_inverter_cause_no_oscillation(interval_s):
    asked_kw = setpoints_kw(np.repeat([2.0, 0.1], 180), interval_s, 5, 10)
    assert asked_kw.min() >= 0
    assert (asked_kw[179], asked_kw[-1]) == pytest.approx((2, 0.1))
    assert np.abs(np.diff(asked_kw)).sum() == pytest.approx(2 + 1.9)


@pytest.mark.parametrize("interval_s", [1, 5, 60])
def test_without_lag_the_setpoint_is_the_balance_at_once(interval_s):
    loads_kw = np.repeat(np.random.default_rng(1).uniform(0, 3, 40), interval_s)
    loads_kw[:interval_s] = 0.2  # Two equal steps with no past look exactly like a lag.
    assert setpoints_kw(loads_kw, interval_s, 0, 0) == pytest.approx(loads_kw)


def relay_minutes(reaches_relay, store_answers=lambda _: True, clock=range(200), runs=1):
    """The minutes in which the relay is closed. Each cycle has a new owner, with only the store."""
    stored = [new_job(str(run), SITE.appliances[0], 0, 3600) for run in range(runs)]
    on, closed = (), []
    for minute, clock_minute in enumerate(clock):
        now = reading(60 * clock_minute, switched_on=on)
        if store_answers(minute):
            stored = advanced(SITE, stored, None, now)
        command = command_for(SITE, now, None, to_command(SITE, stored, None, now))
        if reaches_relay(minute):
            on = tuple(run.appliance for run in command.runs)
        closed += [minute] * len(on)
    return closed


def test_a_run_whose_relay_closes_late_still_gets_its_whole_time():
    assert relay_minutes(lambda _: True) == list(range(60))
    assert relay_minutes(lambda minute: minute >= 90) == list(range(90, 150))


def test_a_run_starts_once_whenever_the_store_is_away():
    assert relay_minutes(lambda _: True, lambda minute: minute >= 5) == list(range(5, 65))
    assert relay_minutes(lambda _: True, lambda minute: not 0 < minute < 80) == list(range(139))


def test_a_run_does_not_start_again_when_the_clock_goes_back():
    assert relay_minutes(lambda _: True, clock=[*range(65), *range(20, 90)]) == list(range(60))


def test_the_relay_opens_between_two_runs():
    assert relay_minutes(lambda _: True, runs=2) == [*range(60), *range(61, 121)]
