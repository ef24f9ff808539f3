"""A user's queueing term, as an expression in `rho`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from dsl.formula.tree import evaluate, parse

_NUMPY = {"exp": np.exp, "log": np.log, "sqrt": np.sqrt}


@dataclass(frozen=True)
class Formula:
    text: str

    def build(self, rho: Any, functions: Mapping[str, Callable[[Any], Any]]) -> Any:
        """The expression over any type of operand. `functions` maps exp, log and sqrt to that type's own."""
        return evaluate(parse(self.text), rho, functions)

    def value(self, rho: Any) -> Any:
        rho = np.asarray(rho, dtype=float)
        return self.build(rho, _NUMPY) + np.zeros_like(rho)

    def slope(self, rho: Any) -> Any:
        rho = np.asarray(rho, dtype=float)
        return np.imag(self.build(rho + 1e-100j, _NUMPY)) * 1e100 + np.zeros_like(rho)
