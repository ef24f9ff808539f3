"""Raises a region's Lagrangian bound.

Steps are taken over a working list of routes, and prove nothing. After each pass the routes are priced
afresh, and only the value over that complete list counts as a bound.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from compiler.lagrangian.balance import Balance
from compiler.lagrangian.levels import Levels
from compiler.lagrangian.prices import Prices
from compiler.lagrangian.relaxation import Relaxation, Response, fleet_price_range
from compiler.lagrangian.scales import covering_pairs, first_prices
from compiler.lagrangian.tariff import Tariff
from compiler.models.conservative import Draft
from compiler.network import Network
from compiler.reach import most_a_plan_needs
from dsl.scenario import Floats
from runtime.solving.auto.volume import Walk
from runtime.solving.search import Search

_MARGIN = 0.15  # routes this near to paying, as a share of the price of a kg, join the working list
_HORIZON = 0.01  # however far off the target is, a gain counts against at most this share of the bound
_MOST_PASSES = 40
_SMALLEST_STEP = 1e-3


@dataclass(frozen=True, eq=False)
class Climb:
    """Where an ascent ended."""

    bound: float  # infinite if the region has no plan
    prices: Prices
    response: Response  # at those prices
    openness: Floats  # how often each site opened
    fleet: float  # on average
    draft: Draft
    mean_levels: Floats
    mixed_kg: Floats
    levels: Levels  # those of the response
    price_of_a_kg: float


class Ascent:
    def __init__(self, search: Search) -> None:
        self.search = search
        with search.phase("enumerate"):
            self.tariff = Tariff(search.network)
            self.first_prices, self.typical_price = first_prices(self.tariff)
        self._hopeless = most_a_plan_needs(search.network)

    def climb(
        self,
        network: Network,
        prices: Prices,
        target: float,
        patience: float,
        on_the_way: Callable[[float], None] | None = None,
    ) -> Climb:
        """Climbs until the bound is at `target`, or a pass gains less than `patience` times what is left.

        `on_the_way` hears of each better bound.
        """
        balance, share = Balance(self.tariff, network), self.tariff.layout.share
        # The prices may come from another region, and not be allowed in this one.
        prices = Prices(prices.vector.copy(), prices.keys)
        fleet = self.tariff.layout.fleet
        prices.vector[fleet] = np.clip(prices.vector[fleet], *fleet_price_range(network))
        balance.enforce(prices.vector, balance.room(prices.vector))
        relaxation, prices, response = self._reprice(network, covering_pairs(self.tariff, network, prices))
        best_prices, best, walk = prices, response, Walk(relaxation, balance, response)
        for _ in range(_MOST_PASSES):
            if best.value >= min(target, self._hopeless) or self.search.should_stop:
                break
            before, unit, share_price = response.value, self._unit(prices), prices.vector[share]
            with self.search.phase("solve"):
                prices = walk.run(relaxation, prices, response, target, unit, _MARGIN * unit)
            relaxation, prices, response = self._reprice(network, prices)
            if response.value > best.value:
                best_prices, best = prices, response
                if on_the_way and best.value < self._hopeless:
                    on_the_way(best.value)
            left = (
                min(target - response.value, _HORIZON * abs(response.value))
                if np.isfinite(target)
                else 0.05 * abs(response.value)
            )
            promise = max(walk.value - before + walk.stride / 2, walk.value - response.value)
            still_rushing = prices.vector[share] > share_price + 0.9 * _MARGIN * unit
            if walk.size < _SMALLEST_STEP or (promise <= patience * left and not still_rushing):
                break
        bound = np.inf if best.value >= self._hopeless else best.value
        return Climb(
            bound,
            best_prices.compact(),
            best,
            walk.openness,
            walk.fleet,
            walk.draft(),
            walk.mean_levels,
            walk.mixed_kg(),
            relaxation.levels,
            self._unit(best_prices),
        )

    def _unit(self, prices: Prices) -> float:
        return max(prices.vector[self.tariff.layout.share], self.typical_price)

    def _reprice(self, network: Network, prices: Prices) -> tuple[Relaxation, Prices, Response]:
        with self.search.phase("enumerate"):
            routes = self.tariff.paying_routes(network, prices, _MARGIN * self._unit(prices))
            relaxation = Relaxation(self.tariff, network, routes)
            prices = prices.over(relaxation.keys)
            return relaxation, prices, relaxation.respond(prices.vector)
