"""Shows that a formula is finite, 0 at 0, non-decreasing and convex. Every lower bound rests on this.

Samples find the ordinary faults and say where they are. They cannot rule out a spike between two samples,
so interval arithmetic then encloses the second derivative over the whole range, and halves each piece where
it cannot tell. A formula is refused unless every piece is settled.
"""

from functools import lru_cache

import numpy as np

from dsl.arrays import Flags, Floats
from dsl.formula import Formula
from dsl.formula.arithmetic import FUNCTIONS, Dual, Interval

# Curvature as low as minus this moves a tangent by less than a solver's own tolerance.
_TOLERANCE = 1e-9
# Up to here curvature may be infinite, as in rho^1.5, and it is enough that the formula stays near 0.
_FIRST_LEVEL = 1e-15
_MOST_PIECES = 300_000
_MOST_HALVINGS = 60


@lru_cache(maxsize=256)
def shape_fault(formula: Formula, max_level: float) -> str | None:
    """Gives the end of a sentence about the formula, or None where it has all the properties."""
    first = min(_FIRST_LEVEL, max_level / 2)
    levels = np.union1d(np.linspace(0, max_level, 1025), np.geomspace(first, max_level, 65))
    with np.errstate(all="ignore"):
        return _sampled_fault(formula, levels) or _enclosed_fault(formula, levels[levels >= first])


def _sampled_fault(formula: Formula, levels: Floats) -> str | None:
    values, slopes = formula.value(levels), formula.slope(levels)
    if not np.isfinite(values).all():
        return _not_finite(levels[~np.isfinite(values)][0])
    if abs(values[0]) > _TOLERANCE / 1000:
        return f"is {values[0]:.6g} at rho = 0, and must be 0 there. Subtract that value."
    if (falling := slopes < -_TOLERANCE).any():
        return f"is decreasing at rho = {levels[falling][0]:.4g}. It must be non-decreasing and convex."
    if not np.isfinite(slopes).all():
        level = levels[~np.isfinite(slopes)][0]
        return f"has no finite slope at rho = {level:.4g}. It must be convex, with a slope everywhere."
    # The solver works from the computed values, so rounding must not have bent them either.
    rise, run = np.diff(values), np.diff(levels)
    slack = _TOLERANCE * (1 + np.abs(values[1:]))
    if (bent := (rise < slopes[:-1] * run - slack) | (rise > slopes[1:] * run + slack)).any():
        return _not_convex(levels[:-1][bent][0])
    return None


def _enclosed_fault(formula: Formula, levels: Floats) -> str | None:
    start = formula.build(Interval(np.zeros(1), levels[:1]), FUNCTIONS)
    if not isinstance(start, Interval):
        return None  # a constant, already seen to be 0
    if not (np.abs([start.low, start.high]) <= _TOLERANCE * (1 + formula.slope(0))).all():
        return "jumps, or rises too steeply, just above rho = 0. It must start smoothly from 0."
    low, high, tried = levels[:-1], levels[1:], 0
    for _ in range(_MOST_HALVINGS):
        value, curvature = _enclose(formula, low, high)
        if (concave := curvature.high < -_TOLERANCE).any():
            return _not_convex(low[concave].min())
        finite = _is_finite(value) & _is_finite(curvature)
        unsettled = ~(finite & (curvature.low >= -_TOLERANCE))
        if not unsettled.any():
            return None
        if (tried := tried + len(low)) > _MOST_PIECES:
            break
        low, high = low[unsettled], high[unsettled]
        middle = (low + high) / 2
        low, high = np.append(low, middle), np.append(middle, high)
    if not (finite := _is_finite(_enclose(formula, low, high)[0])).all():
        return _not_finite(low[~finite].min())
    return f"cannot be shown to be convex near rho = {np.median(low):.4g}. Write it in a simpler form."


def _enclose(formula: Formula, low: Floats, high: Floats) -> tuple[Interval, Interval]:
    """Encloses the formula's value and second derivative over each piece."""
    zero = Interval(np.zeros_like(low), np.zeros_like(low))
    result = formula.build(Dual(Dual(Interval(low, high), zero + 1.0), Dual(zero + 1.0, zero)), FUNCTIONS)
    return result.value.value, result.slope.slope


def _is_finite(interval: Interval) -> Flags:
    return np.isfinite(interval.low) & np.isfinite(interval.high)


def _not_finite(level: float) -> str:
    return f"is not finite at rho = {level:.4g}. " + (
        "Set max_level below that." if level else "It must be 0 there."
    )


def _not_convex(level: float) -> str:
    return f"is not convex near rho = {level:.4g}. Its slope must never fall: change it, or lower max_level."
