"""How the two NLPs build and call IPOPT."""

import threading
from collections.abc import Callable, Hashable
from functools import lru_cache
from typing import Any

import casadi

from sunkeep.core.circuit import Cell
from sunkeep.core.series import Floats
from sunkeep.errors import RunError

# Takes the programme's shape, such as its number of steps, and a cell. Gives x, p, f and g.
Programme = Callable[[Any, Any], dict[str, Any]]

_OPTIONS = {
    "print_level": 0,
    "sb": "yes",
    "max_iter": 300,
    "max_wall_time": 20.0,
    "tol": 1e-6,
    # Start well inside the bounds, and lower the barrier without polishing each stage.
    "bound_push": 0.1,
    "bound_frac": 0.1,
    "bound_mult_init_val": 0.1,
    "mu_init": 0.01,
    "barrier_tol_factor": 100.0,
    # Both programmes are well scaled chains, so MUMPS's preparations cost more than they save.
    "mumps_permuting_scaling": 0,
    "mumps_scaling": 0,
    "mumps_pivot_order": 0,
    "mumps_mem_percent": 100,
    "min_refinement_steps": 0,
    "constr_mult_init_max": 0.0,
}
_one_at_a_time = threading.Lock()  # IPOPT's linear solver is not thread-safe.


def solve(programme: Programme, shape: Hashable, cell: Cell | None, **inputs: Any) -> Floats:
    """The variables at the optimum, or `RunError`."""
    cell_terms = cell and (cell.capacity_ah, *(tuple(terms.tolist()) for terms in cell[1:]))
    with _one_at_a_time:
        solver = _solver(programme, shape, cell_terms)
        found = solver(**inputs)
        stats = solver.stats()
    if not stats["success"]:
        raise RunError(f"IPOPT found no solution: {stats['return_status']}")
    variables: Floats = found["x"].full().ravel()
    return variables


@lru_cache(maxsize=128)
def _solver(programme: Programme, shape: Hashable, cell_terms: Any) -> Any:
    options = {"print_time": False, "calc_lam_p": False, "no_nlp_grad": True, "ipopt": _OPTIONS}
    parts = programme(shape, cell_terms and Cell(*cell_terms))
    parts["f"], parts["g"] = casadi.cse([parts["f"], parts["g"]])  # Each curve is worked out once.
    return casadi.nlpsol("refiner", "ipopt", parts, options)
