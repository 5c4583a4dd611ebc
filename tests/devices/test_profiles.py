"""Literal register words and literal writes, worked out from each vendor's register facts."""

import pytest

from sunkeep.devices.profiles.catalogue import built_in, built_in_names
from sunkeep.errors import RunError
from tests.devices.bench import chain, text
from tests.devices.blocks import Blocks, command, spread

CHARGE, DISCHARGE = command(-4, -2.5, -2.5), command(1.5, 4, 1.5, at_s=60)
HOLD, FREE = command(-4, 0, 0, at_s=120), command(-4, 4, 0.7, at_s=180)


async def measured(installation):
    reading = await installation.read(0)
    return pytest.approx((reading.grid_kw, reading.pv_kw, reading.battery_kw, reading.soc))


async def written(device, installation, order):
    await (installation.apply(order, 180) if order else installation.release())
    return device.taken()


def test_every_built_in_profile_loads_and_says_that_it_is_untested():
    assert [built_in(name).tested_on_hardware for name in built_in_names()] == [False] * 13


@pytest.mark.parametrize(
    ("profile", "words", "imported_kwh", "requests"),
    [
        ("eastron-sdm630", {52: [0xC49A, 0x5000], 72: [0x447A, 0x2000]}, 1000.5, [(4, 52, 22)]),
        ("smartrail-x835", {52: [0xC49A, 0x5000]}, None, [(4, 52, 2)]),
        ("carlo-gavazzi-em340", {40: [0xCFC7, 0xFFFF], 52: [0x86A0, 1]}, 10000, [(3, 40, 14)]),
    ],
)
async def test_a_meter_is_read_in_one_request(profile, words, imported_kwh, requests):
    device = Blocks({0: [0] * 80}, {0: [0] * 80} | words)
    if profile == "carlo-gavazzi-em340":
        device.holding = device.inputs
    async with device.installed(profile, ["meter"]) as installation:
        assert await installation.meters[0].meter_kw() == pytest.approx(-1.2345)
        assert await installation.meters[0].imported_kwh() == imported_kwh
    assert device.requests == requests


async def test_field_fault_11_a_meter_is_wired_backwards():
    device = Blocks({40: [0xCFC7, 0xFFFF], 52: [7, 0], 78: [0x86A0, 1]})
    async with device.installed("carlo-gavazzi-em340", ["meter"], invert=True) as installation:
        assert await installation.meters[0].meter_kw() == pytest.approx(1.2345)
        assert await installation.meters[0].imported_kwh() == 10000
    assert device.requests == [(3, 40, 2), (3, 78, 2)]


@pytest.mark.parametrize(
    ("profile", "role", "words"),
    [
        ("carlo-gavazzi-em340", "meter", {40: [0xFFFF, 0x7FFF] + [0] * 12}),
        ("eastron-sdm630", "meter", {52: [0x7FC0, 0] + [0] * 20}),
        ("sungrow-sh", "meter", {13009: [0xFFFF, 0x7FFF]}),
        ("solaredge", "meter", {40206: [5, 0, 0, 0, 0x8000]}),
        ("solaredge", "battery", {0xE184: [0xFFFF, 0xFF7F]}),
        ("solaredge", "battery", {0xE184: [0, 0x4348]}),
        ("sma-sunny-boy-storage", "meter", {30865: [0x8000, 0, 0, 0]}),
        ("sma-sunny-boy-storage", "battery", {30845: [0xFFFF, 0xFFFF]}),
    ],
)
async def test_a_marker_is_an_error_and_not_a_number(profile, role, words):
    async with Blocks(words, words).installed(profile, [role]) as at:
        with pytest.raises(RunError, match=r"has no value|outside 0 to 100"):
            await (at.meters[0].meter_kw() if at.meters else at.batteries[0].soc())


def sma_window(mode, *watts):
    places = zip((40793, 40795, 40797, 40799, 40801), (*watts, 0), strict=True)
    return [(40236, [0, mode]), *((address, [0, w]) for address, w in places)]


