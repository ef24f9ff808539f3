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
from compiler.lagrangian.sites import SiteChoices, Sites
from compiler.lagrangian.vehicles import Vehicles
from compiler.network import Network
from compiler.network.routes import Routes, least_leg_kg, route_keys
from dsl.scenario import Flags, Floats, Indices


@dataclass(frozen=True, eq=False)
class Evaluation:
    """This is the function's value at some multipliers, with the decisions that give it."""

    value: float
    sites: SiteChoices
    levels: Floats  # by station; 0 at a closed site
    chosen: Floats  # each route's `y`
    shares: Floats  # each route's `ρ y`
    subgradient: Floats  # by how much each row is broken, before any vehicle or empty trip is counted


class _Offers(NamedTuple):
    """These routes pay at some level. A group is a pair's at one station, and columns are coarse levels."""

    routes: Indices
    group: Indices
    worth: Floats  # negative where the route pays
    group_worth: Floats
    station_worth: Floats


class LagrangianFunction:
    """It belongs to one node, and ranges over one list of routes."""

    def __init__(self, dual: Dual, network: Network, routes: Routes) -> None:
        self.dual, self.network, size = dual, network, network.size
        self.routes = routes = routes.take(np.argsort(routes.sender, kind="stable"))
        self.sites, self.vehicles = Sites(dual, network), Vehicles(dual, network)
        self._columns, self._demand = dual.rulebook.routes(routes), network.demand[routes.pair]
        self._station = np.searchsorted(self.sites.stations, routes.sender)
        self._group = routes.sender * len(network.demand) + routes.pair
        self._cap = self.sites.highest_level[self._station]
        self._least = dual.least_share[routes.pair] if dual.least_share.any() else None

        ends = np.concatenate([routes.first, routes.last])
        linked = network.is_free[ends] & np.append(np.ones(len(routes), bool), routes.first != routes.last)
        link_keys, link = np.unique((np.tile(routes.pair, 2) * size + ends)[linked], return_inverse=True)
        link_pair, self._link_site = np.divmod(link_keys, size)
        links = np.full(len(ends), len(link_keys))  # one past the last stands for no link
        links[linked] = link
        self._first_link, self._last_link = links.reshape(2, -1)

        needed, keys = least_leg_kg(network, routes), route_keys(network, routes)
        timed = np.flatnonzero(needed > 0)
        self._timed = timed[np.argsort(keys[timed])]
        self._needed_kg = needed[self._timed]
        self._leg = np.unique(routes.legs(network), return_inverse=True)[1] if len(timed) else timed

        self.keys = np.concatenate([link_keys, dual.layout.first_route_key + keys[self._timed]])
        self.keyed_pairs = np.concatenate([link_pair, routes.pair[self._timed]])
        self._links = slice(dual.layout.keyed.start, dual.layout.keyed.start + len(link_keys))
        self._lead_times = slice(self._links.stop, None)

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
        offers = self._offers(vector)
        link_income = np.bincount(self._link_site, vector[self._links], network.size).astype(float)
        sites = self.sites.choose(vector[layout.rules], offers.station_worth, link_income)
        value = (
            network.baseline_cost
            + sites.site_values[sites.is_open].sum()
            - vector[layout.rules] @ self.dual.rulebook.bound
            - vector[layout.pairs].sum()
            + self.vehicles.value(vector)
        )
        used, chosen, shares = self._accepted(offers, sites)
        all_chosen, all_shares = (
            np.bincount(used, part, len(self.routes)).astype(float) for part in (chosen, shares)
        )
        subgradient = self._subgradient(sites, used, chosen, all_chosen, all_shares * self._demand)
        levels = self.sites.levels.fine[sites.fine_level] * sites.is_open[network.site_of]
        return Evaluation(float(value), sites, levels, all_chosen, all_shares, subgradient)

    def _offers(self, vector: Floats) -> _Offers:
        """A chosen route is worth `slope × ρ + offset`. A station takes each pair's best, if it pays."""
        layout, levels = self.dual.layout, self.sites.levels
        offset = vector[layout.pairs][self.routes.pair]
        if len(self._link_site):
            link_price = np.append(vector[self._links], 0.0)
            offset += link_price[self._first_link] + link_price[self._last_link]
        price = self._columns.reduced_costs(vector[layout.rules])
        if len(self._timed):
            offset[self._timed] += vector[self._lead_times]
            paid = vector[self._lead_times] / self._needed_kg
            price -= np.bincount(self._leg[self._timed], paid, self._leg.max() + 1)[self._leg]
        slope = self._demand * price

        at_best = (
            self._cap * slope if self._least is None else np.minimum(self._cap * slope, self._least * slope)
        )
        paying = np.flatnonzero(at_best + offset < 0)
        worth = slope[paying, None] * levels.coarse + offset[paying, None]
        if self._least is not None:
            worth[self._least[paying, None] >= levels.reaches] = np.inf
        is_first = _run_starts(self._group[paying])
        group_worth, station_worth = worth, np.zeros((len(self.sites.stations), len(levels.coarse)))
        if len(paying):
            group_worth = np.minimum(np.minimum.reduceat(worth, np.flatnonzero(is_first)), 0)
            station = self._station[paying[is_first]]
            starts = np.flatnonzero(_run_starts(station))
            station_worth[station[starts]] = np.add.reduceat(group_worth, starts)
        return _Offers(paying, np.cumsum(is_first) - 1, worth, group_worth, station_worth)

    def _accepted(self, offers: _Offers, sites: SiteChoices) -> tuple[Indices, Floats, Floats]:
        """Gives the open sites' routes, with `y` and `ρ y` blended from the two nearest coarse levels."""
        levels = self.sites.levels
        sent = np.flatnonzero(sites.is_open[self.routes.first[offers.routes]])
        fine = sites.fine_level[self.routes.sender[offers.routes[sent]]]
        below, upper_weight = levels.below[fine], levels.upper_weight[fine]
        sent, coarse = np.concatenate([sent, sent]), np.concatenate([below, below + 1])
        weight = np.concatenate([1 - upper_weight, upper_weight])
        group, worth = offers.group[sent], offers.worth[sent, coarse]
        best = np.flatnonzero((worth <= offers.group_worth[group, coarse]) & (worth < 0))
        best = best[_run_starts(group[best] * len(levels.coarse) + coarse[best])]  # one of any that tie
        return offers.routes[sent[best]], weight[best], weight[best] * levels.coarse[coarse[best]]

    def _subgradient(
        self, sites: SiteChoices, used: Indices, chosen: Floats, all_chosen: Floats, kg: Floats
    ) -> Floats:
        """`chosen` is the `y` of the routes in use. The last two have an entry for every route."""
        layout = self.dual.layout
        broken = np.zeros(layout.keyed.start + len(self.keys))
        broken[layout.rules] = sites.usage + self._columns.matrix @ kg - self.dual.rulebook.bound
        broken[layout.pairs] = np.bincount(self.routes.pair[used], chosen, len(self.network.demand)) - 1
        if len(self._link_site):
            links = np.concatenate([self._first_link[used], self._last_link[used]])
            through = np.bincount(links, np.concatenate([chosen, chosen]), len(self._link_site) + 1)
            broken[self._links] = through[:-1] - sites.is_open[self._link_site]
        if len(self._timed):
            leg_kg = np.bincount(self._leg, kg)[self._leg[self._timed]]
            broken[self._lead_times] = all_chosen[self._timed] - leg_kg / self._needed_kg
        return broken


def _run_starts(keys: Indices) -> Flags:
    starts = np.ones(len(keys), dtype=bool)
    np.not_equal(keys[1:], keys[:-1], out=starts[1:])
    return starts
