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
        if network.has_batch_times:
            order = np.lexsort((least_leg_kg(network, routes), routes.legs(network)))
        else:
            order = np.argsort(routes.sender.astype(np.min_scalar_type(network.stations)), kind="stable")
        self.routes = routes = routes.take(order)
        self.sites, self.vehicles = Sites(dual, network), Vehicles(dual, network)
        legs, self._leg = _numbered(routes.legs(network), network.stations * size)
        self._trunks = dual.rulebook.columns(
            of_trunk_kg(network, flows_from(network, *np.divmod(legs, size)))
        )
        self._ends = dual.rulebook.columns(of_route_ends(network, routes))
        self._demand = network.demand[routes.pair]

        given = np.zeros(0, dtype=np.intp) if links is None else links
        ends = np.concatenate([routes.pair * size + routes.first, routes.pair * size + routes.last, given])
        linked = network.is_free[ends % size]
        linked[len(routes) : 2 * len(routes)] &= routes.first != routes.last
        link_keys, link = _numbered(ends[linked], dual.layout.link_keys)
        self._link_site = link_keys % size
        numbers = np.full(len(ends), len(link_keys))  # one past the last stands for no link
        numbers[linked] = link
        self._first_link, self._last_link = numbers[: 2 * len(routes)].reshape(2, -1)

        share_keys, self._share = _numbered(
            ends[: len(routes) * network.has_batch_times], dual.layout.link_keys
        )
        self.keys = np.append(link_keys, dual.layout.link_keys + share_keys)
        self.keyed_pairs = self.keys % dual.layout.link_keys // size
        self._links = slice(dual.layout.keyed.start, dual.layout.keyed.start + len(link_keys))
        self._shares = slice(self._links.stop, None)
        self._share_station = network.situation_of_pair(share_keys // size) * size + share_keys % size

        # Without batches, a station takes the best of each pair's routes. With them, each is on its own.
        starts = np.flatnonzero(
            np.diff(routes.sender * len(network.demand) + routes.pair, prepend=-1) | network.has_batch_times
        )
        self._group_pair, self._group_link = routes.pair[starts], self._first_link[starts]
        station, levels = np.searchsorted(self.sites.stations, routes.sender[starts]), self.sites.levels
        least = dual.least_share[self._group_pair]
        offers = Offers(
            starts=np.append(starts, len(routes)).astype(np.int32),
            station=station.astype(np.int32),
            first_level=np.searchsorted(levels.reaches, least, side="right").astype(np.int32),
            demand=self._demand[starts],
            low=least,
            high=self.sites.highest_level[station],
            leg=self._leg.astype(np.int32),
            toll=self._last_link.astype(np.int32),
            levels=levels.coarse,
        )
        self._subproblem = (
            Batches(offers, least_leg_kg(network, routes), np.inf if network.mode.door_to_door else margin)
            if network.has_batch_times
            else offers
        )

    def floor(self) -> Floats:
        """Gives each multiplier's least value. A pair that must be served has one route, so its μ is free."""
        layout = self.dual.layout
        floor = np.zeros(layout.keyed.start + len(self.keys))
        floor[layout.rules][self.dual.rulebook.is_equality] = -np.inf
        floor[layout.fleet_split] = floor[layout.surcharges] = -np.inf  # `Vehicles` keeps these in range
        floor[layout.pairs][self.dual.least_share > 0] = -np.inf
        return floor

    def evaluate(self, vector: Floats) -> Evaluation:
        """Gives `Σ_open site values − λ·b − Σ μ`, plus the vehicles' part and the fallback's baseline."""
        network, layout = self.network, self.dual.layout
        prices = self._prices(vector)
        worth = self._subproblem.station_worth(prices, len(self.sites.stations))
        if len(self._share):
            income = np.bincount(self._share_station, vector[self._shares], network.stations)
            worth -= income[self.sites.stations, None] * self.sites.levels.coarse
        link_income = np.bincount(self._link_site, vector[self._links], network.size).astype(float)
        sites = self.sites.choose(vector[layout.rules], worth, link_income)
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
        rules, link_price = vector[self.dual.layout.rules], np.append(vector[self._links], 0.0)
        group_offset = vector[self.dual.layout.pairs][self._group_pair] + link_price[self._group_link]
        leg_price, own_price = self._trunks.reduced_costs(rules), self._ends.reduced_costs(rules)
        if len(self._share):
            own_price = own_price + vector[self._shares][self._share] / self._demand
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
        if len(self._link_site):
            through = np.append(np.where(sites.is_open, -1.0, 0.0).take(self._link_site), 0.0)
            np.add.at(through, self._first_link[used], chosen)
            np.add.at(through, self._last_link[used], chosen)
            broken[self._links] = through[:-1]
        if len(self._share):
            sent_shares = np.bincount(self._share[used], shares, len(self._share_station))
            broken[self._shares] = sent_shares - levels[self._share_station]
        return broken


def _numbered(keys: Indices, end: int) -> tuple[Indices, Indices]:
    """Gives the distinct keys, which all lie under `end`, and each key's place among them."""
    if end > 20 * len(keys):
        return np.unique(keys, return_inverse=True)
    is_used = np.zeros(end, dtype=bool)
    is_used[keys] = True
    return np.flatnonzero(is_used), (np.cumsum(is_used) - 1)[keys]
