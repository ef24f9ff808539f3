"""Lists of routes: all that are allowed, or only those under a price."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from compiler.network import Network
from dsl.scenario import Flags, Floats, Indices

_BLOCK_CELLS = 1_000_000


@dataclass(frozen=True, eq=False)
class Flows:
    """Kinds of load between hubs."""

    first: Indices
    last: Indices
    per_kg: Floats  # a row for each of `Network.rates`

    def __len__(self) -> int:
        return len(self.first)


@dataclass(frozen=True, eq=False)
class Routes(Flows):
    pair: Indices

    def take(self, which: Indices | Flags) -> "Routes":
        return Routes(self.first[which], self.last[which], self.per_kg[:, which], self.pair[which])


def make_routes(network: Network, pair: Indices, first: Indices, last: Indices) -> Routes:
    demand = network.scenario.demand
    collection_km = network.collection.km[demand.origin[pair], first]
    distribution_km = network.distribution.km[last, demand.destination[pair]]
    per_kg = [
        rates.collection_kg_km * collection_km
        + rates.trunk_kg[first, last]
        + rates.distribution_kg_km * distribution_km
        for rates in network.rates
    ]
    return Routes(first, last, np.array(per_kg), pair)


def route_keys(network: Network, routes: Routes) -> Indices:
    """A number for each route that sorts by pair, first hub and last hub."""
    return (routes.pair * network.size + routes.first) * network.size + routes.last


def routes_of_keys(network: Network, keys: Indices) -> Routes:
    return make_routes(
        network, keys // network.size**2, keys // network.size % network.size, keys % network.size
    )


def all_routes(network: Network) -> Routes:
    """Every allowed route over the sites that may open. Check `count_routes` first."""
    return routes_under(network, np.zeros((network.size, network.size)), np.full(len(network.demand), np.inf))


def routes_under(network: Network, leg_price: Floats, ceiling: Floats) -> Routes:
    """The allowed routes whose access cost a kg, plus their leg's price, is under their pair's ceiling.

    They come sorted by pair, first hub and last hub. The cheapest way on from each first hub is found
    once for each destination, so only first hubs that can meet the ceiling are expanded.
    """
    demand, pairs = network.scenario.demand, network.pairs_to_serve
    if network.mode.door_to_door:
        first, last = demand.origin[pairs], demand.destination[pairs]
        keep = network.loaded_allowed[first, last] & (leg_price[first, last] < ceiling[pairs])
        return _in_time(network, make_routes(network, pairs[keep], first[keep], last[keep]))

    sites, collection, trunk, distribution, onward, row_of_pair = _stages(network, leg_price)
    found = [np.zeros((3, 0), dtype=np.intp)]
    for block in _blocks(pairs, len(sites)):
        start = collection[demand.origin[block]]
        rows, firsts = np.nonzero(start + onward[row_of_pair[block]] < ceiling[block, None])
        for part in _blocks(np.arange(len(rows)), len(sites)):
            pair, first = block[rows[part]], firsts[part]
            left = ceiling[pair] - start[rows[part], first]
            which, last = np.nonzero(trunk[first] + distribution[row_of_pair[pair]] < left[:, None])
            found.append(np.stack([pair[which], sites[first[which]], sites[last]]))
    return _in_time(network, make_routes(network, *np.concatenate(found, axis=1)))


def cheapest_by_pair(network: Network, leg_price: Floats) -> Floats:
    """The least access cost a kg plus leg price of any route; infinite for a pair that has none."""
    demand, pairs = network.scenario.demand, network.pairs_to_serve
    cheapest = np.full(len(demand), np.inf)
    if network.mode.door_to_door:
        cheapest[pairs] = np.where(network.loaded_allowed, leg_price, np.inf)[
            demand.origin[pairs], demand.destination[pairs]
        ]
        return cheapest
    sites, collection, _, _, onward, row_of_pair = _stages(network, leg_price)
    for block in _blocks(pairs, len(sites)):
        cheapest[block] = (collection[demand.origin[block]] + onward[row_of_pair[block]]).min(
            axis=1, initial=np.inf
        )
    return cheapest


class _Stages(NamedTuple):
    """Costs a kg, with a column for each site that may open."""

    sites: Indices
    collection: Floats  # a row for each point
    trunk: Floats
    distribution: Floats  # a row for each destination
    onward: Floats  # the same rows: the cheapest trunk and distribution legs from a first hub
    row_of_pair: Indices


def _stages(network: Network, leg_price: Floats) -> _Stages:
    sites = np.flatnonzero(network.may_open)
    trunk = np.where(network.loaded_allowed, leg_price, np.inf)[np.ix_(sites, sites)]
    collection = access_cost(network.collection.km[:, sites], network.cost.collection_kg_km)
    destinations, row_of_pair = np.unique(network.scenario.demand.destination, return_inverse=True)
    distribution = access_cost(
        network.distribution.km[np.ix_(sites, destinations)].T, network.cost.distribution_kg_km
    )
    onward = np.full_like(distribution, np.inf)
    for column in range(len(sites)):
        np.minimum(onward, distribution[:, column, None] + trunk[:, column], out=onward)
    return _Stages(sites, collection, trunk, distribution, onward, row_of_pair)


def access_cost(km: Floats, rate: float) -> Floats:
    """Cost a kg, which stays infinite on forbidden legs even at a rate of 0."""
    allowed = np.isfinite(km)
    return np.where(allowed, rate * np.where(allowed, km, 0.0), np.inf)


def least_leg_kg(network: Network, routes: Routes) -> Floats:
    """The kg a day that each route's trunk leg needs to meet `max_lead_time`; infinite if none will do."""
    scenario, mode = network.scenario, network.mode
    if mode.max_lead_time is None:
        return np.zeros(len(routes))
    spare = mode.max_lead_time - (
        network.collection.minutes[scenario.demand.origin[routes.pair], routes.first]
        + network.trunk.minutes[routes.first, routes.last]
        + network.distribution.minutes[routes.last, scenario.demand.destination[routes.pair]]
    )
    batch = (
        max(0.0, mode.pooling - 1)
        * scenario.minutes_a_day
        / (2 if scenario.pooling_wait == "mean_parcel" else 1)
    )
    needed = np.where(routes.first == routes.last, 0.0, batch) / np.maximum(spare, 1e-12)
    return np.where(spare >= -1e-9, needed, np.inf)


def _in_time(network: Network, routes: Routes) -> Routes:
    if network.mode.max_lead_time is None:
        return routes
    most_kg = network.demand[routes.pair] if network.mode.door_to_door else network.demand.sum()
    return routes.take(
        least_leg_kg(network, routes) <= most_kg * network.level_cap[routes.first] * (1 + 1e-9)
    )


def _blocks(items: Indices, width: int) -> Iterator[Indices]:
    step = max(1, _BLOCK_CELLS // max(width, 1))
    return (items[start : start + step] for start in range(0, len(items), step))
