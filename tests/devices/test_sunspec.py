import asyncio
import math

import numpy as np
import pytest
from sunspec2.modbus.client import SunSpecModbusClientDeviceTCP

from sunkeep.core.cycle import Command, Run
from sunkeep.core.series import History
from sunkeep.devices.installation import Installation
from sunkeep.devices.link import Link
from sunkeep.devices.simulated.home import Home
from sunkeep.devices.simulated.server import serve_home
from sunkeep.errors import RunError
from tests.helpers import DISHWASHER, make_site

STORAGE_ADDRESS = 40000 + 2 + 68 + 52


@pytest.fixture
async def rig():
    home = Home(make_site(appliances=[DISHWASHER]), History(0, 60, np.ones(90), np.full(90, 3.0)))
    async with serve_home(home) as devices:
        installation, link = Installation(devices), Link(devices[0])
        yield home, installation, link
        installation.close()
        link.close()


def command(min_kw, max_kw, pv_limit_kw=math.inf, runs=()):
    return Command(0, 180, min_kw, max_kw, pv_limit_kw, runs)


async def powers(installation):
    reading = await installation.read(0)
    return pytest.approx((reading.grid_kw, reading.pv_kw, reading.battery_kw), abs=0.001)


async def test_left_alone_the_battery_balances_the_meter(rig):
    assert await powers(rig[1]) == (0, 3, -2)


async def test_a_forced_charge_is_written_as_sunspec_defines_it(rig):
    _, installation, link = rig
    await installation.apply(command(-4, -3), 180)
    words = await link.read(2, STORAGE_ADDRESS, 26)
    assert (words[0], words[5], words[12:18]) == (124, 3, [65536 - 7500, 10000, 0, 180, 0, 1])
    assert await powers(installation) == (1, 3, -3)


async def test_commands_expire_on_the_device(rig):
    home, installation, _ = rig
    await installation.apply(command(0, 0, pv_limit_kw=1.5), 120)
    home.advance()
    assert await powers(installation) == (-0.5, 1.5, 0)
    home.advance()
    assert await powers(installation) == (0, 3, -2)


async def test_a_second_run_restarts_the_appliance(rig):
    home, installation, _ = rig
    await installation.apply(command(0, 0, runs=(Run("dishwasher", "first"),)), 0)
    for _ in range(60):
        home.advance()
    assert await powers(installation) == (-2, 3, 0)
    await installation.apply(command(0, 0, runs=(Run("dishwasher", "second"),)), 0)
    assert await powers(installation) == (0, 3, 0)


async def test_a_measurement_cannot_be_written(rig):
    with pytest.raises(RunError, match="exception 2"):
        await rig[2].write(2, STORAGE_ADDRESS + 8, [0])


async def test_a_value_that_the_device_lacks_is_an_error_and_not_a_number(rig):
    home, installation, _ = rig
    home.settle()
    home.battery.words[STORAGE_ADDRESS - 40000 + 8] = 0xFFFF
    with pytest.raises(RunError, match="no value at offset 8 of model 124"):
        await installation.read(0)


def scan(device):
    peer = SunSpecModbusClientDeviceTCP(device.unit, device.host, device.port)
    peer.scan()
    peer.close()
    return peer.models


async def test_pysunspec2_reads_what_the_gateway_reads():
    home = Home(make_site(), History(0, 60, np.ones(9), np.full(9, 3.0)))
    async with serve_home(home) as devices:
        installation = Installation(devices)
        await installation.apply(command(-4, -3, pv_limit_kw=2), 180)
        home.advance()
        reading = await installation.read(0)
        installation.close()
        pv, battery, meter = [await asyncio.to_thread(scan, device) for device in devices]
    storage, grid = battery[124][0], meter[203][0]
    powers_w = [grid.W.cvalue, pv[103][0].W.cvalue, battery[103][0].W.cvalue]
    assert powers_w == pytest.approx([2000, 2000, -3000])
    assert [1000 * reading.grid_kw, 1000 * reading.pv_kw, 1000 * reading.battery_kw] == (
        pytest.approx(powers_w)
    )
    assert storage.ChaState.cvalue == pytest.approx(100 * reading.soc)
    assert grid.TotWhImp.cvalue == pytest.approx(1000 * reading.imported_kwh)
    assert (storage.OutWRte.cvalue, storage.InOutWRte_RvrtTms.cvalue) == (-75, 180)
    assert (pv[1][0].Mn.value, pv[123][0].WMaxLimPct.cvalue) == ("Sunkeep", 50)
    present = {name for name, point in pv[103][0].points.items() if point.value is not None}
    assert present == {"ID", "L", "W", "W_SF"}
