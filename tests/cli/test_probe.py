import asyncio

import pytest
import yaml

from sunkeep.cli.main import main
from sunkeep.core.site.devices import Device
from tests.devices.bench import Bench, chain

INVERTER = [
    (103, 50, {14: 3000, 15: 0}),
    (124, 24, {2: 5000, 18: 0, 8: 55, 22: 0}),
    (160, 28, {4: 0, 21: 4000}),
]


def meter(watts):
    return chain((203, 105, {18: watts & 0xFFFF, 22: 0}))


@pytest.fixture
def probe(capsys):
    async def run(bench, *flags, serial=False):
        async with bench.on_serial() if serial else bench.on_tcp() as at:
            address = at.serial.port if serial else f"{at.host}:{at.port}"
            code = await asyncio.to_thread(main, ["probe", address, *flags])
        out, errors = capsys.readouterr()
        lines = yaml.safe_load(out.partition("devices:")[2]) or []
        assert bench.writes == []
        return code, out + errors, [Device.model_validate(line) for line in lines]

    return run


async def test_it_names_a_hybrid_and_its_meter_over_one_connection(probe):
    others = {unit: {} for unit in (3, 71, 100, 126)}
    bench = Bench({1: chain(*INVERTER), 2: chain(*INVERTER), 200: meter(4000), **others})
    code, out, devices = await probe(bench)
    assert (code, bench.connections) == (0, 1)
    assert "Unit 1, Acme Box S1: pv generating 4.00 kW" in out
    assert "Unit 1, Acme Box S1: battery charging 1.00 kW, 55 % full" in out
    assert "Signs agree: the home uses 7.00 kW" in out
    assert [(d.role, d.unit) for d in devices] == [("pv", 1), ("battery", 1), ("meter", 200)]


@pytest.mark.parametrize(
    ("watts", "verdict", "invert"),
    [(-4000, "wired backwards", True), (-2000, "not proven", False), (4000, "agree", False)],
)
async def test_a_meter_wired_backwards_is_found_by_the_balance(probe, watts, verdict, invert):
    bench = Bench({1: chain(*INVERTER), 2: meter(watts)})
    _, out, devices = await probe(bench, "--unit", "1", "--unit", "2")
    assert verdict in out
    assert [device.invert for device in devices] == [False, False, invert]


async def test_a_profile_reads_a_meter_on_a_serial_port(probe):
    bench = Bench({1: dict.fromkeys(range(80), 0) | {52: 0x44BB, 53: 0x8000}})
    _, out, (device,) = await probe(bench, "--profile", "eastron-sdm630", serial=True)
    assert "meter importing 1.50 kW" in out
    assert "Signs not checked" in out
    assert (device.profile, device.serial.baud, set(bench.asked)) == ("eastron-sdm630", 9600, {1})


async def test_an_unknown_device_is_an_error_that_lists_the_profiles(probe):
    code, out, _ = await probe(Bench({1: {}}), "--unit", "1")
    assert code == 1
    assert "unit 1 is not a SunSpec device" in out
    assert "sungrow-sh" in out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["a b"], "is not an address"),
        (["PORT", "--unit", "256"], "from 0 to 255"),
        (["PORT", "--baud", "1"], "baud: input should be greater"),
        (["PORT", "--profile", "sungrow"], "Did you mean 'sungrow-sh'?"),
        (["PORT", "--profile", "generic-relay"], "nothing to probe"),
    ],
)
def test_bad_arguments_name_their_cure(capsys, tmp_path, words, message):
    assert main(["probe", *(str(tmp_path / w) if w == "PORT" else w for w in words)]) == 2
    assert message in capsys.readouterr().err
