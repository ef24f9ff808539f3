"""A linear model that is put together from sparse matrices.

A search makes dozens of conservative models, and CVXPY takes longer to load than most searches take in all.
An expression here is a matrix with a column for each variable, and a last one for the constant.
"""

from dataclasses import dataclass
from itertools import accumulate
from typing import Any

import numpy as np
import scipy.sparse as sp

from compiler.formulations.matrices import Labels, MatrixForm, picking, spell
from dsl.scenario import Floats, Indices


@dataclass(frozen=True)
class Variables:
    size: int
    lower: Any = 0.0
    upper: Any = np.inf
    integer: Any = False
    branch_first: bool = False
    labels: Labels | None = None


class Program:
    def __init__(self, **variables: Variables) -> None:
        self._variables = variables
        starts = list(accumulate((block.size for block in variables.values()), initial=0))
        self._start, self._width = dict(zip(variables, starts, strict=False)), starts[-1]
        self._rows: list[tuple[str, sp.csr_array, np.ndarray, Labels | None]] = []
        self._cost = np.zeros(self._width + 1)

    def term(self, name: str, entries: Indices | None = None, weights: Any = 1.0) -> sp.csr_array:
        """Gives the expression `weights × variables[entries]`."""
        columns = self.columns(name)
        return picking(columns if entries is None else columns[entries], self._width + 1, weights)

    def constant(self, values: Floats) -> sp.csr_array:
        return picking(np.full(len(values), self._width), self._width + 1, values)

    def columns(self, name: str) -> Indices:
        return self._start[name] + np.arange(self._variables[name].size)

    def add_cost(self, prices: Floats, amounts: sp.csr_array) -> None:
        self._cost += amounts.T @ prices

    def require(
        self, name: str, excess: sp.csr_array, labels: Labels | None = None, equal: Any = False
    ) -> None:
        """Holds an expression to at most 0, or to exactly 0 in the rows that are `equal`."""
        self._rows.append((name, excess, np.full(excess.shape[0], equal), labels))

    def matrix_form(self) -> tuple[MatrixForm, Indices]:
        """Also gives the form's row for each row that was required, since equalities come first."""
        equal = np.concatenate([flags for _, _, flags, _ in self._rows])
        order = np.argsort(~equal, kind="stable")
        rows = sp.vstack([excess.tocsr() for _, excess, _, _ in self._rows], format="csr")[order]
        rows.sum_duplicates()
        rows.eliminate_zeros()

        def by_column(attribute: str, kind: type) -> np.ndarray:
            blocks = self._variables.values()
            return np.concatenate([np.full(one.size, getattr(one, attribute), dtype=kind) for one in blocks])

        def names() -> tuple[list[str], list[str]]:
            columns = [spell(name, one.size, one.labels) for name, one in self._variables.items()]
            in_order = sum((spell(name, len(flags), labels) for name, _, flags, labels in self._rows), [])
            return sum(columns, []), [in_order[row] for row in order]

        form = MatrixForm(
            cost=self._cost[:-1],
            offset=float(self._cost[-1]),
            matrix=rows[:, :-1],
            rhs=-(rows @ (np.arange(self._width + 1) == self._width)),
            equalities=int(equal.sum()),
            lower=by_column("lower", float),
            upper=by_column("upper", float),
            integer=by_column("integer", bool),
            branch_first=by_column("branch_first", bool),
            names=names,
        )
        return form, np.argsort(order)
