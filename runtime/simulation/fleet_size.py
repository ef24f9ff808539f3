"""Searches for the smallest fleet that carries a given share."""

import math
from collections.abc import Callable


def smallest_fleet(share_with: Callable[[int], float], target: float, guess: int, most: int) -> int | None:
    """A fleet that reaches `target` where one vehicle fewer does not, or None if `most` fall short.

    Each call of `share_with` is a whole simulation, so the search makes few. It may repeat one: cache them.
    """
    too_few, enough = 0, most + 1
    fleet, stride = min(guess, most), max(1, guess // 10)
    while enough - too_few > 1:
        if share_with(fleet) >= target:
            enough = fleet
        else:
            too_few = fleet
        if enough > most:
            fleet = min(most, too_few + stride)
        elif too_few == 0:
            fleet = max(1, enough - stride)
        else:
            fleet = _between(share_with, target, too_few, enough)
        stride *= 3
    return enough if enough <= most else None


def _between(share_with: Callable[[int], float], target: float, too_few: int, enough: int) -> int:
    """Interpolates in 1 / fleet, in which the share is nearly straight, and keeps clear of both ends."""
    part = (target - share_with(too_few)) / (share_with(enough) - share_with(too_few))
    fleet = math.ceil(1 / ((1 - part) / too_few + part / enough))
    margin = max(1, (enough - too_few) // 8)
    return min(max(fleet, too_few + margin), enough - margin)
