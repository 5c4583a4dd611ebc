"""Turns a linear Pyomo model into arrays once, so that new parameter values cost no Python loop.

Pyomo's own persistent interface evaluates every parameter's expressions again at each solve, which
takes several times longer than HiGHS does. Here a coefficient or a bound may be any expression that
is linear in the mutable parameters.
"""

import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from numpy.typing import ArrayLike, NDArray
from pyomo.core.expr.visitor import replace_expressions
from pyomo.repn import generate_standard_repn

from sunkeep.core.series import Floats

Indices = NDArray[np.int32]


class Arrays(NamedTuple):
    """Minimise `sum(offset) + cost @ x`, with x and each row in bounds. Rows are in CSR form."""

    cost: Floats
    offset: Floats
    lower: Floats
    upper: Floats
    integer: Floats
    row_lower: Floats
    row_upper: Floats
    row_length: Floats
    column: Floats
    coefficient: Floats

    def extended(self, other: "Arrays") -> "Arrays":
        return Arrays(*map(np.concatenate, zip(self, other, strict=True)))


class Matrix:
    """A model's arrays, as a function of its parameters.

    With `base`, the model is an extension: its constraints may use the variables of `base` too.
    """

    def __init__(self, model: Any, base: "Matrix | None" = None) -> None:
        self._parameters = list(model.component_objects(pyo.Param))
        self._stand_ins = {
            id(value): _stand_in() for param in self._parameters for value in param.values()
        }
        self._places = {id(stand_in): n for n, stand_in in enumerate(self._stand_ins.values())}
        self._columns: dict[int, int] = dict(base._columns) if base else {}
        variables = [one for var in model.component_objects(pyo.Var) for one in var.values()]
        self._columns.update({id(one): n for n, one in enumerate(variables, len(self._columns))})
        fields = (*_cost(model, variables), *_bounds(variables), *self._rows(model))
        self._fields = [self._affine(field) for field in fields]

    def columns(self, variables: Any) -> Indices:
        """Where the members of an indexed variable are in a solution."""
        return np.array([self._columns[id(one)] for one in variables.values()], dtype=np.int32)

    def arrays(self, values: Mapping[str, ArrayLike]) -> Arrays:
        """`values` has a number, or one for each index, under the name of each parameter."""
        parts = [np.broadcast_to(values[param.name], len(param)) for param in self._parameters]
        inputs = np.concatenate([np.empty(0), *parts])
        return Arrays(*(field.at(inputs) for field in self._fields))

    def _rows(self, model: Any) -> tuple[list[Any], ...]:
        lower, upper, lengths, columns, coefficients = [], [], [], [], []
        for constraint in model.component_data_objects(pyo.Constraint, active=True):
            least, body, most = constraint.to_bounded_expression()
            row = _linear(body)
            lower.append(-math.inf if least is None else least - row.constant)
            upper.append(math.inf if most is None else most - row.constant)
            lengths.append(len(row.linear_vars))
            columns += [self._columns[id(variable)] for variable in row.linear_vars]
            coefficients += row.linear_coefs
        return lower, upper, lengths, columns, coefficients

    def _affine(self, expressions: list[Any]) -> "_Affine":
        constants, terms = list(expressions), []
        for entry, expression in enumerate(expressions):
            if isinstance(expression, float | int):
                continue
            form = _linear(replace_expressions(expression, self._stand_ins))
            constants[entry] = pyo.value(form.constant)
            for stand_in, factor in zip(form.linear_vars, form.linear_coefs, strict=True):
                terms.append((entry, self._places[id(stand_in)], factor))
        entries, places, factors = np.array(terms).reshape(-1, 3).T
        return _Affine(np.array(constants, float), entries.astype(int), places.astype(int), factors)


class _Affine(NamedTuple):
    """Constants, and terms that each add a factor times one input to one entry."""

    constants: Floats
    entries: NDArray[np.int64]
    places: NDArray[np.int64]
    factors: Floats

    def at(self, inputs: Floats) -> Floats:
        terms = self.factors * inputs[self.places]
        return self.constants + np.bincount(self.entries, terms, len(self.constants))


def _stand_in() -> Any:
    """A variable in a parameter's place lets Pyomo find the factor of that parameter."""
    variable = pyo.Var()
    variable.construct()
    return variable


def _linear(expression: Any) -> Any:
    form = generate_standard_repn(expression, compute_values=False, quadratic=False)
    if form.nonlinear_expr is not None:
        raise ValueError(f"{form.nonlinear_expr} is not linear")
    return form


def _cost(model: Any, variables: Iterable[Any]) -> tuple[list[Any], list[Any]]:
    """The active objectives are added up."""
    costs: dict[int, Any] = {id(variable): 0.0 for variable in variables}
    offsets = []
    for objective in model.component_data_objects(pyo.Objective, active=True):
        form = _linear(objective.expr)
        offsets.append(form.constant)
        for variable, cost in zip(form.linear_vars, form.linear_coefs, strict=True):
            if id(variable) not in costs:
                raise ValueError(f"an extension cannot put a cost on {variable.name} of its base")
            costs[id(variable)] += cost
    return list(costs.values()), offsets


def _bounds(variables: list[Any]) -> tuple[list[Any], ...]:
    lower, upper = [one.lower for one in variables], [one.upper for one in variables]
    return (
        [-math.inf if bound is None else bound for bound in lower],
        [math.inf if bound is None else bound for bound in upper],
        [one.is_integer() for one in variables],
    )
