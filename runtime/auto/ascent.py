"""Raises a region's Lagrangian bound.

Steps are taken over a working list of routes, and prove nothing. After each pass the routes are priced
afresh, and only the value over that complete list counts as a bound.
"""

from dataclasses import dataclass, replace

import numpy as np

from compiler.lagrangian.guesses import likely_empty_legs
from compiler.lagrangian.prices import Prices
from compiler.lagrangian.relaxation import Relaxation, Response
from compiler.lagrangian.scales import covering_pairs, first_prices, most_a_plan_needs
from compiler.lagrangian.tariff import Tariff
from compiler.models.conservative import Draft
from compiler.network import Network
from dsl.scenario import Floats
from runtime.auto.volume import STATS, P, Walk, without_paying_empty_trips
from runtime.solving.search import Search

_MARGIN = P["margin"]  # routes this near to paying, as a share of the price of a kg, join the working list
_MOST_PASSES = 40


@dataclass(frozen=True, eq=False)
class Climb:
    """Where an ascent ended."""

    bound: float  # infinite if the region has no plan
    prices: Prices
    response: Response  # at those prices
    openness: Floats  # how often each site opened
    draft: Draft


class Ascent:
    def __init__(self, search: Search) -> None:
        self.search = search
        with search.phase("enumerate"):
            self.tariff = Tariff(search.network)
            self.first_prices, self.typical_price = first_prices(self.tariff)
        self._hopeless = most_a_plan_needs(search.network)

    def climb(self, network: Network, prices: Prices, target: float, patience: float) -> Climb:
        """Climbs until the bound is at `target`, or a pass gains less than `patience` times what is left."""
        if self.tariff.least_share.any():
            prices = covering_pairs(self.tariff, network, prices)
        best = relaxation, prices, response = self._reprice(network, prices)
        walk, share = Walk(relaxation, response), self.tariff.layout.share
        for _ in range(_MOST_PASSES):
            if best[2].value >= min(target, self._hopeless) or self.search.should_stop:
                break
            before, unit, share_price = response.value, self._unit(prices), prices.vector[share]
            STATS["passes"] += 1
            with self.search.phase("solve"):
                prices = walk.run(relaxation, prices, response, target, unit, _MARGIN * unit)
            relaxation, prices, response = self._reprice(network, prices)
            if P.get("v"):
                print(len(relaxation.routes), before, walk.value, response.value, walk.size, prices.vector[0])
            if response.value > best[2].value:
                best = relaxation, prices, response
            left = target - response.value if np.isfinite(target) else 0.05 * abs(response.value)
            promise = max(walk.value - before + P["hope"] * walk.stride, walk.value - response.value)
            still_rushing = prices.vector[share] > share_price + 0.9 * _MARGIN * unit
            if walk.size < 1e-3 or (promise <= patience * left and not still_rushing):
                break
        relaxation, prices, response = best
        draft = walk.draft()
        if network.is_decided:
            draft = replace(draft, empty_legs=likely_empty_legs(relaxation, prices.vector, draft.routes))
        bound = np.inf if response.value >= self._hopeless else response.value
        return Climb(bound, prices.compact(), response, walk.openness, draft)

    def _unit(self, prices: Prices) -> float:
        return max(prices.vector[self.tariff.layout.share], self.typical_price)

    def _reprice(self, network: Network, prices: Prices) -> tuple[Relaxation, Prices, Response]:
        with self.search.phase("enumerate"):
            routes = self.tariff.paying_routes(network, prices, _MARGIN * self._unit(prices))
            relaxation = Relaxation(self.tariff, network, routes)
            # Prices from another set of hubs may let an empty trip pay at a site that was closed there.
            balance = self.tariff.layout.balance.start + relaxation.sites
            if network.mode.repositioning and len(balance):
                vector = prices.vector.copy()
                vector[balance] = without_paying_empty_trips(vector[balance], relaxation.balance_room(vector))
                if (vector != prices.vector).any():
                    return self._reprice(network, replace(prices, vector=vector))
            prices = prices.over(relaxation.keys)
            return relaxation, prices, relaxation.respond(prices.vector)
