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

from compiler.lagrangian.dual import Dual
from compiler.lagrangian.offers import OfferPrices, Offers, best_routes, station_worth
from compiler.lagrangian.sites import SiteChoices, Sites
from compiler.lagrangian.vehicles import Vehicles
from compiler.network import Network
from compiler.network.routes import Routes, flows_from, least_leg_kg, route_keys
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

    def __init__(self, dual: Dual, network: Network, routes: Routes, links: Indices | None = None) -> None:
        self.dual, self.network, size = dual, network, network.size
        self.routes = routes = routes.take(
            np.argsort(
                routes.sender.astype(np.uint16 if network.stations < 2**16 else np.intp), kind="stable"
            )
        )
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
        link_keys, link = _numbered(ends[linked], len(network.demand) * size)
        link_pair, self._link_site = np.divmod(link_keys, size)
        numbers = np.full(len(ends), len(link_keys))  # one past the last stands for no link
        numbers[linked] = link
        self._first_link, self._last_link = numbers[: 2 * len(routes)].reshape(2, -1)

        needed = least_leg_kg(network, routes)
        timed = np.flatnonzero(needed > 0)
        timed_keys = route_keys(network, routes.take(timed))
        self._timed = timed[np.argsort(timed_keys)]
        self._needed_kg = needed[self._timed]

        self.keys = np.concatenate([link_keys, dual.layout.first_route_key + np.sort(timed_keys)])
        self.keyed_pairs = np.concatenate([link_pair, routes.pair[self._timed]])
        self._links = slice(dual.layout.keyed.start, dual.layout.keyed.start + len(link_keys))
        self._lead_times = slice(self._links.stop, None)

        starts = np.flatnonzero(np.diff(routes.sender * len(network.demand) + routes.pair, prepend=-1))
        self._group_pair, self._group_link = routes.pair[starts], self._first_link[starts]
        station, least = (
            np.searchsorted(self.sites.stations, routes.sender[starts]),
            dual.least_share[self._group_pair],
        )
        self._offers = Offers(
            starts=np.append(starts, len(routes)).astype(np.int32),
            station=station.astype(np.int32),
            first_level=np.searchsorted(self.sites.levels.reaches, least, side="right").astype(np.int32),
            demand=self._demand[starts],
            low=least,
            high=self.sites.highest_level[station],
            leg=self._leg.astype(np.int32),
            toll=(np.arange(len(routes)) if len(timed) else self._last_link).astype(np.int32),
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
        worth = station_worth(self._offers, prices, self.sites.levels.coarse, len(self.sites.stations))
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
        return Evaluation(float(value), sites, levels, sent, self._subgradient(sites, sent))

    def _prices(self, vector: Floats) -> OfferPrices:
        rules, link_price = vector[self.dual.layout.rules], np.append(vector[self._links], 0.0)
        group_offset = vector[self.dual.layout.pairs][self._group_pair] + link_price[self._group_link]
        leg_price, toll_price = self._trunks.reduced_costs(rules), link_price
        if len(self._timed):  # then each route has a toll of its own
            toll_price, paid = link_price[self._last_link], vector[self._lead_times] / self._needed_kg
            toll_price[self._timed] += vector[self._lead_times]
            leg_price = leg_price - np.bincount(self._leg[self._timed], paid, len(leg_price))
        return OfferPrices(group_offset, leg_price, self._ends.reduced_costs(rules), toll_price)

    def _sent(self, prices: OfferPrices, sites: SiteChoices) -> Sent:
        """Gives the open sites' routes, with `y` and `ρ y` blended from the two nearest coarse levels."""
        levels, stations, parts = self.sites.levels, self.sites.stations, []
        fine, is_open = sites.fine_level[stations], sites.is_open[self.network.site_of[stations]]
        below, upper_weight = levels.below[fine], levels.upper_weight[fine]
        for level, weight in ((below, 1 - upper_weight), (below + 1, upper_weight)):
            best = best_routes(
                self._offers, prices, levels.coarse, np.where(is_open & (weight > 0), level, -1)
            )
            groups = np.flatnonzero(best >= 0)
            station = self._offers.station[groups]
            parts.append((best[groups], weight[station], (weight * levels.coarse[level])[station]))
        return Sent(*map(np.concatenate, zip(*parts, strict=True)))

    def _subgradient(self, sites: SiteChoices, sent: Sent) -> Floats:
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
        if len(self._timed):
            timed_chosen = np.bincount(used, chosen, len(self.routes))[self._timed]
            broken[self._lead_times] = timed_chosen - leg_kg[self._leg[self._timed]] / self._needed_kg
        return broken


def _numbered(keys: Indices, end: int) -> tuple[Indices, Indices]:
    """Gives the distinct keys, which all lie under `end`, and each key's place among them."""
    if end > 20 * len(keys):
        return np.unique(keys, return_inverse=True)
    is_used = np.zeros(end, dtype=bool)
    is_used[keys] = True
    return np.flatnonzero(is_used), (np.cumsum(is_used) - 1)[keys]