async def test_sma_sunny_boy_storage():
    readings = {30775: [0xFFFF, 0xFA24], 30845: [0, 57], 30865: [0, 0, 0, 300]}
    settings = {40189: [0, 2500, 0, 2400], 41193: [0, 2506, 0, 1800], 41215: [0, 500]}
    device = Blocks(readings | settings | {40236: [0, 0], 40793: [0] * 10})
    async with device.installed("sma-sunny-boy-storage", ["meter", "battery"]) as at:
        assert await measured(at) == (-0.3, 0, -1.5, 0.57)
        fallback = [(41215, [0, 0]), (41195, [0, 60]), (41193, [0, 2507])]
        assert await written(device, at, CHARGE) == fallback + sma_window(2289, 2500, 4000, 0, 0)
        assert await written(device, at, DISCHARGE) == sma_window(2290, 0, 0, 1500, 4000)
        assert await written(device, at, HOLD) == sma_window(2424, 0, 4000, 0, 0)
        assert await written(device, at, command(-1, 2, at_s=121)) == []
        await at.keep_alive(129)
        assert device.taken() == []
        await at.keep_alive(130)
        assert device.taken() == sma_window(2424, 0, 1000, 0, 2000)
        assert await written(device, at, None) == sma_window(2424, 0, 2500, 0, 2400)
        await at.keep_alive(170)
        assert device.taken() == []


async def test_fronius_gen24():
    modules = {4: 0xFFFF, 8: 4, 21: 12000, 41: 8000, 61: 15000, 81: 0} | text(71, "StDisCha")
    storage = {2: 5000, 18: 0, 5: 0, 8: 5750, 22: 0xFFFE, 12: 0, 13: 0, 15: 0, 17: 0, 25: 0xFFFE}
    device = Blocks()
    device.holding = chain(
        *[(103, 50, {14: 500, 15: 0}), (120, 26, {}), (121, 30, {2: 10000, 22: 0}), (122, 43, {})],
        *[(123, 24, {5: 0, 9: 0, 23: 0xFFFE}), (160, 88, modules), (124, 24, storage)],
        (203, 105, {18: 0xFED4, 22: 0}),
        maker="Fronius",
    )
    async with device.installed("fronius-gen24") as at:
        assert await measured(at) == (-0.3, 2, -1.5, 0.575)
        await at.release()
        assert sorted(device.taken()) == [(40236, [0]), (40348, [0])]
        rest = [(40358, [180]), (40360, [1]), (40348, [3])]
        assert await written(device, at, CHARGE) == [(40355, [0xEC78, 8000]), *rest]
        assert await written(device, at, DISCHARGE) == [(40355, [8000, 0xF448]), *rest]
        await at.apply(command(-1, -1, pv_limit_kw=3), 180)
        assert (device.holding[40232], device.holding[40236]) == (2000, 1)


async def test_huawei():
    readings = {32064: [0, 2000], 37113: [0, 300], 37760: [575], 37765: [0, 1500]}
    device = Blocks(readings | {47083: [0], 47087: [0], 47100: [0], 47246: [1, 0, 0, 0, 0]})
    async with device.installed("huawei-sun2000") as at:
        assert await measured(at) == (-0.3, 2, -1.5, 0.575)
        timer = [(47246, [0]), (47083, [3])]
        charge = [(47087, [1]), (47247, [0, 2500]), (47100, [1])]
        assert await written(device, at, CHARGE) == timer + charge
        assert await written(device, at, CHARGE) == [(47100, [1])]
        assert await written(device, at, DISCHARGE) == [(47249, [0, 1500]), (47100, [2])]
        assert await written(device, at, HOLD) == [(47247, [0, 0]), (47100, [1])]
        assert await written(device, at, FREE) == [(47100, [0])]
        assert await written(device, at, FREE) == []
        assert await written(device, at, None) == [(47100, [0])]


async def test_sungrow():
    readings = {5016: [2000, 0], 5213: [0xFA24, 0xFFFF], 13009: [300, 0], 13022: [575]}
    device = Blocks({13049: [0, 0xCC, 0]}, readings)
    async with device.installed("sungrow-sh") as at:
        assert await measured(at) == (-0.3, 2, -1.5, 0.575)
        assert await written(device, at, CHARGE) == [(13051, [2500]), (13050, [170]), (13049, [2])]
        assert await written(device, at, HOLD) == [(13050, [204])]
        assert await written(device, at, DISCHARGE) == [(13051, [1500]), (13050, [187])]
        assert await written(device, at, None) == [(13049, [0]), (13050, [204])]
        assert await written(device, at, FREE) == []


