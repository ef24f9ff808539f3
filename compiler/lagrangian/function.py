"""The Lagrangian function. At any allowed multipliers, its value is a lower bound.

With every rule that ties sites together priced, the sites no longer depend on each other. Each station picks
a level and the routes that pay at that level, and the best sites open.

Multipliers are allowed if they have the right signs (`floor`), the vehicles' are filled in
(`Vehicles.substitute`), and no empty trip pays (`enforce_balance`). The value holds only over a list that has
every route that could pay (`Dual.paying_routes`).
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from compiler.lagrangian.batches import Batches
from compiler.lagrangian.dual import Dual
from compiler.lagrangian.linking import Links, Shares, numbered
from compiler.lagrangian.offers import OfferPrices, Offers
from compiler.lagrangian.sites import SiteChoices, Sites
from compiler.lagrangian.vehicles import Vehicles
from compiler.network import Network
from compiler.network.routes import Routes, flows_from, least_leg_kg
from compiler.rules.quantities import of_route_ends, of_trunk_kg
from dsl.scenario import Floats, Indices


class Sent(NamedTuple):
    """The open sites send over these routes. One may be listed twice, with a part of its `y` each time."""

    routes: Indices
    chosen: Floats  # `y`
    shares: Floats  # `ρ y`


@dataclass(frozen=True, eq=False)
class Evaluation:
    """This is the function's value at some multipliers, with the decisions that give it."""

    value: float
    sites: SiteChoices
    levels: Floats  # by station; 0 at a closed site
    sent: Sent
    subgradient: Floats  # by how much each row is broken, before any vehicle or empty trip is counted


