"""What prices make of a network's rates. None of it depends on which sites are fixed."""

from functools import cached_property

import numpy as np

from compiler.lagrangian.levels import Levels, least_shares
from compiler.lagrangian.prices import Layout, Prices
from compiler.network import Network
from compiler.routes import Routes, least_leg_kg, routes_of_keys, routes_under
from dsl.scenario import Floats


class Tariff:
    """Arrays named for a measure have a row for the objective and one for each limit."""

    def __init__(self, network: Network) -> None:
        self.network, self.layout = network, Layout(network)
        self.least_share = least_shares(network)
        self.levels = Levels(network, self.least_share, chords=11)
        self.cap = network.level_cap
        self.required_kg = network.required_kg
        self.vehicle = np.array([rates.vehicle for rates in network.rates])
        self.hub = np.array([rates.hub for rates in network.rates])
        self.apron = np.array([rates.apron for rates in network.rates])
        self.trunk_kg = np.array([rates.trunk_kg for rates in network.rates])
        self.empty_kg = np.array([rates.empty_trip for rates in network.rates]) / network.mode.pooling
        self.busy_a_kg = network.busy_days / network.mode.pooling

    @cached_property
    def close_levels(self) -> Levels:
        """For regions that narrow the levels. There the chords' slack is what is left to remove."""
        return Levels(self.network, self.least_share, chords=36)

    def weighted(self, vector: Floats, rows: Floats) -> Floats:
        """The objective's row, plus each limit's row at its price."""
        total = rows[0]
        for price, row in zip(vector[self.layout.limits], rows[1:], strict=True):
            total = total + price * row
        return total

    def vehicle_price(self, vector: Floats) -> float:
        return float(
            self.weighted(vector, self.vehicle) + vector[self.layout.parking] + vector[self.layout.fleet]
        )

    def moving_price(self, vector: Floats) -> Floats:
        """Of a vehicle on its way out of each site."""
        return self.vehicle_price(vector) + self.network.drain * vector[self.layout.charging]

    def leg_price(self, vector: Floats) -> Floats:
        """Of a kg on each trunk leg, before what lead times pay for it."""
        balance = vector[self.layout.balance]
        moving = self.moving_price(vector)[:, None] * self.busy_a_kg
        return self.weighted(vector, self.trunk_kg) + moving + balance[:, None] - balance

    def route_price(self, vector: Floats, routes: Routes) -> Floats:
        """Of a kg on each route."""
        leg = routes.first, routes.last
        return self.weighted(vector, routes.per_kg - self.trunk_kg[:, *leg]) + self.leg_price(vector)[leg]

    def net_leg_price(self, prices: Prices) -> Floats:
        network, size = self.network, self.network.size
        timed = prices.keys >= self.layout.first_route_key
        routes = routes_of_keys(network, prices.keys[timed] - self.layout.first_route_key)
        paid = np.bincount(
            routes.first * size + routes.last, prices.keyed[timed] / least_leg_kg(network, routes), size**2
        )
        return self.leg_price(prices.vector) - paid.reshape(size, size)

    def paying_routes(self, network: Network, prices: Prices, margin: float = 0.0) -> Routes:
        """Every route that could pay at some level, and those within `margin` a kg of that.

        What this leaves out, a route's own ν and η and the limits' price on its access legs, only adds to
        its price. So no other route pays, and a bound over this list holds over all routes.
        """
        pair_price = prices.vector[self.layout.pairs]
        best_level = np.where(pair_price < 0, self.least_share, self.cap.max())
        ceiling = prices.vector[self.layout.share] - pair_price / (network.demand * best_level) + margin
        return routes_under(network, self.net_leg_price(prices), ceiling + 1e-9 * np.abs(ceiling))
