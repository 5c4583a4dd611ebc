"""Solves a model's arrays with HiGHS: the relaxation first, and the integers only if it must."""

from collections.abc import Mapping, Sequence
from typing import Any

import highspy
import numpy as np

from sunkeep.core.planning.dive import dive, fractional
from sunkeep.core.planning.matrix import Arrays, Indices
from sunkeep.core.planning.start_search import search
from sunkeep.core.series import Floats
from sunkeep.errors import RunError

TIME_LIMIT_S = 20.0
# A solution counts as optimal when none can be cheaper by this much money.
GAP = 1e-5

# Tie-breaking costs are below HiGHS's tolerances unless the objective is scaled up.
_SCALE = 1e5
# `threads` is left alone: the pool is per process, and a second value makes every solve fail.
_OPTIONS = {
    "output_flag": False,
    "time_limit": TIME_LIMIT_S,
    "presolve": "off",
    "mip_rel_gap": 0.0,
    "mip_abs_gap": GAP * _SCALE,
    # On problems this small, these take longer than the search that they would save.
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_detect_symmetry": False,
}
# Where like slots can swap directions, countless plans cost nearly the same, and a proof can take
# minutes. A limit on nodes, unlike one on time, gives the same plan on every run.
_SHORT_SEARCH = {
    "mip_max_nodes": 200,
    "mip_pscost_minreliable": 0,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
}


def minimise(arrays: Arrays, choices: Sequence[Indices] = ()) -> tuple[float, Floats]:
    """The lowest cost and the variables there. At a limit, the best found by then.

    `choices` are the sets of binaries of which the model takes exactly one.
    """
    # A fresh solver, so that the answer never depends on what was solved before.
    solver = _load(arrays)
    values = _run(solver)
    integers = np.flatnonzero(arrays.integer).astype(np.int32)
    if len(fractional(values[integers])):
        values = _make_whole(solver, integers, choices)
    return float(arrays.offset.sum() + arrays.cost @ values), values


def _make_whole(solver: Any, integers: Indices, choices: Sequence[Indices]) -> Floats:
    only_choices = sum(map(len, choices)) == len(integers)
    if only_choices:
        best, proven = search(solver, choices, GAP * _SCALE)
        if proven and best is not None:
            return best
    else:
        best = dive(solver, integers)
    solver.changeColsIntegrality(len(integers), integers, np.ones(len(integers), np.uint8))
    solver.setOptionValue("presolve", "on")
    solver.clearSolver()
    if best is not None:
        solver.setSolution(len(best), np.arange(len(best), dtype=np.int32), best)
    if not only_choices:
        _configure(solver, _SHORT_SEARCH)
        solver.run()
        if _has_solution(solver):
            return np.array(solver.getSolution().col_value)
        solver.setOptionValue("mip_max_nodes", highspy.kHighsIInf)
    return _run(solver)


def _configure(solver: Any, options: Mapping[str, object]) -> None:
    for name, value in options.items():
        solver.setOptionValue(name, value)


def _has_solution(solver: Any) -> bool:
    return bool(solver.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible)


def _load(arrays: Arrays) -> Any:
    solver: Any = highspy.Highs()
    _configure(solver, _OPTIONS)
    count, rows = len(arrays.cost), len(arrays.row_length)
    starts = (np.cumsum(arrays.row_length) - arrays.row_length).astype(np.int32)
    entries = len(arrays.column), starts, arrays.column.astype(np.int32), arrays.coefficient
    statuses = (
        solver.addVars(count, arrays.lower, arrays.upper),
        solver.changeColsCost(count, np.arange(count, dtype=np.int32), arrays.cost * _SCALE),
        solver.addRows(rows, arrays.row_lower, arrays.row_upper, *entries),
    )
    if highspy.HighsStatus.kError in statuses:
        raise RunError("HiGHS refused the problem: a number in it is out of range")
    return solver


def _run(solver: Any) -> Floats:
    solver.run()
    if not _has_solution(solver):
        status = solver.modelStatusToString(solver.getModelStatus())
        raise RunError(f"HiGHS found no solution: {status.lower()}")
    return np.array(solver.getSolution().col_value)
