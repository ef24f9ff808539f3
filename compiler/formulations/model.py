"""A CVXPY problem under construction, with the names and the branching order that a solver needs."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import cvxpy as cp
import numpy as np
import scipy.sparse as sp

from compiler.formulations.matrices import Labels, MatrixForm, spell
from dsl.scenario import Flags

Expression = Any  # a CVXPY expression, or an array that stands in for a constant one


@dataclass(frozen=True, eq=False)
class _Block:
    name: str
    item: Any
    labels: Labels | None


@dataclass(eq=False)
class Model:
    name: str
    branch_first: list[cp.Variable] = field(default_factory=list)
    _variables: list[_Block] = field(default_factory=list)
    _rows: list[_Block] = field(default_factory=list)
    _objective: list[Expression] = field(default_factory=list)

    def variable(
        self,
        name: str,
        size: int,
        lower: Any = 0.0,
        upper: Any = np.inf,
        *,
        integer: bool | Flags = False,
        labels: Labels | None = None,
    ) -> cp.Variable:
        if not size:
            return cp.Variable(0, name=name)
        bounds = [np.broadcast_to(np.asarray(bound, dtype=float), size).copy() for bound in (lower, upper)]
        whole = bool(np.all(integer)) or (bool(np.any(integer)) and (np.flatnonzero(integer),))
        variable = cp.Variable(size, name=name, integer=whole, bounds=bounds)
        self._variables.append(_Block(name, variable, labels))
        return variable

    def require(self, name: str, constraint: cp.Constraint, labels: Labels | None = None) -> None:
        if constraint.size:
            self._rows.append(_Block(name, constraint, labels))

    def product(
        self, name: str, binary: Expression, factor: Expression, low: Any, high: Any, labels: Labels
    ) -> cp.Variable:
        """Adds `binary × factor`, for a factor between `low` and `high`. McCormick's rows make it exact."""
        product = self.variable(name, binary.size, labels=labels)
        if np.any(low):
            self.require(f"{name}_at_least", product >= cp.multiply(low, binary), labels)
        if binary.size:
            rest = factor - product
            self.require(f"{name}_at_most", product <= cp.multiply(high, binary), labels)
            self.require(f"{name}_rest_at_least", rest >= cp.multiply(low, 1 - binary), labels)
            self.require(f"{name}_rest_at_most", rest <= cp.multiply(high, 1 - binary), labels)
        return product

    def add_cost(self, cost: Expression) -> None:
        self._objective.append(cost)

    def problem(self) -> cp.Problem:
        # The zeros give a column to a variable that nothing else mentions.
        columns = [np.zeros(block.item.size) @ block.item for block in self._variables]
        return cp.Problem(cp.Minimize(sum(self._objective + columns)), [block.item for block in self._rows])

    def matrix_form(self) -> MatrixForm:
        data, _, inverse = self.problem().get_problem_data(cp.SCIP)
        size, stuffed = len(data["c"]), data[cp.settings.PARAM_PROB]
        matrix = sp.csr_array(data["A"])
        matrix.eliminate_zeros()
        integer = np.zeros(size, dtype=bool)
        integer[list(data["int_vars_idx"])] = True
        form = MatrixForm(
            cost=data["c"],
            offset=float(inverse[-1][cp.settings.OFFSET]),
            matrix=matrix,
            rhs=data["b"],
            equalities=data["dims"].zero,
            lower=data["lower_bounds"],
            upper=data["upper_bounds"],
            integer=integer,
            branch_first=np.zeros(size, dtype=bool),
            first_column=stuffed.var_id_to_col,
            names=partial(self._names, stuffed.var_id_to_col, [row.id for row in stuffed.constraints]),
        )
        for variable in self.branch_first:
            form.branch_first[form.columns(variable)] = True
        return form

    def _names(self, first_column: dict[int, int], row_ids: list[int]) -> tuple[list[str], list[str]]:
        variables = sorted(self._variables, key=lambda block: first_column[block.item.id])
        rows = {block.item.id: block for block in self._rows}
        return _spell(variables), _spell(rows[row] for row in row_ids)


def _spell(blocks: Iterable[_Block]) -> list[str]:
    return [name for block in blocks for name in spell(block.name, block.item.size, block.labels)]
