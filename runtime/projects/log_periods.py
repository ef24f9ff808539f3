"""Proposes the hours of a day, and the periods within them, that fit a log."""

import math
from collections import Counter
from itertools import combinations, pairwise

from dsl.arrays import Floats
from dsl.data.hours import HOURS, working_hours
from dsl.scenario.days import Period

_MOST_PERIODS = 4
# A further period must explain more than chance would, and enough of the day's swing to be worth its time.
_BEYOND_CHANCE, _WORTHWHILE_PART = 14.0, 0.05
_LONG_HOURS = 9  # a period of so many is the day or the night
_PARTS_OF_DAY = (
    (5, "night"),
    (11, "morning"),
    (14, "midday"),
    (17, "afternoon"),
    (22, "evening"),
    (24, "night"),
)


def proposed_periods(by_hour: Floats) -> list[Period]:
    """The fewest whole-hour periods whose steady rates fit the hours' orders. One is a steady day."""
    hours = working_hours(by_hour)
    counts = by_hour[hours].tolist()
    whole = [0, len(hours)]
    swing = _fit(counts, list(range(len(hours) + 1))) - _fit(counts, whole)
    cuts = whole
    for size in range(2, min(_MOST_PERIODS, len(hours)) + 1):
        finer = max(_divisions(len(hours), size), key=lambda cuts: _fit(counts, cuts))
        added = len(finer) - len(cuts)
        matters = _fit(counts, finer) - _fit(counts, cuts) > added * _WORTHWHILE_PART * swing
        if matters and _evidence(counts, finer) - _evidence(counts, cuts) > added * _BEYOND_CHANCE:
            cuts = finer
    periods, used = [], Counter[str]()
    for start, end in pairwise(cuts):
        name = _name((hours[0] + (start + end) / 2) % HOURS, end - start)
        used[name] += 1
        name += f"_{used[name]}" if used[name] > 1 else ""
        periods.append(
            Period(name, 60 * ((hours[0] + start) % HOURS), 60 * ((hours[0] + end - 1) % HOURS + 1))
        )
    return periods


def _name(middle: float, hours: int) -> str:
    if hours >= _LONG_HOURS:
        return "day" if 7 <= middle < 19 else "night"
    return next(name for until, name in _PARTS_OF_DAY if middle < until)


def _divisions(length: int, periods: int) -> list[list[int]]:
    """Every list of the hours at which periods start and end. A day without a break may start at any."""
    if length < HOURS:
        return [[0, *inner, length] for inner in combinations(range(1, length), periods - 1)]
    return [[*cuts, cuts[0] + HOURS] for cuts in combinations(range(HOURS), periods)]


def _totals(counts: list[float], cuts: list[int]) -> list[tuple[float, int]]:
    twice = counts + counts
    return [(sum(twice[start:end]), end - start) for start, end in pairwise(cuts)]


def _fit(counts: list[float], cuts: list[int]) -> float:
    """The sum of squares that the periods' mean rates explain. It weighs the peaks, which set the fleet."""
    return sum(orders**2 / hours for orders, hours in _totals(counts, cuts))


def _evidence(counts: list[float], cuts: list[int]) -> float:
    """Twice the log-likelihood of Poisson arrivals at each period's mean rate, but for a constant."""
    return 2 * sum(orders * math.log(orders / hours) for orders, hours in _totals(counts, cuts) if orders > 0)
