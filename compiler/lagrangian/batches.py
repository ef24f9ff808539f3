"""The routes' subproblem leg by leg, for lead-time caps that need full batches, and for very few hubs.

A leg's routes are sorted by the kg that they need on it. The leg admits them up to some route, takes those
that pay, and makes up the kg that this route needs from the others, the least loss first. That is a
continuous knapsack. Each level is credited with the kg of the next, so its value holds all the way there.
"""

from typing import NamedTuple

import numpy as np

from compiler import kernels
from compiler.lagrangian.offers import OfferPrices, Offers
from dsl.scenario import Floats, Indices


class Legs(NamedTuple):
    """Whole numbers have 32 bits, as the C takes them."""

    starts: np.ndarray  # where each leg's routes start, and where the last one's end
    first_level: np.ndarray  # by route: the lowest of the levels at which the pair may be served
    demand: Floats
    needed: Floats  # by route: the kg that its leg must carry
    levels: Floats
    reaches: Floats  # by level: the next one
    filler: Floats  # one number: a kg on a route that is not listed loses at least this


class Batches:
    """It takes offers whose groups are single routes, in the order of their legs and of the kg `needed`.

    A station can send to no more undecided sites than may still open. For each route to one, `spare_hubs`
    says how many that is, and for any other it is −1.
    """

    def __init__(
        self, offers: Offers, needed: Floats, filler: float, spare_hubs: Indices | None = None
    ) -> None:
        starts, levels = np.flatnonzero(np.diff(offers.leg, prepend=-1)), offers.levels
        self._offers, self._station = offers, offers.station[starts]
        self._spare_hubs = np.full(len(starts), -1) if spare_hubs is None else spare_hubs[starts]
        self._legs = Legs(
            starts=np.append(starts, len(needed)).astype(np.int32),
            first_level=offers.first_level,
            demand=offers.demand,
            needed=needed * (1 - 1e-7),  # the audit's tolerance
            levels=levels,
            reaches=np.append(levels[1:], levels[-1]),
            filler=np.array([min(filler, 1e30)], dtype=float),
        )
        self._known: tuple[OfferPrices, tuple[Floats, Floats], Floats] | None = None

    def station_worth(self, prices: OfferPrices, stations: int) -> Floats:
        """Gives what the legs of each station are worth at each level."""
        total = np.zeros((stations, len(self._legs.levels)))
        starts = np.flatnonzero(np.diff(self._station, prepend=-1))
        total[self._station[starts]] = np.add.reduceat(self._worth(prices)[1], starts)
        return total

    def best_routes(self, prices: OfferPrices, level_of_station: Indices) -> tuple[Indices, Floats]:
        """Gives the routes that each station takes at its level, with their `y`. Level −1 sends nothing."""
        legs, (lines, worth), level = self._legs, self._worth(prices), level_of_station[self._station]
        level = np.where(worth[np.arange(len(level)), level] < 0, level, -1)
        chosen = np.zeros(len(legs.needed))
        if kernels.COMPILED:
            kernels.COMPILED.find_batches(*legs, *lines, level.astype(np.int32), chosen)
        else:
            for leg in np.flatnonzero(level >= 0).tolist():
                chosen[slice(*legs.starts[leg : leg + 2])] = _filled(legs, *lines, leg, level[leg, None])[1][
                    0
                ]
        used = np.flatnonzero(chosen)
        return used, chosen[used]

    def _worth(self, prices: OfferPrices) -> tuple[tuple[Floats, Floats], Floats]:
        """Gives the routes' lines, and what each leg is worth at each level. It remembers the last."""
        if self._known is None or self._known[0] is not prices:
            legs, lines = self._legs, self._offers.lines(prices, slice(None))
            worth = np.zeros((len(self._station), len(legs.levels)))
            if kernels.COMPILED:
                kernels.COMPILED.add_batch_worth(*legs, *lines, worth)
            else:
                for leg in _legs_that_may_pay(legs, *lines):
                    worth[leg] = _filled(legs, *lines, leg, np.arange(len(legs.levels)))[0]
            self._keep_the_best(worth)
            self._known = prices, lines, worth
        return self._known[1:]

    def _keep_the_best(self, worth: Floats) -> None:
        """Drops, in place, each station's legs to more sites than may still open. Ties safely stay."""
        legs = np.flatnonzero((self._spare_hubs >= 0) & worth.any(axis=1))
        if not len(legs):
            return
        _, first_leg, station = np.unique(self._station[legs], return_index=True, return_inverse=True)
        slot, spare = np.arange(len(legs)) - first_leg[station], self._spare_hubs[legs]
        ranked = np.zeros((len(first_leg), worth.shape[1], slot.max() + 1))
        ranked[station, :, slot] = worth[legs]
        ranked.sort(axis=2)
        worth[legs] *= (worth[legs] <= ranked[station, :, np.clip(spare - 1, 0, slot.max())]) & (spare > 0)[
            :, None
        ]


def _legs_that_may_pay(legs: Legs, slope: Floats, offset: Floats) -> Indices:
    pays = np.flatnonzero(np.minimum(slope * legs.levels[-1], 0) + offset < 0)
    return np.unique(np.searchsorted(legs.starts, pays, side="right") - 1)


def _filled(legs: Legs, slope: Floats, offset: Floats, leg: int, levels: Indices) -> tuple[Floats, Floats]:
    """Gives a leg's worth at each of these levels, and its routes' `y`."""
    span, level = slice(*legs.starts[leg : leg + 2]), legs.levels[levels, None]
    demand = legs.demand[span] * (legs.first_level[span] <= levels[:, None])
    worth = np.where(demand > 0, slope[span] * level + offset[span], 0.0)
    loss, filler = worth / legs.demand[span], legs.filler * level
    order = np.argsort(loss, axis=1, kind="stable")
    sorted_demand, sorted_loss = (np.take_along_axis(one, order, axis=1) for one in (demand, loss))
    best, chosen = np.zeros(len(levels)), np.zeros_like(worth)
    for last in np.flatnonzero((np.minimum(worth, 0).cumsum(axis=1) < 0).any(axis=0)):
        kg = sorted_demand * (order <= last) * ((sorted_loss < 0) | (sorted_loss < filler))
        wanted = legs.needed[span][last] / legs.reaches[levels, None]
        taken = np.where(sorted_loss < 0, kg, np.clip(wanted - (kg.cumsum(axis=1) - kg), 0, kg))
        short = np.maximum(wanted - kg.sum(axis=1, keepdims=True), 0)
        value = (taken * sorted_loss).sum(axis=1) + (short * filler)[:, 0]
        better = np.flatnonzero(value < best)
        best[better] = value[better]
        chosen[better[:, None], order[better]] = taken[better]
    return best, chosen / legs.demand[span]
