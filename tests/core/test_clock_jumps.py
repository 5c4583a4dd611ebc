import numpy as np
import pytest

from sunkeep.core.forecast.scenarios import LEARNING_S
from sunkeep.core.learning import Learner
from sunkeep.core.series import History
from sunkeep.core.times import DAY_S

NOW_S = 20_000 * DAY_S
SLOTS = LEARNING_S // 900
FULL = History(NOW_S - LEARNING_S, 900, np.ones(SLOTS), np.zeros(SLOTS))


def read(learner, start_s, slots, load_kw):
    for slot in range(slots):
        learner.add(start_s + 900 * slot, load_kw, 0.0)


@pytest.mark.parametrize("jump_days", [-19_000, -3, 10, 4000])
def test_history_outlives_a_clock_that_jumps_and_returns(jump_days):
    learner = Learner(FULL)
    read(learner, NOW_S + jump_days * DAY_S, 4, 9.0)
    assert learner.lasting is FULL
    read(learner, NOW_S, 3, 2.0)
    assert learner.lasting.end_s == NOW_S + 1800
    assert learner.lasting.load_kw.tolist() == [1.0] * (SLOTS - 2) + [2.0, 2.0]


def test_a_jump_that_holds_for_a_day_is_believed():
    learner = Learner(FULL)
    read(learner, NOW_S + 400 * DAY_S, 100, 2.0)
    assert learner.lasting.load_kw.tolist() == [2.0] * 99
