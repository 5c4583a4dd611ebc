import math

import numpy as np
import pytest

from sunkeep.core.cycle import Command, Draw, Run
from sunkeep.core.series import History
from sunkeep.devices.installation import Installation
from sunkeep.devices.link import Link
from sunkeep.devices.simulated.home import Home
from sunkeep.devices.simulated.server import UNITS, serve_home
from sunkeep.errors import RunError
from tests.helpers import make_site

LOADS = [{"name": "heater", "max_kw": 2}, {"name": "car", "min_kw": 1.4, "max_kw": 7}]


@pytest.fixture
async def rig():
    site = make_site(flexible_loads=LOADS)
    home = Home(site, History(0, 60, np.ones(9), np.zeros(9)))
    async with serve_home(home) as devices:
        installation = Installation(devices, site.flexible_loads)
        link = Link(devices[0])
        yield home, installation, link
        installation.close()
        link.close()


def command(*runs):
    return Command(0, 180, 0, 0, math.inf, runs)


async def test_the_setpoint_and_the_measured_power_are_in_watts_side_by_side(rig):
    _, installation, link = rig
    await installation.apply(command(Run("car", "s", 3.7)), 180)
    assert await link.read(UNITS["charger"], 0, 4) == [0, 0, 3700, 3700]
    reading = await installation.read(0)
    assert reading.draws[1] == Draw("car", 3.7, 3.7)
    assert (reading.grid_kw, reading.base_load_kw([])) == pytest.approx((4.7, 1))
    with pytest.raises(RunError, match="exception 2"):
        await link.write(UNITS["charger"], 3, [0])


async def test_a_setpoint_that_the_charger_forgot_is_sent_again(rig):
    home, installation, _ = rig
    await installation.apply(command(Run("car", "s", 3.7)), 180)
    home.set_charger(1, 0)
    await installation.read(0)
    await installation.apply(command(Run("car", "s", 3.7)), 180)
    assert home.charger_w(1) == 3700


async def test_a_released_charger_is_able_to_charge(rig):
    home, installation, _ = rig
    await installation.apply(command(), 180)
    await installation.release()
    assert [home.charger_w(0), home.charger_w(1)] == [2000, 7000]


async def test_under_an_import_limit_a_released_charger_is_slow(rig):
    home = rig[0]
    async with serve_home(home) as devices:
        installation = Installation(devices, home.site.flexible_loads, has_import_limit=True)
        await installation.release()
        installation.close()
    assert [home.charger_w(0), home.charger_w(1)] == [1400, 1400]
