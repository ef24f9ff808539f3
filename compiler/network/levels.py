"""Service levels to approximate a queueing term at, and the lines that do so."""

from collections.abc import Callable

import numpy as np

from dsl.queueing import Term
from dsl.scenario import Floats


def highest_level(holds: Callable[[Floats], np.ndarray], cap: Floats) -> Floats:
    """Bisects for the highest levels, up to `cap`, at which a monotone condition still holds."""
    low, high = np.zeros_like(cap), cap
    for _ in range(52):
        middle = (low + high) / 2
        fine = holds(middle)
        low, high = np.where(fine, middle, low), np.where(fine, high, middle)
    return np.where(holds(cap), cap, low)


def level_grid(term: Term, cap: float, count: int) -> Floats:
    """Gives about `count` levels from 0 to `cap`, dense where the term bends most for its size."""
    fine = cap * (1 - np.linspace(1, 0, 400) ** 3)
    bend = np.maximum(np.diff(term.slope(fine)), 0) * np.diff(fine) / (1 + term.value(fine[1:]))
    progress = np.concatenate([[0], np.cumsum(np.sqrt(bend) + 0.2 * np.diff(fine))])
    return np.unique(np.interp(np.linspace(0, progress[-1], count), progress, fine))


def tangent(term: Term, level: Floats) -> tuple[Floats, Floats]:
    """Gives the slope and intercept of the line that touches `L` from below at each level."""
    slope = term.slope(level)
    return slope, term.value(level) - slope * level


def secant(term: Term, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Gives the slope and intercept of the line that lies above `L` between each two levels."""
    at_low = term.value(low)
    slope = (term.value(high) - at_low) / np.maximum(high - low, 1e-300)
    return slope, at_low - slope * low


def sending_level(levels: Floats) -> float:
    """Gives the mean level of the stations that do more than receive."""
    sending = levels[levels > 0.1 * levels.max(initial=0.0)]
    return float(sending.mean()) if len(sending) else 0.0
