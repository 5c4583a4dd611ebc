"""Literal words for each model. The first model after model 1 starts at 40070."""

import math
from contextlib import AsyncExitStack

import pytest

from sunkeep.devices.link import Link
from sunkeep.devices.sunspec import SunSpec
from sunkeep.errors import RunError
from tests.devices.bench import Bench, chain, text

AC_1500_W = (103, 50, {14: 1500, 15: 0})
RATED_5_KW = (120, 26, {3: 500, 4: 1})
RATES = {2: 5000, 18: 0, 5: 0, 8: 5550, 22: 0xFFFE, 12: 10000, 13: 10000, 25: 0xFFFE}
WINDOW = (124, 24, RATES | {14: 0, 15: 0, 16: 0, 17: 0})
LIMIT = (123, 24, {5: 1000, 6: 0, 7: 0, 8: 0, 9: 0, 23: 0xFFFF})
DER = (704, 65, dict.fromkeys(range(14, 35), 0) | {54: 0xFFFF, 55: 1, 56: 0})
DER_SOC = (713, 7, {4: 805, 8: 0xFFFF})
STRINGS = (160, 48, {4: 0, 21: 2000, 41: 0xFFFF})
FOUR_MODULES = (160, 88, {4: 0xFFFF, 21: 20000, 41: 15000, 61: 20000, 81: 0})


@pytest.fixture
async def connect():
    async with AsyncExitStack() as stack:

        async def connect(*models, **details):
            bench = Bench({1: chain(*models, **details)})
            link = Link(await stack.enter_async_context(bench.on_tcp()))
            stack.callback(link.close)
            return SunSpec(link, 1), bench

        yield connect


@pytest.mark.parametrize(
    ("model", "method", "expected"),
    [
        ((101, 50, {14: 0x3039, 15: 0xFFFF}), "pv_kw", 1.2345),
        ((102, 50, {14: 0x00FA, 15: 0x0001}), "pv_kw", 2.5),
        ((103, 50, {14: 0xFC18, 15: 0}), "battery_kw", -1),
        ((113, 60, {22: 0x44BB, 23: 0x8000}), "pv_kw", 1.5),
        ((701, 153, {10: 0xFF38, 116: 1}), "battery_kw", -2),
        ((201, 105, {18: 0xFE0C, 22: 0}), "meter_kw", -0.5),
        ((202, 105, {18: 0x1388, 22: 0xFFFF}), "meter_kw", 0.5),
        ((203, 105, {46: 0x0001, 47: 0x86A0, 54: 1}), "imported_kwh", 1000),
        ((203, 105, {46: 0, 47: 0, 54: 0}), "imported_kwh", None),
        ((213, 124, {28: 0xC47A, 29: 0}), "meter_kw", -1),
        ((213, 124, {68: 0x47C3, 69: 0x5000}), "imported_kwh", 100),
        (WINDOW, "soc", 0.555),
        (DER_SOC, "soc", 0.805),
        ((802, 62, {11: 42, 56: 0}), "soc", 0.42),
        ((802, 62, {47: 0xF830, 63: 0}), "battery_kw", -2),
    ],
)
async def test_a_model_gives_its_value(connect, model, method, expected):
    device, _ = await connect(model)
    assert await getattr(device, method)() == pytest.approx(expected)


@pytest.mark.parametrize(
    "model",
    [
        (103, 50, {14: 0x8000, 15: 0}),
        (103, 50, {14: 1, 15: 0x8000}),
        (103, 10, {}),
        (113, 60, {22: 0x7FC0, 23: 0}),
        (701, 153, {10: 0x8000, 116: 0}),
    ],
)
async def test_no_value_is_never_a_number(connect, model):
    device, _ = await connect(model)
    with pytest.raises(RunError, match="has no value"):
        await device.power_kw()


@pytest.mark.parametrize("base", [0, 40000, 50000])
async def test_discovery_skips_unknown_models_and_empty_ones(connect, base):
    device, _ = await connect((64001, 7, {}), AC_1500_W, (124, 24, {}), base=base)
    assert await device.identity() == ("Acme", "Box", "", "S1")
    assert (await device.roles(), await device.pv_kw()) == (["pv"], 1.5)


