"""A synthetic day under `auto` on each vendor's inverter, over real sockets."""

import asyncio
from contextlib import asynccontextmanager, closing

import numpy as np
import pytest

from sunkeep.core.cycle import command_for
from sunkeep.core.strategies.registry import make_plan
from sunkeep.core.times import DAY_S
from sunkeep.devices.installation import Installation
from sunkeep.devices.profiles.catalogue import built_in
from sunkeep.devices.simulated.home import Home
from sunkeep.devices.simulated.server import serve_home
from tests.devices.blocks import command
from tests.devices.vendors import VENDORS, Fronius, Huawei, Kostal, Sma, SolarEdge, Sungrow, Victron
from tests.helpers import TIME_OF_USE, history, make_site, moment, situation

STEP_S, TICK_S, START_S = 300, 15, moment(10)
# Export pays most in the evening, so that the day has a forced discharge as well as a charge.
EXPORT = [
    {"from": "17:00", "to": "18:00", "price": 0.35},
    {"from": "18:00", "to": "17:00", "price": 0.05},
]
SITE = make_site(
    pv={"curtailable": False},
    control={"interval_s": STEP_S},
    tariff={"import": {"periods": TIME_OF_USE}, "export": {"periods": EXPORT}},
)
PAST = history(step_s=STEP_S)
DAY, LEARNED = PAST.between(START_S, START_S + DAY_S), PAST.resampled(900)


@asynccontextmanager
async def installed(vendor):
    async with vendor.devices(vendor.profile) as (meter, pv, battery):
        if isinstance(vendor, Sma):
            pv = pv.model_copy(update={"profile": None})
        with closing(Installation([meter, pv, battery])) as installation:
            yield installation


async def control(installation, now_s, plan):
    reading = await installation.read(now_s)
    if now_s % SITE.slot_s == 0:
        known = situation(SITE, now_s, reading.soc, LEARNED)
        plan = make_plan("auto", known._replace(until_s=now_s + SITE.slot_s))
    order = command_for(SITE, reading, plan, ())
    await installation.apply(order, order.expires_s - now_s)
    return plan


def bill(flows):
    prices, step_s = situation(SITE, START_S).prices, DAY_S // len(flows)
    buy, sell = (prices.actual(way, START_S, step_s, len(flows)) for way in ("import", "export"))
    grid_kw = np.array([step.grid_kw for step in flows])
    return float(np.where(grid_kw > 0, buy, sell) @ grid_kw) * step_s / 3600


async def sunspec_day():
    home, plan, flows = Home(SITE, DAY), None, []
    async with serve_home(home) as devices:
        with closing(Installation(devices)) as installation:
            for _ in DAY.load_kw:
                plan = await control(installation, home.now_s, plan)
                flows.append(home.settle())
                home.advance()
    return flows


async def vendor_day(vendor):
    vendor.now_s, plan, flows = START_S, None, []
    async with installed(vendor) as installation:
        for vendor.load_kw, vendor.pv_kw in zip(DAY.load_kw, DAY.pv_kw, strict=True):
            vendor.measure()
            plan = await control(installation, vendor.now_s, plan)
            for _ in range(STEP_S // TICK_S):
                await installation.keep_alive(vendor.now_s)
                flows.append(vendor.advance(TICK_S))
    return flows


@pytest.fixture(scope="module")
def sunspec_bill():
    return bill(asyncio.run(sunspec_day()))


@pytest.mark.parametrize("kind", VENDORS)
async def test_a_day_costs_about_what_it_does_on_sunspec(kind, sunspec_bill):
    vendor = kind(SITE)
    flows = await vendor_day(vendor)
    if kind is Kostal:
        # Two limits of the device: its setpoint is in DC watts, and its own mode comes back only
        # after 30 s of silence.
        assert sunspec_bill < bill(flows) < sunspec_bill + 0.05
    else:
        assert bill(flows) == pytest.approx(sunspec_bill, rel=0.02)
    assert any(step.battery_kw < -0.5 and step.grid_kw > 0.5 for step in flows)
    assert any(step.battery_kw > 0.5 and step.grid_kw < -0.5 for step in flows)
    assert all(vendor.write_counts[address] < 100 for address in kind.stored)


@pytest.mark.parametrize(
    ("kind", "ends_after_s"),
    [
        *[(Sma, 60), (Huawei, 180), (SolarEdge, 900), (Kostal, 30)],
        *[(Fronius, None), (Sungrow, None), (Victron, None)],
    ],
)
async def test_field_fault_13_the_controller_dies_during_a_forced_charge(kind, ends_after_s):
    vendor = kind(SITE)
    async with installed(vendor) as dying:
        await dying.apply(command(-3, -3, -3), 180)
    vendor.now_s = (ends_after_s or DAY_S) - 1
    assert vendor.flows().battery_kw == pytest.approx(-3, abs=0.1)
    vendor.now_s += 1
    assert (vendor.flows().battery_kw >= 0) == bool(ends_after_s)
    assert built_in(kind.profile).battery.expires == bool(ends_after_s)


@pytest.mark.parametrize("kind", VENDORS)
async def test_field_fault_13_a_new_process_releases_what_it_never_commanded(kind):
    vendor = kind(SITE)
    async with installed(vendor) as dying:
        await dying.apply(command(-3, -3, -3), 180)
    async with installed(vendor) as successor:
        await successor.release()
    assert vendor.flows().battery_kw >= 0
    vendor.now_s = 30
    assert vendor.flows().battery_kw == pytest.approx(1)


@pytest.mark.parametrize("kind", [Sma, Kostal])
async def test_a_command_is_kept_alive_until_it_expires_and_no_longer(kind):
    vendor, charging = kind(SITE), []
    async with installed(vendor) as installation:
        await installation.apply(command(-3, -3, -3), 180)
        for _ in range(240):
            await installation.keep_alive(vendor.now_s)
            charging.append(vendor.advance(1).battery_kw < 0)
    assert all(charging[:180])
    assert not any(charging[210:])
