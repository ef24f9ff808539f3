"""A linear model as the matrices that a solver takes, and the pieces that such matrices are made of."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy.sparse as sp

from dsl.scenario import Flags, Floats, Indices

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
    names: Callable[[], tuple[list[str], list[str]]]  # of the columns and of the rows, such as `open(P7)`
    first_column: dict[int, int] = field(default_factory=dict)  # by the id of a CVXPY variable

    def columns(self, variable: Any) -> slice:
        start = self.first_column.get(variable.id, 0)
        return slice(start, start + variable.size)

    def vector(self, values: Iterable[tuple[Any, Any]]) -> Floats:
        """Gives a start for a solver: the given variables' values, and NaN for those that it fills in."""
        vector = np.full(len(self.cost), np.nan)
        for variable, value in values:
            vector[self.columns(variable)] = value
        return vector


@dataclass(frozen=True, eq=False)
class Values:
    """A solution is read by CVXPY variable: `values[variable]`."""

    form: MatrixForm
    vector: Floats

    def __getitem__(self, variable: Any) -> Floats:
        return self.vector[self.form.columns(variable)]


def spell(name: str, size: int, labels: Labels | None) -> list[str]:
    """Names each entry of a block of columns or rows."""
    entries = labels() if labels else [""] if size == 1 else map(str, range(size))
    return [f"{name}({label})" if label else name for label in entries]


def summing(groups: Indices, count: int, weights: Any = 1.0) -> sp.csr_array:
    """Gives the matrix that adds a vector's weighted entries into `count` groups."""
    return picking(groups, count, weights).T.tocsr()


def grouping(keys: Indices, weights: Any = 1.0) -> tuple[Indices, sp.csr_array]:
    """Gives the distinct keys, and the matrix that adds up a vector's weighted entries for each."""
    distinct, group = np.unique(keys, return_inverse=True)
    return distinct, summing(group, len(distinct), weights)


def picking(entries: Indices, count: int, weights: Any = 1.0) -> sp.csr_array:
    """Gives the matrix that takes the weighted `entries` of a vector of length `count`."""
    values = np.full(len(entries), weights, dtype=float)
    return sp.csr_array((values, np.array(entries), np.arange(len(entries) + 1)), shape=(len(entries), count))
