import numpy as np
import pytest

from sunkeep.core.reasons import explained
from sunkeep.core.series import History
from sunkeep.core.strategies.registry import NAMES, PERFECT, live_site, make_plan
from tests.helpers import make_site, moment, situation

SITE = make_site(battery={"capacity_kwh": 4}, control={"slot_minutes": 60})
STEADY = History(moment(1), 3600, np.full(216, 1.5), np.zeros(216))
SUNNY = STEADY._replace(pv_kw=np.tile(4.0 * (abs(np.arange(24) - 12) < 3), 9))


def reasons(site=SITE, past=STEADY, strategy="auto"):
    site = live_site(site, strategy)
    plan = explained(make_plan(strategy, situation(site, moment(10), 0.1, past)), site)
    assert len(plan.reasons) == len(plan.slots)
    return plan.reasons


@pytest.mark.parametrize(
    ("past", "hour", "reason"),
    [
        (STEADY, 0, "wait: the battery is at its minimum, and the grid costs 0.10 now"),
        (STEADY, 5, "charge: a stored kWh is worth 0.47 at 16:00, and the grid costs 0.10 now"),
        (STEADY, 9, "hold: a stored kWh is worth 0.47 at 16:00, and the grid costs 0.25 now"),
        (
            STEADY,
            16,
            "cover the load: the grid costs 0.50 now, and a kWh kept for later is worth 0.47",
        ),
        (
            SUNNY,
            10,
            "store the surplus: a stored kWh is worth 0.47 at 16:00, and export pays 0.05 now",
        ),
        (SUNNY, 14, "export the surplus: the battery is full, and export pays 0.05 now"),
    ],
)
def test_a_reason_gives_the_plans_own_numbers(past, hour, reason):
    assert reasons(past=past)[hour] == reason


def test_a_target_and_a_reserve_are_named_as_the_cause():
    found = reasons(SITE.changed(battery={"reserve_soc": 0.3, "targets": [{"by": "21:00"}]}))
    assert found[0] == "charge: the battery is below its reserve of 30%"
    assert found[20].startswith("charge: the battery is to be at 100% by 21:00")


@pytest.mark.parametrize("strategy", [name for name in NAMES if name != PERFECT])
def test_every_strategy_has_a_reason_for_each_slot(strategy):
    assert all(": " in reason for reason in reasons(past=SUNNY, strategy=strategy))
