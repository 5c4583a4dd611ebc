"""The value-of-energy planner: what a stored kWh is worth, over many possible futures."""

import numpy as np

from sunkeep.core.compiled import compiled
from sunkeep.core.forecast.scenarios import Scenarios
from sunkeep.core.plan import SLOT, Slots
from sunkeep.core.planning.curve import add_to_grid, step_back
from sunkeep.core.planning.levels import choose_direction, expect, is_convex, set_levels
from sunkeep.core.planning.problem import Problem, breach_price
from sunkeep.core.planning.stage import MAX_CORNERS, stage_corners
from sunkeep.core.series import Floats
from sunkeep.core.times import HOUR_S

GRID_CELLS = 128


def plan_levels(problem: Problem, scenarios: Scenarios, count: int) -> Slots:
    """The first `count` slots of the best plan. With one scenario and convex costs it is exact."""
    slots = np.zeros(min(count, len(problem.buy)), SLOT)
    _plan(problem, scenarios.load_kw, scenarios.pv_kw, scenarios.weights, slots)
    return slots


@compiled
def _plan(problem: Problem, load_kw: Floats, pv_kw: Floats, weights: Floats, slots: Slots) -> None:
    hardware, breach = problem.hardware, breach_price(problem)
    horizon, paths = load_kw.shape
    band = hardware.soc_max - hardware.soc_min
    # Curves are kept only where they are needed later, because a plan may span years.
    rows, kept = np.full(len(slots), -1), 0
    for index, slot in enumerate(slots):
        slot["buy"], slot["sell"] = problem.buy[index], problem.sell[index]
        slot["load_kw"], slot["pv_kw"] = (
            (weights * load_kw[index]).sum(),
            (weights * pv_kw[index]).sum(),
        )
        if paths > 1 or not is_convex(slot):
            rows[index] = kept
            kept += 1
    grids = np.zeros((kept, GRID_CELLS))

    widths, values = np.empty(horizon * MAX_CORNERS + 1), np.empty(horizon * MAX_CORNERS + 1)
    changes, slopes = np.empty(MAX_CORNERS), np.empty(MAX_CORNERS)
    for path in range(paths):
        widths[0], values[0], pieces = band, problem.end_value, 1
        for index in range(horizon - 1, -1, -1):
            if index < len(slots) and rows[index] >= 0:
                add_to_grid(widths[:pieces], values[:pieces], weights[path], grids[rows[index]])
            if index < len(slots) and paths == 1:
                set_levels(hardware, slots[index], widths[:pieces], values[:pieces])
            corners = stage_corners(
                hardware,
                problem.buy[index],
                problem.sell[index],
                breach,
                load_kw[index, path],
                pv_kw[index, path],
                problem.step_s / HOUR_S,
                changes,
                slopes,
            )
            pieces = step_back(widths, values, pieces, changes, slopes, corners)

    cells, soc, seconds = np.full(GRID_CELLS, band / GRID_CELLS), problem.soc, float(problem.step_s)
    for index, slot in enumerate(slots):
        if paths > 1:
            set_levels(hardware, slot, cells, grids[rows[index]])
        if not is_convex(slot):
            choose_direction(hardware, slot, grids[rows[index]], breach, soc, seconds)
        soc = expect(hardware, slots[index : index + 1], soc, seconds)
