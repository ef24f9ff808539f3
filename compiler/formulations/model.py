"""A CVXPY problem under construction, with the names and the branching order that a solver needs."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import cvxpy as cp
import numpy as np
import scipy.sparse as sp

from dsl.scenario import Flags, Floats, Indices

Expression = Any  # a CVXPY expression, or an array that stands in for a constant one
# Says what each entry of a block is about. It is only called for an export.
Labels = Callable[[], Sequence[str]]


@dataclass(frozen=True, eq=False)
class MatrixForm:
    """Minimise `cost @ x + offset` with `matrix @ x ≤ rhs`. The first rows hold with equality."""

    cost: Floats
    offset: float
    matrix: sp.csr_array
    rhs: Floats
    equalities: int
    lower: Floats
    upper: Floats
    integer: Flags
    branch_first: Flags
    first_column: dict[int, int]  # by CVXPY variable id
    row_blocks: tuple[int, ...]  # CVXPY constraint ids, in row order

    def columns(self, variable: cp.Variable) -> slice:
        start = self.first_column.get(variable.id, 0)
        return slice(start, start + variable.size)

    def vector(self, values: Iterable[tuple[cp.Variable, Any]]) -> Floats:
        """Gives a start for a solver: the given variables' values, and NaN for those that it fills in."""
        vector = np.full(len(self.cost), np.nan)
        for variable, value in values:
            vector[self.columns(variable)] = value
        return vector


@dataclass(frozen=True, eq=False)
class Values:
    """A solution is read by variable: `values[variable]`."""

    form: MatrixForm
    vector: Floats

    def __getitem__(self, variable: cp.Variable) -> Floats:
        return self.vector[self.form.columns(variable)]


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
            row_blocks=tuple(constraint.id for constraint in stuffed.constraints),
        )
        for variable in self.branch_first:
            form.branch_first[form.columns(variable)] = True
        return form

    def names(self, form: MatrixForm) -> tuple[list[str], list[str]]:
        """Gives the names of the columns and of the rows, such as `open(P7)`."""
        variables = sorted(self._variables, key=lambda block: form.first_column[block.item.id])
        rows = {block.item.id: block for block in self._rows}
        return _spell(variables), _spell(rows[row] for row in form.row_blocks)


def _spell(blocks: Iterable[_Block]) -> list[str]:
    names: list[str] = []
    for block in blocks:
        numbers = [""] if block.item.size == 1 else map(str, range(block.item.size))
        labels = block.labels() if block.labels else numbers
        names.extend(f"{block.name}({label})" if label else block.name for label in labels)
    return names


def summing(groups: Indices, count: int, weights: Any = 1.0) -> sp.csr_array:
    """Gives the matrix that adds a vector's weighted entries into `count` groups."""
    values = np.broadcast_to(np.asarray(weights, dtype=float), len(groups))
    return sp.csr_array((values, (groups, np.arange(len(groups)))), shape=(count, len(groups)))


def grouping(keys: Indices, weights: Any = 1.0) -> tuple[Indices, sp.csr_array]:
    """Gives the distinct keys, and the matrix that adds up a vector's weighted entries for each."""
    distinct, group = np.unique(keys, return_inverse=True)
    return distinct, summing(group, len(distinct), weights)


def picking(entries: Indices, count: int, weights: Any = 1.0) -> sp.csr_array:
    """Gives the matrix that takes the weighted `entries` of a vector of length `count`."""
    return sp.csr_array(summing(entries, count, weights).T)
