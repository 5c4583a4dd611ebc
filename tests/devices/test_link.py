import asyncio
from contextlib import closing

import pytest

from sunkeep.core.site.devices import Device
from sunkeep.devices.link import Link, RefusedError
from sunkeep.errors import RunError
from tests.devices.bench import Bench


@pytest.fixture
def bench():
    return Bench({1: {0: 0x4366, 1: 0x3334}})


@pytest.mark.parametrize("wire", ["serial", "tcp"])
async def test_rtu_frames_carry_reads_writes_and_refusals(bench, wire):
    async with bench.on_serial() if wire == "serial" else bench.on_tcp(rtu=True) as device:
        with closing(Link(device)) as link, closing(Link(device)) as other:
            assert await link.read(1, 0, 2, function=4) == [0x4366, 0x3334]
            await other.write_single(1, 1, 3)
            await link.write(1, 0, [7, 8])
            with pytest.raises(RefusedError, match="exception 2"):
                await link.read(1, 5, 1)
    assert bench.frames[:2] == ["01040000000271cb", "010600010003980b"]
    assert bench.writes == [(1, [3]), (0, [7, 8])]


async def test_links_share_one_connection_which_closes_with_the_last(bench):
    async with bench.on_tcp() as device:
        first, second = Link(device), Link(device)
        replies = await asyncio.gather(first.read(1, 0, 1), second.read(1, 1, 1))
        assert replies == [[0x4366], [0x3334]]
        first.close()
        await second.read(1, 0, 1)
        assert (bench.connections, bench.open) == (1, 1)
        second.close()
        await asyncio.wait_for(bench.hung_up.wait(), 10)


async def test_a_write_that_loses_its_right_in_the_queue_never_leaves(bench):
    held = True
    async with bench.on_tcp() as device:
        with closing(Link(device, lambda: held)) as link:
            bench.may_answer.clear()
            read = asyncio.create_task(link.read(1, 0, 1))
            write = asyncio.create_task(link.write(1, 0, [9]))
            await bench.heard.wait()
            held = False
            bench.may_answer.set()
            assert await read == [0x4366]
            with pytest.raises(RunError, match="not this process's to command"):
                await write
    assert bench.asked == [1]


async def test_a_slow_endpoint_does_not_delay_another(bench):
    slow = Bench({1: {0: 5}})
    slow.may_answer.clear()
    async with slow.on_tcp() as far, bench.on_tcp() as near:
        with closing(Link(far, timeout_s=60)) as stuck, closing(Link(near)) as quick:
            waiting = asyncio.create_task(stuck.read(1, 0, 1))
            await slow.heard.wait()
            assert await quick.read(1, 0, 1) == [0x4366]
            assert not waiting.done()
            slow.may_answer.set()
            assert await waiting == [5]


async def test_a_dead_unit_is_rested_for_its_neighbour_but_still_gets_writes(bench):
    async with bench.on_tcp() as device:
        with closing(Link(device, timeout_s=0.3)) as dead, closing(Link(device)) as live:
            await live.read(1, 0, 1)
            for _ in range(5):
                with pytest.raises(RunError, match="unit 9 does not answer"):
                    await dead.read(9, 0, 1)
            assert await live.read(1, 0, 1) == [0x4366]
            assert bench.asked == [1, 9, 9, 1]
            bench.units[9] = {0: 1}
            await live.write(9, 0, [0])
            assert await live.read(9, 0, 1) == [0]


async def test_pauses_are_kept_after_connecting_and_between_requests(bench, monkeypatch):
    pauses = []

    async def sleep(pause_s):
        pauses.append((round(pause_s, -2), len(bench.asked)))

    monkeypatch.setattr(asyncio, "sleep", sleep)
    async with bench.on_tcp() as device:
        with closing(Link(device, pause_s=700, connect_pause_s=300)), closing(Link(device)) as link:
            await link.read(1, 0, 1)
            await link.read(1, 0, 1)
    assert pauses == [(300, 0), (700, 1)]


async def test_a_missing_serial_port_is_a_plain_error(tmp_path):
    link = Link(Device(role="meter", serial={"port": str(tmp_path / "tty")}))
    with closing(link), pytest.raises(RunError, match="takes no connection"):
        await link.read(1, 0, 1)