@pytest.mark.parametrize(
    ("maker", "models", "pv_kw", "battery_kw"),
    [
        ("Fronius", [WINDOW, FOUR_MODULES], 3.5, -2),
        ("Acme", [WINDOW, (160, 88, FOUR_MODULES[2] | text(71, "StDisCha 4\0"))], 3.5, -2),
        ("Acme", [WINDOW, STRINGS], 2, -0.5),
        ("Acme", [(802, 62, {47: 0xFE70, 63: 0}), STRINGS], 2, -0.4),
        ("Acme", [(802, 62, {47: 1000, 63: 0})], 0.5, 1),
    ],
)
async def test_a_hybrids_battery_is_not_counted_as_pv(connect, maker, models, pv_kw, battery_kw):
    device, _ = await connect(AC_1500_W, *models, maker=maker)
    assert (await device.pv_kw(), await device.battery_kw()) == pytest.approx((pv_kw, battery_kw))


async def test_a_window_is_preferred_to_a_setpoint(connect):
    device, bench = await connect(WINDOW, DER)
    await device.set_window(-2, -1, 90, -1.5)
    assert bench.writes == [(40082, [0xF830, 4000, 0, 90, 0, 1]), (40075, [3])]
    assert await device.can_expire()


async def test_optional_points_that_are_lacking_are_not_written(connect):
    device, bench = await connect((124, 24, RATES | {17: 0}))
    await device.set_window(0, 1, 90)
    assert bench.writes == [(40082, [2000, 0]), (40087, [1]), (40075, [3])]
    assert not await device.can_expire()


async def test_a_fronius_timer_is_not_trusted(connect):
    device, _ = await connect(WINDOW, maker="Fronius")
    assert not await device.can_expire()


async def test_a_setpoint_has_its_timer_before_it_is_enabled(connect):
    device, bench = await connect(DER, DER_SOC)
    await device.set_window(-2, 0, 70000, -3)
    assert bench.writes == [(40100, [0, 1, 0x1170]), (40093, [1, 0xFFFF, 0xFF38]), (40092, [1])]
    assert await device.can_expire()


async def test_a_hybrids_setpoint_includes_its_pv_and_may_be_in_percent(connect):
    in_percent = (704, 65, DER[2] | {24: 0x8000})
    device, bench = await connect(in_percent, DER_SOC, STRINGS, (702, 50, {2: 5000, 45: 0}))
    await device.set_window(-3, -3, 60)
    assert bench.writes[1:] == [(40093, [0]), (40098, [0xFFEC]), (40092, [1])]


@pytest.mark.parametrize(
    ("models", "writes"),
    [
        ([LIMIT], [(40075, [400, 0, 60, 0, 1])]),
        ([LIMIT, (121, 30, {2: 4000, 22: 0})], [(40075, [500, 0, 60, 0, 1])]),
        ([LIMIT, WINDOW, STRINGS], [(40075, [600, 0, 60, 0, 1])]),
        ([(123, 24, {23: 0})], [(40075, [40]), (40079, [1])]),
        ([DER], [(40085, [400]), (40087, [0, 0, 60]), (40084, [1])]),
    ],
)
async def test_the_pv_limit_is_a_share_of_the_rating(connect, models, writes):
    device, bench = await connect(*models, RATED_5_KW)
    await device.limit_output(2, 60, battery_kw=1)
    assert bench.writes == writes


@pytest.mark.parametrize(
    ("models", "addresses"), [([WINDOW, LIMIT], [40075, 40105]), ([DER], [40092, 40084])]
)
async def test_a_new_owner_releases_what_it_never_commanded(connect, models, addresses):
    device, bench = await connect(*models)
    await device.release_battery()
    await device.limit_output(math.inf, 60)
    await device.release_output()
    assert bench.writes == [(address, [0]) for address in addresses]


async def test_nothing_is_written_where_a_model_used_to_be(connect):
    device, bench = await connect(AC_1500_W, WINDOW)
    await device.soc()
    bench.units[1] = chain((113, 60, {}), WINDOW)
    with pytest.raises(RunError, match="no longer has model 124"):
        await device.set_window(0, 0, 60)
    await device.release_battery()
    assert bench.writes == [(40137, [0])]
