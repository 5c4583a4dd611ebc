import asyncio
from contextlib import closing

import numpy as np
import pytest

from sunkeep.core.cycle import Run
from sunkeep.core.series import History
from sunkeep.core.site.model import load_site
from sunkeep.devices.installation import Installation, check_devices
from sunkeep.devices.profiles.catalogue import load_profile
from sunkeep.devices.simulated.home import Home
from sunkeep.devices.simulated.server import serve_home
from sunkeep.errors import InputError, RunError
from tests.devices.blocks import Blocks, command
from tests.helpers import DISHWASHER, make_site

SITE = """\
name: test
timezone: Europe/Berlin
battery: {capacity_kwh: 10, charge_kw: 4, discharge_kw: 4}
tariff: {import: {price: 0.3}, export: {price: 0.05}}
pv: {curtailable: true}
devices:
  - {role: meter, host: 127.0.0.1}
  - {role: battery, host: 127.0.0.1}
  - {role: pv, host: 127.0.0.1, profile_file: mine.yaml}
"""
PROFILE = """\
name: Mine
registers:
  power: {address: 0x10, type: i16, scale: 10}
  cap: {address: 17, type: u16, access: write, write_function: 6}
pv:
  power_w: power
  limit: {cap: limit_w}
  release: {cap: 0xFFFF}
"""


@pytest.fixture
def profile_file(tmp_path):
    (tmp_path / "mine.yaml").write_text(PROFILE)
    return tmp_path / "mine.yaml"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("battery, ", "battery, profile: sungrow, ", "line 8: .* Did you mean 'sungrow-sh'"),
        ("battery, ", "battery, profile: solaredje, ", "line 8: .* Did you mean 'solaredge'"),
        ("battery, ", "battery, profile: eastron-sdm630, ", "line 8: .* no role `battery`"),
        ("role: meter", "role: pv", "line 6: .* the role `meter`"),
        ("role: battery", "role: meter", "line 6: .* `battery`, and this has 0"),
        ("mine.yaml", "lost.yaml", "line 9: .*lost.yaml: no such file"),
        ("profile_file: mine.yaml", "profile: sungrow-sh", "line 5: .* limit its output"),
    ],
)
def test_a_mistake_in_the_devices_names_its_line(profile_file, old, new, message):
    path = profile_file.with_name("site.yaml")
    path.write_text(SITE)
    check_devices(load_site(path))
    path.write_text(SITE.replace(old, new))
    with pytest.raises(InputError, match=f"site.yaml, {message}"):
        check_devices(load_site(path))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0x10", "0x1G", "line 3: .* not a hex number"),
        ("scale:", "scael:", "line 3: .* Did you mean 'scale'"),
        ("power_w: power", "power_w: powr", "line 6: .* Did you mean 'power'"),
        ("{cap: limit_w}", "{power: limit_w}", "line 7: .* must allow write"),
        ("{cap: limit_w}", "{18: limit_w}", "line 7: .* no register is '18'"),
        ("limit_w", "limit_w * 2", "line 7: .* is not a number, or a name"),
        ("0xFFFF", "limit_w", "line 8: .* is not a number, or a name"),
        ("access: write", "access: write, flash: true", "line 4: .* read before it is written"),
        ("  release: {cap: 0xFFFF}\n", "", "line 5: .* both `limit` and `release`"),
    ],
)
def test_a_mistake_in_a_profile_names_its_line(profile_file, old, new, message):
    profile_file.write_text(PROFILE.replace(old, new))
    with pytest.raises(InputError, match=f"mine.yaml, {message}"):
        load_profile(profile_file)


async def test_a_users_inverters_and_two_meters_add_up_and_share_a_limit(profile_file):
    big, small = Blocks({16: [300, 0]}), Blocks({16: [100, 0]})
    hybrid = Blocks({}, {5213: [0, 0], 13009: [300, 0], 13022: [500], 52: [0x447A, 0]})
    hybrid.holding = {13049: 0, 13050: 0xCC, 13051: 0}
    async with (
        big.devices(None, ["pv"], profile_file=profile_file) as first,
        small.devices(None, ["pv"], profile_file=profile_file) as second,
        hybrid.devices("sungrow-sh", ["meter", "battery"]) as rest,
    ):
        meter = rest[0].model_copy(update={"profile": "smartrail-x835"})
        with closing(Installation([*first, *second, *rest, meter])) as installation:
            assert (await installation.read(0))[1:3] == pytest.approx((0.7, 4))
            for limit_kw in (2, 5, 200):
                await installation.apply(command(0, 0, pv_limit_kw=limit_kw), 180)
            await installation.release()
    assert [words for _, words in big.writes] == [[1500], [3500], [65535], [65535]]
    assert [words for _, words in small.writes] == [[500], [1500], [65535], [65535]]
    assert (big.requests[1][0], hybrid.connections) == (6, 1)


async def test_a_slow_and_refusing_device_holds_up_no_other(profile_file):
    battery, pv = Blocks(), Blocks({16: [300, 0]})
    async with (
        battery.devices("sungrow-sh", ["battery"]) as first,
        pv.devices(None, ["pv"], profile_file=profile_file) as second,
    ):
        with closing(Installation([*first, *second])) as installation:
            for step in (
                installation.apply(command(0, 0, pv_limit_kw=1), 9),
                installation.release(),
            ):
                battery.may_answer.clear()
                pv.heard.clear()
                task = asyncio.create_task(step)
                await pv.heard.wait()
                assert not task.done()
                battery.may_answer.set()
                with pytest.raises(RunError, match="exception 2"):
                    await task
    assert pv.writes == [(17, [1000]), (17, [65535])]


async def test_a_new_owner_leaves_a_relay_that_is_as_commanded(monkeypatch):
    home = Home(make_site(appliances=[DISHWASHER]), History(0, 60, np.ones(9), np.zeros(9)))
    switched = []
    monkeypatch.setattr(
        home, "switch", lambda *channel_and_state: switched.append(channel_and_state)
    )
    running = (Run("dishwasher", "first"),)
    async with serve_home(home) as devices:
        for runs in ((), running, running, (), ()):
            with closing(Installation(devices)) as owner:
                await owner.apply(command(0, 0, runs=runs), 180)
    assert switched == [(0, True), (0, False)]
