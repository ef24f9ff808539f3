"""The routes' subproblem: at a given level, a station takes each pair's best route, if that pays.

A chosen route is worth `demand × level × price + offset`, and pays where that is negative. These are the
inner loops of the Lagrangian function. They run in C where the package was installed with a compiler at hand,
and otherwise in NumPy, with the same answers.
"""

from importlib import import_module
from types import ModuleType
from typing import NamedTuple

import numpy as np

from dsl.scenario import Floats, Indices

try:
    COMPILED: ModuleType | None = import_module("compiler.lagrangian._offers")
except ImportError:
    COMPILED = None


class Offers(NamedTuple):
    """A group is the routes of one pair from one station. Whole numbers have 32 bits, as the C takes them."""

    starts: np.ndarray  # where each group's routes start, and where the last one's end
    station: np.ndarray  # by group
    first_level: np.ndarray  # the lowest of the levels at which the pair may be served
    demand: Floats
    low: Floats  # a route must pay at some level between these two
    high: Floats
    leg: np.ndarray  # by route: its places in `leg_price` and in `toll_price`
    toll: np.ndarray


class OfferPrices(NamedTuple):
    """A route's price is its leg's plus its own. Its offset is its group's plus its toll."""

    group_offset: Floats
    leg_price: Floats
    own_price: Floats
    toll_price: Floats


def station_worth(offers: Offers, prices: OfferPrices, levels: Floats, stations: int) -> Floats:
    """Gives what the best routes of each station are worth at each level."""
    total = np.zeros((stations, len(levels)))
    if COMPILED:
        COMPILED.add_worth(*offers, *prices, levels, total)
        return total
    _, group, slope, offset = _paying(offers, prices)
    for number, level in enumerate(levels):
        best = np.zeros(len(offers.station))
        np.minimum.at(best, group, slope * level + offset)
        total[:, number] = np.bincount(offers.station, best * (offers.first_level <= number), stations)
    return total


def best_routes(offers: Offers, prices: OfferPrices, levels: Floats, level_of_station: Indices) -> Indices:
    """Gives each group's first best route at its station's level, or −1. A station at −1 sends nothing."""
    found = np.full(len(offers.station), -1, dtype=np.int32)
    if COMPILED:
        COMPILED.find_best(*offers, *prices, levels, level_of_station.astype(np.int32), found)
        return found.astype(np.intp)
    route, group, slope, offset = _paying(offers, prices)
    level, best = level_of_station[offers.station[group]], np.zeros(len(found))
    worth = np.where(level >= offers.first_level[group], slope * levels[level] + offset, 0.0)
    np.minimum.at(best, group, worth)
    is_best = np.flatnonzero((worth < 0) & (worth == best[group]))[::-1]
    found[group[is_best]] = route[is_best]
    return found.astype(np.intp)


def _paying(offers: Offers, prices: OfferPrices) -> tuple[Indices, Indices, Floats, Floats]:
    """Gives the routes that pay at some level of their range, with their groups, slopes and offsets."""
    group = np.repeat(np.arange(len(offers.station)), np.diff(offers.starts))
    slope = (prices.leg_price[offers.leg] + prices.own_price) * offers.demand[group]
    offset = prices.group_offset[group] + prices.toll_price[offers.toll]
    route = np.flatnonzero(slope * np.where(slope < 0, offers.high[group], offers.low[group]) + offset < 0)
    return route, group[route], slope[route], offset[route]
