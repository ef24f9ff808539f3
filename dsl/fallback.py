"""What each pair's parcels cost, and how far and long they travel, when they go by the fallback."""

import math
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from dsl.geometry import Legs, legs
from dsl.scenario import Floats, Scenario

_ORIGINS_AT_ONCE = 200  # so that no matrix of all points by all points is made
_legs_found: WeakKeyDictionary[Scenario, Legs] = WeakKeyDictionary()


def fallback_rates(scenario: Scenario) -> dict[str, Floats]:
    """For each cost term, the money a kg by pair of `scenario.demand`. It is empty without a fallback."""
    rates = {}
    for label, term in (scenario.fallback.costs if scenario.fallback else {}).items():
        rate = (
            scenario.demand.columns[term.column] if term.column else np.full(len(scenario.demand), term.rate)
        )
        rates[label] = rate * fallback_legs(scenario).km if term.per == "kg_km" else rate
    return rates


def fallback_legs(scenario: Scenario) -> Legs:
    """Km and minutes by pair of `scenario.demand`. The fallback takes every pair, whatever its range."""
    if scenario.fallback is None:
        raise ValueError("The scenario has no fallback.")
    if scenario not in _legs_found:
        vehicle, points, demand = (
            replace(scenario.fallback.vehicle, range=math.inf),
            scenario.points,
            scenario.demand,
        )
        found = Legs(np.empty(len(demand)), np.empty(len(demand)))
        by_origin = np.argsort(demand.origin)
        firsts = np.unique(demand.origin[by_origin], return_index=True)[1]
        for pairs in np.split(by_origin, firsts[_ORIGINS_AT_ONCE::_ORIGINS_AT_ONCE]):
            starts, row = np.unique(demand.origin[pairs], return_inverse=True)
            ends, column = np.unique(demand.destination[pairs], return_inverse=True)
            block = legs(vehicle, points.subset(starts), points.subset(ends))
            found.km[pairs], found.minutes[pairs] = block.km[row, column], block.minutes[row, column]
        _legs_found[scenario] = found
    return _legs_found[scenario]
