import itertools
from functools import partial

import numpy as np
import pytest

from sunkeep.core.backtest.replay import replay
from sunkeep.core.hardware import Hardware
from sunkeep.core.planning.actions import Action, action_powers_kw
from sunkeep.core.planning.lower_bound import least_cost_to_go, lower_bound
from sunkeep.core.planning.problem import RELUCTANCE, Problem, breach_price
from sunkeep.core.planning.tree_search import GAP_KWH, search
from sunkeep.core.strategies import branch_and_bound
from sunkeep.core.strategies.registry import make_plan
from sunkeep.errors import InputError
from tests.helpers import case_of, history, make_site, moment, random_day, situation

NAME = "branch-and-bound"


def short_problem(seed):
    """Nine steps with paid exports, negative prices, and at times an SOC outside the band."""
    random = np.random.default_rng(seed)
    problem, _, _ = random_day(seed, 9)
    buy, sell = random.uniform(-0.2, 0.5, (2, 9))
    if seed % 3 == 0:
        buy, sell = np.repeat(np.abs(buy[:3]), 3), np.full(9, 0.04)
    hardware = problem.hardware._replace(capacity_kwh=random.uniform(1, 5))
    problem = problem._replace(
        hardware=hardware, step_s=1800, soc=random.random(), buy=buy, sell=sell
    )
    return problem, random.uniform(0, 4, 9), random.uniform(0, 6, 9) * (random.random(9) < 0.5)


def costs_of(problem, load_kw, pv_kw, wanted_kw):
    """The cost of each row of wanted powers, from first principles."""
    battery, hours = problem.hardware, problem.step_s / 3600
    gain, loss = hours * battery.charge_efficiency, hours / battery.discharge_efficiency
    lowest, highest, first = battery.capacity_kwh * np.array(
        [battery.soc_min, battery.soc_max, problem.soc]
    )
    stored, total = np.full(len(wanted_kw), first), 0.0
    for step, (buy, sell) in enumerate(zip(problem.buy, problem.sell, strict=True)):
        kw = wanted_kw[:, step] if step < wanted_kw.shape[1] else 0 * stored
        kw = np.minimum(kw, np.clip((stored - lowest) / loss, 0, battery.discharge_kw))
        kw = np.maximum(kw, -np.clip((highest - stored) / gain, 0, battery.charge_kw))
        stored = stored - kw * np.where(kw > 0, loss, gain)
        demand, net = load_kw[step] - kw, load_kw[step] - kw - pv_kw[step]
        grid = np.array([net])
        if battery.curtailable:
            edges = (-battery.export_limit_kw, 0, battery.import_limit_kw)
            grid = np.array([np.clip(edge, net, demand) for edge in edges])
        beyond = np.maximum(grid - battery.import_limit_kw, -grid - battery.export_limit_kw)
        bills = grid * np.where(grid > 0, buy, sell) + breach_price(problem) * beyond.clip(0)
        total += hours * (bills.min(0) + (battery.wear_per_kwh + RELUCTANCE) * np.abs(kw))
    return total - problem.end_value * (stored - first)


def every_sequence(powers_kw):
    return np.array(list(itertools.product(*powers_kw)))


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.parametrize("powers", ["actions", "any"])
def test_the_search_finds_the_best_of_all_sequences(seed, powers):
    problem, load_kw, pv_kw = short_problem(seed)
    powers_kw = action_powers_kw(problem, load_kw, pv_kw)[: 9 - seed % 4]
    if powers == "any":
        limits_kw = 0, -problem.hardware.charge_kw, problem.hardware.discharge_kw
        powers_kw = limits_kw * np.random.default_rng(seed).random(powers_kw.shape)
    best = costs_of(problem, load_kw, pv_kw, every_sequence(powers_kw)).min()
    found = search(problem, load_kw, pv_kw, powers_kw, gap_kwh=0.0)
    chosen_kw = powers_kw[np.arange(len(powers_kw)), found.actions]
    assert found.proven
    assert found.cost == pytest.approx(best, abs=1e-7)
    assert costs_of(problem, load_kw, pv_kw, chosen_kw[None]) == pytest.approx([best], abs=1e-7)
    assert found.nodes < 3 ** len(powers_kw) / 4
    assert search(problem, load_kw, pv_kw, powers_kw).cost <= best + 0.5 * GAP_KWH


