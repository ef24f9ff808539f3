"""The routes' subproblem: at a given level, a station takes each pair's best route, if that pays.

A chosen route is worth `demand × level × price + offset`, and pays where that is negative. These are the
inner loops of the Lagrangian function, so they are `kernels`.
"""

from typing import NamedTuple

import numpy as np

from compiler import kernels
from dsl.scenario import Floats, Indices


class OfferPrices(NamedTuple):
    """A route's price is its leg's plus its own. Its offset is its group's plus its toll."""

    group_offset: Floats
    leg_price: Floats
    own_price: Floats
    toll_price: Floats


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
    levels: Floats

    def station_worth(self, prices: OfferPrices, stations: int) -> Floats:
        """Gives what the best routes of each station are worth at each level."""
        total = np.zeros((stations, len(self.levels)))
        if kernels.COMPILED:
            kernels.COMPILED.add_worth(*self, *prices, total)
            return total
        _, group, slope, offset = self._paying(prices)
        for number, level in enumerate(self.levels):
            best = np.zeros(len(self.station))
            np.minimum.at(best, group, slope * level + offset)
            total[:, number] = np.bincount(self.station, best * (self.first_level <= number), stations)
        return total

    def best_routes(self, prices: OfferPrices, level_of_station: Indices) -> tuple[Indices, Floats]:
        """Gives each group's first best route at its station's level, with its `y`. At −1 it has none."""
        found = np.full(len(self.station), -1, dtype=np.int32)
        if kernels.COMPILED:
            kernels.COMPILED.find_best(*self, *prices, level_of_station.astype(np.int32), found)
        else:
            route, group, slope, offset = self._paying(prices)
            level, best = level_of_station[self.station[group]], np.zeros(len(found))
            worth = np.where(level >= self.first_level[group], slope * self.levels[level] + offset, 0.0)
            np.minimum.at(best, group, worth)
            is_best = np.flatnonzero((worth < 0) & (worth == best[group]))[::-1]
            found[group[is_best]] = route[is_best]
        used = found[found >= 0].astype(np.intp)
        return used, np.ones(len(used))

    def lines(self, prices: OfferPrices, group: Indices | slice) -> tuple[Floats, Floats]:
        """Gives each route's worth as `slope × level + offset`, given its group."""
        slope = (prices.leg_price[self.leg] + prices.own_price) * self.demand[group]
        return slope, prices.group_offset[group] + prices.toll_price[self.toll]

    def _paying(self, prices: OfferPrices) -> tuple[Indices, Indices, Floats, Floats]:
        """Gives the routes that pay at some level of their range, with their groups, slopes and offsets."""
        group = np.repeat(np.arange(len(self.station)), np.diff(self.starts))
        slope, offset = self.lines(prices, group)
        route = np.flatnonzero(slope * np.where(slope < 0, self.high[group], self.low[group]) + offset < 0)
        return route, group[route], slope[route], offset[route]
