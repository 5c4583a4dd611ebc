import asyncio

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sunkeep.core.jobs import new_job
from sunkeep.core.strategies.registry import make_plan
from sunkeep.demo.processes import Processes
from sunkeep.errors import RunError
from sunkeep.wire.bus import Bus
from sunkeep.wire.contracts import site_key
from sunkeep.wire.records import SiteDocument
from sunkeep.wire.store import Store
from tests.helpers import DISHWASHER, history, make_site, moment, situation


@pytest.fixture
async def bus(tmp_path):
    with Processes(tmp_path) as processes:
        bus = await Bus.connect(await processes.start_nats(), "test")
        yield bus
        await bus.close()


async def put_bytes(bus, bucket, data):
    await (await bus.client.jetstream().key_value(f"sunkeep-{bucket}")).put("home", data)


async def test_a_plan_comes_back_as_it_was_stored(bus):
    site, store = make_site(appliances=[DISHWASHER]), await Store.open(bus)
    job = new_job("run", site.appliances[0], moment(3), moment(4))
    plan = make_plan("auto", situation(site, moment(3), 0.5, history(), [job]))
    await store.plans.put("home", plan)
    stored = await store.plans.get("home")
    assert stored.slots.tolist() == plan.slots.tolist()
    assert repr(stored._replace(slots=None)) == repr(plan._replace(slots=None))


async def test_state_of_format_1_opens(bus):
    store = await Store.open(bus)
    values = "1a08000000000000f83f" + "2208000000000000d03f"
    await put_bytes(bus, "history", bytes.fromhex("0801121a" + "088407" + "108407" + values))
    stored = await store.history.get("home")
    assert (*stored[:2], *stored.load_kw, *stored.pv_kw) == (900, 900, 1.5, 0.25)


async def test_state_of_a_later_format_is_refused(bus):
    store = await Store.open(bus)
    await put_bytes(bus, "history", bytes.fromhex("0863"))
    with pytest.raises(RunError, match="format 99"):
        await store.history.get("home")


async def test_updates_at_the_same_time_are_all_kept(bus):
    store = await Store.open(bus)

    def add(letter):
        return store.sites.update(
            "home", lambda old: SiteDocument((old.text if old else "") + letter)
        )

    await asyncio.gather(*map(add, "abcde"))
    assert sorted((await store.sites.get("home")).text) == list("abcde")


@settings(derandomize=True, database=None)
@given(st.lists(st.text("a_2e.*> ü", min_size=1, max_size=4), unique=True))
def test_each_name_gets_a_plain_key_of_its_own(names):
    keys = {site_key(name) for name in names}
    assert len(keys) == len(names)
    assert all(key.replace("_", "").isalnum() and key.isascii() for key in keys)