class LagrangianFunction:
    """It belongs to one node, and ranges over one list of routes and the links that they or `links` have."""

    def __init__(
        self, dual: Dual, network: Network, routes: Routes, links: Indices | None = None, margin: float = 0.0
    ) -> None:
        """A kg on any route that is not listed must lose at least `margin`."""
        self.dual, self.network, size = dual, network, network.size
        self._by_leg = network.has_batch_times or (dual.has_few_hubs and not network.is_decided)
        if self._by_leg:
            order = np.lexsort((least_leg_kg(network, routes), routes.legs(network)))
        else:
            order = np.argsort(routes.sender.astype(np.min_scalar_type(network.stations)), kind="stable")
        self.routes = routes = routes.take(order)
        self.sites, self.vehicles = Sites(dual, network), Vehicles(dual, network)
        legs, self._leg = numbered(routes.legs(network), network.stations * size)
        self._trunks = dual.rulebook.columns(
            of_trunk_kg(network, flows_from(network, *np.divmod(legs, size)))
        )
        self._ends = dual.rulebook.columns(of_route_ends(network, routes))
        self._demand = network.demand[routes.pair]

        layout = dual.layout
        self._links = Links(network, routes, np.zeros(0, dtype=np.intp) if links is None else links)
        self._shares = Shares(network, routes) if self._by_leg else None
        self.keys = self._links.keys
        if self._shares:
            self.keys = np.append(self.keys, layout.link_keys + self._shares.keys)
        self.keyed_pairs = self.keys % layout.link_keys // size
        self._of_links = slice(layout.keyed.start, layout.keyed.start + len(self._links.keys))
        self._of_shares = slice(self._of_links.stop, None)

        # A station takes the best of each pair's routes, unless it goes by leg. Then each is on its own.
        starts = np.flatnonzero(
            np.diff(routes.sender * len(network.demand) + routes.pair, prepend=-1) | self._by_leg
        )
        self._group_pair, self._group_link = routes.pair[starts], self._links.first[starts]
        self._subproblem = self._subproblem_of(starts, margin)

    def _subproblem_of(self, starts: Indices, margin: float) -> Offers | Batches:
        network, routes, levels = self.network, self.routes, self.sites.levels
        station = np.searchsorted(self.sites.stations, routes.sender[starts])
        least = self.dual.least_share[self._group_pair]
        offers = Offers(
            starts=np.append(starts, len(routes)).astype(np.int32),
            station=station.astype(np.int32),
            first_level=np.searchsorted(levels.reaches, least, side="right").astype(np.int32),
            demand=self._demand[starts],
            low=least,
            high=self.sites.highest_level[station],
            leg=self._leg.astype(np.int32),
            toll=self._links.last.astype(np.int32),
            levels=levels.coarse,
        )
        if not self._by_leg:
            return offers
        # Door to door a route has its leg to itself, so no other can fill it.
        filler = np.inf if network.mode.door_to_door else margin
        spare = network.max_hubs - network.must_open.sum() - network.is_free[routes.first]
        opens_a_site = network.is_free[routes.last] & (routes.first != routes.last)
        return Batches(offers, least_leg_kg(network, routes), filler, np.where(opens_a_site, spare, -1))

    def floor(self) -> Floats:
        """Gives each multiplier's least value. A pair that must be served has one route, so its μ is free."""
        layout = self.dual.layout
        floor = np.zeros(layout.keyed.start + len(self.keys))
        floor[layout.rules][self.dual.rulebook.is_equality] = -np.inf
        floor[layout.fleet_split] = floor[layout.surcharges] = -np.inf  # `Vehicles` keeps these in range
        floor[layout.pairs][self.dual.least_share > 0] = -np.inf
        return floor

    def leverage(self) -> Floats:
        """Gives the most that a kg on a listed leg puts into each rule's row."""
        entries, most = self._trunks.matrix.tocoo(), np.zeros(self._trunks.matrix.shape[0])
        np.maximum.at(most, entries.row, entries.data)
        return most

    def evaluate(self, vector: Floats) -> Evaluation:
        """Gives `Σ_open site values − λ·b − Σ μ`, plus the vehicles' part and the fallback's baseline."""
        network, layout = self.network, self.dual.layout
        prices = self._prices(vector)
        worth = self._subproblem.station_worth(prices, len(self.sites.stations))
        if self._shares:
            income = self._shares.income(vector[self._of_shares])
            worth -= income[self.sites.stations, None] * self.sites.levels.coarse
        sites = self.sites.choose(vector[layout.rules], worth, self._links.income(vector[self._of_links]))
        value = (
            network.baseline_cost
            + sites.site_values[sites.is_open].sum()
            - vector[layout.rules] @ self.dual.rulebook.bound
            - vector[layout.pairs].sum()
            + self.vehicles.value(vector)
        )
        sent = self._sent(prices, sites)
        levels = self.sites.levels.fine[sites.fine_level] * sites.is_open[network.site_of]
        return Evaluation(float(value), sites, levels, sent, self._subgradient(sites, levels, sent))

    def _prices(self, vector: Floats) -> OfferPrices:
        rules, link_price = vector[self.dual.layout.rules], np.append(vector[self._of_links], 0.0)
        group_offset = vector[self.dual.layout.pairs][self._group_pair] + link_price[self._group_link]
        leg_price, own_price = self._trunks.reduced_costs(rules), self._ends.reduced_costs(rules)
        if self._shares:
            own_price = own_price + vector[self._of_shares][self._shares.of_route] / self._demand
        return OfferPrices(group_offset, leg_price, own_price, link_price)

    def _sent(self, prices: OfferPrices, sites: SiteChoices) -> Sent:
        """Gives the open sites' routes, with `y` and `ρ y` blended from the two nearest coarse levels."""
        levels, stations, parts = self.sites.levels, self.sites.stations, []
        fine, is_open = sites.fine_level[stations], sites.is_open[self.network.site_of[stations]]
        below, upper_weight = levels.below[fine], levels.upper_weight[fine]
        for level, weight in ((below, 1 - upper_weight), (below + 1, upper_weight)):
            used, chosen = self._subproblem.best_routes(prices, np.where(is_open & (weight > 0), level, -1))
            station = np.searchsorted(stations, self.routes.sender[used])
            parts.append((used, chosen * weight[station], chosen * (weight * levels.coarse[level])[station]))
        return Sent(*map(np.concatenate, zip(*parts, strict=True)))

    def _subgradient(self, sites: SiteChoices, levels: Floats, sent: Sent) -> Floats:
        layout, (used, chosen, shares) = self.dual.layout, sent
        kg = shares * self._demand[used]
        leg_kg = np.bincount(self._leg[used], kg, len(self._trunks.cost)).astype(float)
        broken = np.zeros(layout.keyed.start + len(self.keys))
        broken[layout.rules] = sites.usage + self._trunks.matrix @ leg_kg - self.dual.rulebook.bound
        if self._ends.matrix.nnz:
            broken[layout.rules] += self._ends.matrix @ np.bincount(used, kg, len(self.routes))
        broken[layout.pairs] = np.bincount(self.routes.pair[used], chosen, len(self.network.demand)) - 1
        broken[self._of_links] = self._links.broken(used, chosen, sites.is_open)
        if self._shares:
            broken[self._of_shares] = self._shares.broken(used, shares, levels)
        return broken
