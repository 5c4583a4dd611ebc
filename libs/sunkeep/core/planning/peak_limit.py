"""Under a peak charge, the import limit that is worth defending."""

import numpy as np

from sunkeep.core.compiled import compiled
from sunkeep.core.forecast.scenarios import certain
from sunkeep.core.hardware import Hardware
from sunkeep.core.peak import highest_quarter_kw
from sunkeep.core.plan import Slots
from sunkeep.core.planning.levels import expected_flows
from sunkeep.core.planning.problem import Problem
from sunkeep.core.planning.value import plan_levels
from sunkeep.core.series import Floats
from sunkeep.core.times import HOUR_S

_TRIES, _ROUNDS = 7, 5


def limited(problem: Problem, limit_kw: float) -> Problem:
    limit_kw = min(limit_kw, problem.hardware.import_limit_kw)
    return problem._replace(hardware=problem.hardware._replace(import_limit_kw=limit_kw))


def best_limit_kw(problem: Problem, load_kw: Floats, pv_kw: Floats, repeats: float = 1.0) -> float:
    """The limit with the lowest energy cost, paid `repeats` times, plus the charge on the peak.

    Only a rise over the month's peak so far costs anything, so the limit is never below that.
    """

    def total(limit_kw: float) -> float:
        capped = limited(problem, limit_kw)
        slots = plan_levels(capped, certain(load_kw, pv_kw), len(load_kw))
        grid_kw = _grid_kw(capped.hardware, slots, problem.soc, float(problem.step_s))
        paid = grid_kw @ np.where(grid_kw > 0, problem.buy, problem.sell)
        wear = problem.hardware.wear_per_kwh * np.abs(slots["battery_kw"]).sum()
        left = problem.end_value * slots["soc"][-1] * problem.hardware.capacity_kwh
        peak_kw = max(highest_quarter_kw(problem.start_s, problem.step_s, grid_kw), problem.peak_kw)
        energy_cost = float((paid + wear) * problem.step_s / HOUR_S - left)
        return repeats * energy_cost + problem.peak_price * peak_kw

    low_kw = problem.peak_kw
    high_kw = max(float(load_kw.max()) + problem.hardware.charge_kw, low_kw)
    for _ in range(_ROUNDS):
        limits_kw = np.linspace(low_kw, high_kw, _TRIES)
        best = int(np.argmin([total(limit_kw) for limit_kw in limits_kw]))
        low_kw, high_kw = limits_kw[max(best - 1, 0)], limits_kw[min(best + 1, _TRIES - 1)]
    return float(limits_kw[best])


@compiled
def _grid_kw(hardware: Hardware, slots: Slots, soc: float, seconds: float) -> Floats:
    grid_kw = np.empty(len(slots))
    for index, slot in enumerate(slots):
        grid_kw[index], soc = expected_flows(hardware, slot, soc, seconds).grid_kw, slot["soc"]
    return grid_kw
