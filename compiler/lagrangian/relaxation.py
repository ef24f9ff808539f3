"""The Lagrangian function. For any allowed prices, its value is a lower bound.

With every rule that ties sites together priced, and the fleet paid for by the vehicle, the sites no longer
depend on each other. Each picks its level and the routes that pay at that level, and the best sites open.

Prices are allowed if they have the right signs (`floor`) and no empty trip pays (`Balance`). The value
holds only over a list that has every route that could pay: see `Tariff.paying_routes`.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from compiler.lagrangian.tariff import Tariff
from compiler.network import Network
from compiler.routes import Routes, least_leg_kg, route_keys
from dsl.scenario import Flags, Floats, Indices


@dataclass(frozen=True, eq=False)
class Response:
    """What the sites do at some prices."""

    value: float
    site_values: Floats  # what each site adds to the value if it opens
    level_costs: Floats  # by site and fine level: the part of that which depends on its level
    is_open: Flags
    levels: Floats
    chosen: Floats  # each route's `y`
    shares: Floats  # and its `α`
    fleet: float  # the vehicles that they keep busy or waiting
    violation: Floats  # by how much each priced rule is broken: a subgradient


class _Offers(NamedTuple):
    """The routes that pay at some level, grouped by pair and first hub. Columns are coarse levels."""

    routes: Indices
    group: Indices
    worth: Floats  # negative where the route pays
    group_worth: Floats
    site_worth: Floats


class Relaxation:
    """The Lagrangian function of one region, over one list of routes."""

    def __init__(self, tariff: Tariff, network: Network, routes: Routes) -> None:
        self.tariff, self.network, size = tariff, network, network.size
        self.routes = routes = routes.take(np.argsort(routes.first, kind="stable"))
        self._is_free = network.is_free
        self._spare_hubs = max(network.max_hubs - int(network.must_open.sum()), 0)
        self._demand = network.demand[routes.pair]
        self._access = routes.per_kg - tariff.trunk_kg[:, routes.first, routes.last]
        self._leg = routes.first * size + routes.last
        self._sender = routes.first * len(network.demand) + routes.pair
        self.levels = tariff.levels if network.level_range is None else tariff.close_levels
        covering = self.levels.covering(network)
        self._out_of_range = np.where(covering, 0.0, np.inf)
        self._cap = (covering * self.levels.fine).max(axis=1)[routes.first]
        self._least = tariff.least_share[routes.pair] if tariff.least_share.any() else None

        ends = np.concatenate([routes.first, routes.last])
        linked = self._is_free[ends] & np.concatenate(
            [np.ones(len(routes), bool), routes.first != routes.last]
        )
        link_keys, link = np.unique((np.tile(routes.pair, 2) * size + ends)[linked], return_inverse=True)
        link_pair, self._link_site = np.divmod(link_keys, size)
        links = np.full(len(ends), len(link_keys))  # one past the last stands for no link
        links[linked] = link
        self._first_link, self._last_link = links.reshape(2, -1)

        needed, keys = least_leg_kg(network, routes), route_keys(network, routes)
        timed = np.flatnonzero(needed > 0)
        self._timed = timed[np.argsort(keys[timed])]
        self._needed_kg = needed[self._timed]
        self.keys = np.concatenate([link_keys, tariff.layout.first_route_key + keys[self._timed]])
        self.keyed_pairs = np.concatenate([link_pair, routes.pair[self._timed]])
        self._links = slice(tariff.layout.keyed.start, tariff.layout.keyed.start + len(link_keys))
        self._lead_times = slice(self._links.stop, None)

    def floor(self) -> Floats:
        """The least value of each price. A pair that must be served has just one route, so its μ is free."""
        layout = self.tariff.layout
        floor = np.zeros(layout.keyed.start + len(self.keys))
        floor[layout.balance] = -np.inf
        floor[layout.fleet] = fleet_price_range(self.network)[0]
        floor[layout.pairs][self.tariff.least_share > 0] = -np.inf
        return floor

    def respond(self, vector: Floats) -> Response:
        tariff, network, layout, levels = self.tariff, self.network, self.tariff.layout, self.levels
        offers = self._offers(vector)
        waiting_price = (tariff.vehicle_price(vector) - vector[layout.charging])[:, None]
        waiting = np.where(waiting_price >= 0, levels.waiting_low, levels.waiting_high)
        apron_price = (tariff.weighted(vector, tariff.apron) - vector[layout.parking])[:, None]
        aprons = np.where(apron_price > 0, levels.fewest_aprons, levels.most_aprons)
        totals = (
            offers.site_worth @ levels.chords
            + waiting_price * waiting
            + apron_price * aprons
            + self._out_of_range
        )
        best = np.arange(network.size), totals.argmin(axis=1)
        link_income = np.bincount(self._link_site, vector[self._links], network.size)
        site_values = totals[best] + tariff.weighted(vector, tariff.hub) - link_income

        is_open = network.must_open.copy()
        candidates = np.flatnonzero(self._is_free & (site_values < 0))
        is_open[candidates[np.argsort(site_values[candidates], kind="stable")[: self._spare_hubs]]] = True
        value = (
            site_values[is_open].sum()
            + vector[layout.share] * tariff.required_kg
            - vector[layout.pairs].sum()
            - vector[layout.limits] @ network.limits
        )
        used, chosen, share = self._accepted(offers, is_open, best[1])
        violation, fleet = self._violation(
            used, chosen, share, is_open, waiting[best] * is_open, aprons[best] * is_open
        )
        least, most = network.fleet_range
        paid_for = (
            most
            if vector[layout.fleet] > 0
            else least
            if vector[layout.fleet] < 0
            else min(max(fleet, least), most)
        )
        violation[layout.fleet] = fleet - paid_for
        value -= vector[layout.fleet] * paid_for
        chosen, share = (np.bincount(used, part, len(self.routes)).astype(float) for part in (chosen, share))
        return Response(
            float(value), site_values, totals, is_open, levels.fine[best[1]], chosen, share, fleet, violation
        )

    def _offers(self, vector: Floats) -> _Offers:
        """A chosen route is worth `slope × ρ + offset`. A site takes the best of each pair's, if it pays."""
        tariff, routes, layout, levels = self.tariff, self.routes, self.tariff.layout, self.levels
        link_price = np.append(vector[self._links], 0.0)
        offset = (
            vector[layout.pairs][routes.pair] + link_price[self._first_link] + link_price[self._last_link]
        )
        leg_price = tariff.leg_price(vector).ravel() - vector[layout.share]
        if len(self._timed):
            offset[self._timed] += vector[self._lead_times]
            leg_price -= np.bincount(
                self._leg[self._timed], vector[self._lead_times] / self._needed_kg, len(leg_price)
            )
        slope = self._demand * (tariff.weighted(vector, self._access) + leg_price[self._leg])
        at_best = (
            self._cap * slope if self._least is None else np.minimum(self._cap * slope, self._least * slope)
        )
        paying = np.flatnonzero(at_best + offset < 0)

        worth = slope[paying, None] * levels.coarse + offset[paying, None]
        if self._least is not None:
            worth[self._least[paying, None] >= levels.reaches] = np.inf
        is_first = _run_starts(self._sender[paying])
        group_worth, site_worth = worth, np.zeros((self.network.size, len(levels.coarse)))
        if len(paying):
            group_worth = np.minimum(np.minimum.reduceat(worth, np.flatnonzero(is_first)), 0)
            site = routes.first[paying[is_first]]
            site_starts = np.flatnonzero(_run_starts(site))
            site_worth[site[site_starts]] = np.add.reduceat(group_worth, site_starts)
        return _Offers(paying, np.cumsum(is_first) - 1, worth, group_worth, site_worth)

    def _accepted(
        self, offers: _Offers, is_open: Flags, fine_level: Indices
    ) -> tuple[Indices, Floats, Floats]:
        """The open sites' routes, with `y` and `α` blended from the two nearest coarse levels."""
        levels, first = self.levels, self.routes.first[offers.routes]
        sent = np.flatnonzero(is_open[first])
        fine = fine_level[first[sent]]
        sent, coarse = (
            np.concatenate([sent, sent]),
            np.concatenate([levels.below[fine], levels.below[fine] + 1]),
        )
        weight = np.concatenate([1 - levels.upper_weight[fine], levels.upper_weight[fine]])
        group, worth = offers.group[sent], offers.worth[sent, coarse]
        best = np.flatnonzero((worth <= offers.group_worth[group, coarse]) & (worth < 0))
        best = best[_run_starts(group[best] * len(levels.coarse) + coarse[best])]  # one of any that tie
        return offers.routes[sent[best]], weight[best], weight[best] * levels.coarse[coarse[best]]

    def _violation(
        self, used: Indices, chosen: Floats, share: Floats, is_open: Flags, waiting: Floats, aprons: Floats
    ) -> tuple[Floats, float]:
        tariff, network, routes, layout = self.tariff, self.network, self.routes, self.tariff.layout
        size, first, leg, kg = network.size, routes.first[used], self._leg[used], share * self._demand[used]
        moving = np.bincount(first, kg * tariff.busy_a_kg.ravel()[leg], size)
        fleet = waiting.sum() + moving.sum()

        violation = np.empty(layout.keyed.start + len(self.keys))
        violation[layout.share] = tariff.required_kg - kg.sum()
        violation[layout.parking] = fleet - aprons.sum()
        if len(network.rates) > 1:
            measures = (
                tariff.vehicle * fleet
                + tariff.hub @ is_open
                + tariff.apron @ aprons
                + routes.per_kg[:, used] @ kg
            )
            violation[layout.limits] = measures[1:] - network.limits
        violation[layout.charging] = network.drain * moving - waiting
        violation[layout.balance] = np.bincount(first, kg, size) - np.bincount(routes.last[used], kg, size)
        violation[layout.pairs] = np.bincount(routes.pair[used], chosen, len(network.demand)) - 1
        links = np.concatenate([self._first_link[used], self._last_link[used]])
        through = np.bincount(links, np.concatenate([chosen, chosen]), len(self._link_site) + 1)
        violation[self._links] = through[:-1] - is_open[self._link_site]
        if len(self._timed):
            leg_kg = np.bincount(leg, kg, size**2)[self._leg[self._timed]]
            violation[self._lead_times] = (
                np.bincount(used, chosen, len(routes))[self._timed] - leg_kg / self._needed_kg
            )
        return violation, float(fleet)


def fleet_price_range(network: Network) -> tuple[float, float]:
    """σ may not make a vehicle's price negative, nor be positive while the fleet has no ceiling."""
    least, most = network.fleet_range
    return -network.cost.vehicle if least else 0.0, np.inf if np.isfinite(most) else 0.0


def _run_starts(keys: Indices) -> Flags:
    starts = np.ones(len(keys), dtype=bool)
    np.not_equal(keys[1:], keys[:-1], out=starts[1:])
    return starts
