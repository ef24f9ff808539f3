"""Two kinds of number to evaluate a formula over: one carries a derivative, and one encloses a range."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from dsl.arrays import Floats

# Interval arithmetic overstates, so a base that starts from exactly 0 can seem to dip under it.
_NEGLIGIBLE = 1e-24


def exp(x: Any) -> Any:
    if isinstance(x, Dual):
        value = exp(x.value)
        return Dual(value, value * x.slope)
    return Interval(np.exp(x.low), np.exp(x.high)) if isinstance(x, Interval) else np.exp(x)


def log(x: Any) -> Any:
    if isinstance(x, Dual):
        return Dual(log(x.value), x.slope / x.value)
    return Interval(np.log(x.low), np.log(x.high)) if isinstance(x, Interval) else np.log(x)


FUNCTIONS: dict[str, Callable[[Any], Any]] = {"exp": exp, "log": log, "sqrt": lambda x: x**0.5}


class _Number:
    """The operators that follow from +, * and powers."""

    __add__: Callable[..., Any]
    __mul__: Callable[..., Any]
    __pow__: Callable[..., Any]

    def __radd__(self, other: float) -> Any:
        return self + other

    def __rmul__(self, other: float) -> Any:
        return self * other

    def __sub__(self, other: Any) -> Any:
        return self + other * -1.0

    def __rsub__(self, other: float) -> Any:
        return self * -1.0 + other

    def __truediv__(self, other: Any) -> Any:
        return self * (other**-1.0 if isinstance(other, _Number) else 1.0 / other)

    def __rtruediv__(self, other: float) -> Any:
        return self**-1.0 * other


@dataclass(frozen=True)
class Dual(_Number):
    """A value and its derivative. A dual of duals carries the second derivative too."""

    value: Any
    slope: Any

    def __add__(self, other: Any) -> Dual:
        if isinstance(other, Dual):
            return Dual(self.value + other.value, self.slope + other.slope)
        return Dual(self.value + other, self.slope)

    def __mul__(self, other: Any) -> Dual:
        if isinstance(other, Dual):
            return Dual(self.value * other.value, self.slope * other.value + self.value * other.slope)
        return Dual(self.value * other, self.slope * other)

    def __pow__(self, exponent: float) -> Dual:
        if exponent == 0:
            return self * 0.0 + 1.0
        return Dual(self.value**exponent, self.value ** (exponent - 1) * exponent * self.slope)


@dataclass(frozen=True)
class Interval(_Number):
    """Arrays of ranges that hold every value of an expression. NaN stands where nothing can be said."""

    low: Floats
    high: Floats

    def __add__(self, other: Any) -> Interval:
        low, high = (other.low, other.high) if isinstance(other, Interval) else (other, other)
        return Interval(self.low + low, self.high + high)

    def __mul__(self, other: Any) -> Interval:
        factors = (other.low, other.high) if isinstance(other, Interval) else (other,)
        return _hull(*(end * factor for end in (self.low, self.high) for factor in factors))

    def __pow__(self, exponent: float) -> Interval:
        low, holds_zero = self.low, (self.low <= 0) & (self.high >= 0)
        if exponent % 1:
            low = np.where(low > -_NEGLIGIBLE, np.maximum(low, 0.0), low)
        # A power is monotone on each side of 0, so only the ends and 0 itself can be extreme.
        at_zero = np.nan if exponent < 0 else 0.0**exponent
        ends = low**exponent, self.high**exponent
        return _hull(*ends, np.where(holds_zero, at_zero, ends[0]))


def _hull(*candidates: Floats) -> Interval:
    return Interval(reduce(np.minimum, candidates), reduce(np.maximum, candidates))
