"""A user's queueing term, as an expression in `rho`."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dsl.arrays import Floats
from dsl.formula.arithmetic import FUNCTIONS, Dual
from dsl.formula.tree import Functions, evaluate, parse

_JUST_ABOVE_ZERO = 1e-60


@dataclass(frozen=True)
class Formula:
    text: str

    def __post_init__(self) -> None:
        parse(self.text)

    def build(self, rho: Any, functions: Functions) -> Any:
        """Evaluates it over any type of operand. `functions` maps exp, log and sqrt to that type's own."""
        return evaluate(parse(self.text), rho, functions)

    def value(self, rho: ArrayLike) -> Floats:
        levels = np.asarray(rho, dtype=float)
        with np.errstate(all="ignore"):
            return self.build(levels, FUNCTIONS) + np.zeros_like(levels)

    def slope(self, rho: ArrayLike) -> Floats:
        levels = np.asarray(rho, dtype=float)
        slopes = self._chain_rule(levels)
        # At 0 the chain rule can give 0 times infinity, as in rho * sqrt(rho). The limit is meant.
        undefined = np.isnan(slopes) & (levels == 0)
        if undefined.any():
            return np.where(undefined, self._chain_rule(np.array(_JUST_ABOVE_ZERO)).round(15), slopes)
        return slopes

    def _chain_rule(self, levels: Floats) -> Floats:
        with np.errstate(all="ignore"):
            result = self.build(Dual(levels, np.ones_like(levels)), FUNCTIONS)
        return np.zeros_like(levels) + (result.slope if isinstance(result, Dual) else 0.0)