async def test_solaredge():
    device = Blocks({40083: [5000, 0xFFFF], 40206: [30, 0, 0, 0, 1], 0xE004: [1] + [0] * 13})
    device.holding |= spread({0xE174: [0x8000, 0x44BB], 0xE184: [0, 0x4266]})
    async with device.installed("solaredge") as at:
        assert await measured(at) == (-0.3, 2, -1.5, 0.575)
        remote = [(0xE004, [4]), (0xE00A, [7]), (0xE00B, [900, 0])]
        charge = [(0xE005, [1]), (0xE00E, [0x4000, 0x451C]), (0xE00D, [3])]
        assert await written(device, at, CHARGE) == remote + charge
        assert await written(device, at, command(-4, -2.5, -2.5, at_s=540)) == []
        await at.keep_alive(600)
        assert device.taken() == [(0xE00D, [3])]
        assert await written(device, at, DISCHARGE) == [(0xE010, [0x8000, 0x44BB]), (0xE00D, [4])]
        assert await written(device, at, HOLD) == [(0xE00D, [0])]
        assert await written(device, at, None) == [(0xE004, [1])]


async def test_kostal():
    device = Blocks({252: [0, 0xC396], 514: [57], 582: [0xFA24], 1034: [0, 0]})
    device.holding |= chain((103, 50, {14: 500, 15: 0}), (802, 62, {47: 0xFA24, 63: 0}))
    async with device.installed("kostal-plenticore") as at:
        assert await measured(at) == (-0.3, 2, -1.5, 0.57)
        assert await written(device, at, CHARGE) == [(1034, [0x4000, 0xC51C])]
        assert await written(device, at, DISCHARGE) == [(1034, [0x8000, 0x44BB])]
        assert await written(device, at, HOLD) == [(1034, [0, 0])]
        assert await written(device, at, FREE) == [(1034, [0, 0])]
        await at.keep_alive(240)
        assert device.taken() == []


async def test_victron():
    pv = {808: [100, 200, 300, 50, 150, 200], 850: [1000]}
    device = Blocks(pv | {820: [0xFE0C, 150, 50], 842: [1500, 57], 2716: [0, 0]})
    async with device.installed("victron-ess") as at:
        assert await measured(at) == (-0.3, 2, -1.5, 0.57)
        assert await written(device, at, CHARGE) == [(2716, [0, 700])]
        assert await written(device, at, DISCHARGE) == [(2716, [0xFFFF, 0xF31C])]
        assert await written(device, at, None) == [(2716, [0, 0])]


async def test_field_fault_12_the_same_setpoint_is_not_written_to_flash_again():
    device = Blocks({13049: [2, 0xAA, 2500]})
    async with device.installed("sungrow-sh", ["battery"]) as at:
        for kw in (-2.5, -2.5, -2.54, -2.46):
            assert await written(device, at, command(kw, kw, kw)) == []
        assert await written(device, at, command(-2.6, -2.6, -2.6)) == [(13051, [2600])]
        device.holding[13049] = 0
        assert await written(device, at, command(-2.6, -2.6, -2.6)) == [(13049, [2])]


async def test_field_fault_12_a_spent_budget_releases_the_battery_until_the_next_day():
    device = Blocks({13049: [2, 0xAA, 0]})
    async with device.installed("sungrow-sh", ["battery"]) as at:
        for n in range(200):
            await at.apply(command(-1 - n % 2, -1 - n % 2), 180)
        assert len(device.taken()) == 200
        for writes in ([(13049, [0]), (13050, [0xCC])], []):
            with pytest.raises(RunError, match="200 writes for today"):
                await at.apply(CHARGE, 180)
            assert device.taken() == writes
        assert (13051, [2500]) in await written(device, at, command(-2.5, -2.5, at_s=86400))
