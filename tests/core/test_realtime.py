import math

import pytest

from sunkeep.core.cycle import Reading, command_for
from sunkeep.core.jobs import new_job
from sunkeep.core.plan import Plan, self_consumption_slots
from tests.helpers import DISHWASHER, make_site

SITE = make_site(
    battery={"charge_efficiency": 1, "discharge_efficiency": 1},
    grid={"import_limit_kw": 5, "export_limit_kw": 3},
    appliances=[DISHWASHER],
)
LEVELS = {"charge_to_soc": 0.3, "cover_to_soc": 0.5, "store_to_soc": 0.7, "sell_to_soc": 0.9}


def plan_with(**fields):
    slots = self_consumption_slots(1)
    for name, value in (LEVELS | {"buy": 0.3, "sell": 0.1} | fields).items():
        slots[name] = value
    return Plan(0, 0, 900, 0.5, slots)


def reading(at_s, soc, load_kw, pv_kw):
    return Reading(at_s, load_kw - pv_kw, pv_kw, 0.0, soc)


@pytest.mark.parametrize(
    ("at_s", "soc", "load_kw", "pv_kw", "window"),
    [
        pytest.param(0, 0.25, 1, 0, (-4, -2), id="charges, spread over the slot"),
        pytest.param(300, 0.25, 1, 0, (-4, -3), id="charges faster with less time left"),
        pytest.param(0, 0.4, 1, 0, (-4, 0), id="holds"),
        pytest.param(0, 0.6, 1, 0, (-4, 4), id="covers the load and stores surplus"),
        pytest.param(0, 0.502, 3, 0, (-4, 1.2), id="covers only down to the level"),
        pytest.param(0, 0.8, 1, 3, (0, 4), id="exports the surplus"),
        pytest.param(0, 0.95, 1, 0, (2, 4), id="sells"),
        pytest.param(0, 0.25, 4, 0, (-4, -1), id="charges within the import limit"),
        pytest.param(0, 0.4, 7, 0, (-4, 2), id="discharges to keep the import limit"),
        pytest.param(0, 0.8, 1, 6, (-2, 4), id="stores what cannot be exported"),
        pytest.param(0, 0.95, 0, 2, (1, 4), id="sells within the export limit"),
        pytest.param(900, 0.4, 1, 0, (-4, 4), id="self-consumption once the plan has ended"),
        pytest.param(900, 0.09, 1, 0, (-4, 0), id="never discharges below the minimum"),
    ],
)
def test_window(at_s, soc, load_kw, pv_kw, window):
    command = command_for(SITE, reading(at_s, soc, load_kw, pv_kw), plan_with(), [])
    assert (command.min_kw, command.max_kw) == pytest.approx(window)
    assert command.plan_made_s == (0 if at_s < 900 else None)
    assert command.expires_s == at_s + 180


@pytest.mark.parametrize(
    ("prices", "limit_kw"), [({}, 4), ({"sell": -0.05}, 1), ({"buy": -0.1, "sell": -0.2}, 0)]
)
def test_pv_limit_with_a_full_battery(prices, limit_kw):
    command = command_for(SITE, reading(0, 1.0, 1, 6), plan_with(sell_to_soc=1, **prices), [])
    assert command.pv_limit_kw == pytest.approx(limit_kw)


def test_pv_that_cannot_be_curtailed_gets_no_limit():
    site = SITE.changed(pv={"curtailable": False})
    assert command_for(site, reading(0, 1.0, 1, 6), plan_with(sell=-1), []).pv_limit_kw == math.inf


def test_charging_makes_room_for_a_run_that_starts_now():
    job = new_job("a", SITE.appliances[0], 0, 9000)._replace(start_s=0, started=True)
    command = command_for(SITE, reading(0, 0.1, 1, 0), plan_with(), [job])
    assert (command.max_kw, command.runs) == (-2, (("dishwasher", "a", None),))