@pytest.mark.parametrize("seed", range(20))
def test_the_bound_is_never_above_the_optimum(seed):
    problem, load_kw, pv_kw = short_problem(seed)
    powers_kw = action_powers_kw(problem, load_kw, pv_kw)
    least = least_cost_to_go(lower_bound(problem, load_kw, pv_kw, powers_kw), 0, problem.soc)
    assert least <= costs_of(problem, load_kw, pv_kw, every_sequence(powers_kw)).min() + 1e-7


def test_charge_takes_only_surplus_and_discharge_only_covers_load():
    problem = Problem(Hardware(10.0, 2.0, 3.0), 0, 300, 0.5, np.full(4, 0.3), np.full(4, 0.1))
    powers_kw = action_powers_kw(problem, np.array([1.0, 1, 2, 9]), np.array([2.5, 9, 1, 0]))
    assert powers_kw.tolist() == [[0, -1.5, 0], [0, -2, 0], [0, 0, 1], [0, 0, 3]]


def test_the_last_kwh_is_held_for_the_dearest_hour():
    problem = Problem(Hardware(2.0, 2.0, 2.0), 0, 3600, 0.5, np.array([0.2, 0.5, 0.3]), np.zeros(3))
    load_kw, pv_kw = np.ones(3), np.zeros(3)
    found = search(problem, load_kw, pv_kw, action_powers_kw(problem, load_kw, pv_kw))
    assert found.actions.tolist() == [Action.HOLD, Action.DISCHARGE, Action.HOLD]
    assert found.cost == pytest.approx(0.5, abs=1e-5)


def test_the_node_limit_ends_a_hard_search_with_a_usable_answer():
    buy = np.repeat([0.2, 0.5], [30, 6])
    problem = Problem(Hardware(5.0, 4.0, 4.0), 0, 300, 0.5, buy, np.zeros(36))
    load_kw, pv_kw = np.random.default_rng(1).uniform(0.5, 3, 36), np.zeros(36)
    powers_kw = action_powers_kw(problem, load_kw, pv_kw)
    cut = search(problem, load_kw, pv_kw, powers_kw, gap_kwh=0.0, node_limit=100)
    whole = search(problem, load_kw, pv_kw, powers_kw)
    assert (cut.proven, whole.proven) == (False, True)
    assert 100 <= cut.nodes < 103
    assert whole.cost < cut.cost < whole.cost + 0.05


def test_plans_count_their_nodes_and_say_when_they_were_cut_short(monkeypatch):
    now = situation(make_site(), moment(10, "14:02"), 0.4, history())
    first = make_plan(NAME, now)
    nodes = int(first.memory[0])
    assert nodes >= 36
    assert first.notes == (f"The search proved this plan the best in {nodes:,} nodes.",)
    assert make_plan(NAME, now._replace(last_plan=first)).memory.tolist() == [2 * nodes, 0]
    monkeypatch.setattr(branch_and_bound, "search", partial(search, gap_kwh=-1.0, node_limit=1))
    cut = make_plan(NAME, now._replace(last_plan=first))
    assert "stopped at its limit" in cut.notes[0]
    assert cut.memory[1] == 1


def test_the_battery_rests_beyond_the_control_horizon():
    site = make_site(control={"branch_and_bound": {"control_horizon": 4}})
    battery_kw = make_plan(NAME, situation(site, moment(10, "18:00"), 0.9, history())).slots[
        "battery_kw"
    ]
    assert (battery_kw > 0).tolist() == [True] * 4 + [False] * 32


def test_the_battery_never_trades_with_the_grid():
    trace = replay(case_of(make_site(), 10, 11), NAME).trace
    assert trace.battery_kw.min() < -0.1 < 0.1 < trace.battery_kw.max()
    assert (trace.battery_kw * trace.grid_kw).min() > -1e-9


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"step_minutes": 7}, "must divide 60"),
        ({"control_horizon": 40}, "cannot exceed prediction_horizon"),
        ({"step_minutes": 60, "prediction_horizon": 49}, "at most 48 steps"),
    ],
)
def test_impossible_settings_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        make_site(control={"branch_and_bound": settings})
