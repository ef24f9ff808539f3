"""Lists of routes: all that are allowed, or only those under a price."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from compiler.kernels import min_plus
from compiler.network.arrays import Network
from dsl.scenario import Flags, Floats, Indices

_BLOCK_CELLS = 100_000  # small enough to stay in the cache


@dataclass(frozen=True, eq=False)
class Flows:
    """Each flow goes over a trunk leg, from the site `first` to the site `last`, in one situation."""

    first: Indices
    last: Indices
    sender: Indices  # the station of `first`

    def __len__(self) -> int:
        return len(self.first)

    @property
    def receiver(self) -> Indices:
        return self.sender - self.first + self.last

    def legs(self, network: Network) -> Indices:
        """Numbers each flow's trunk leg, apart from the same leg in any other situation."""
        return self.sender * network.size + self.last


@dataclass(frozen=True, eq=False)
class Routes(Flows):
    pair: Indices

    def take(self, which: Indices | Flags) -> "Routes":
        return Routes(self.first[which], self.last[which], self.sender[which], self.pair[which])


class RoutePrices(NamedTuple):
    """A kg on a route costs its two access legs at these rates and its trunk leg, less its pair's credit."""

    collection: Floats  # a km, by situation
    distribution: Floats
    leg: Callable[[Flows], Floats]  # it takes arrays that broadcast against each other
    credit: Floats  # by pair
    tolls: sp.csr_array | None = None  # by pair and site, paid once for each site that the route uses


def flows_from(network: Network, sender: Indices, last: Indices) -> Flows:
    return Flows(sender % network.size, last, sender)


def make_routes(network: Network, pair: Indices, first: Indices, last: Indices) -> Routes:
    return Routes(first, last, network.situation_of_pair(pair) * network.size + first, pair)


def route_keys(network: Network, routes: Routes) -> Indices:
    """Numbers the routes, so that they sort by pair, first hub and last hub."""
    return (routes.pair * network.size + routes.first) * network.size + routes.last


def routes_of_keys(network: Network, keys: Indices) -> Routes:
    size = network.size
    return make_routes(network, keys // size**2, keys // size % size, keys % size)


def all_routes(network: Network) -> Routes:
    """Lists every allowed route over the sites that may open. Check `count_routes` first."""
    free = np.zeros(len(network.situations))
    prices = RoutePrices(free, free, lambda flows: np.zeros(1), np.zeros(len(network.demand)))
    return routes_under(network, prices, np.full(len(network.demand), np.inf))


def routes_under(network: Network, prices: RoutePrices, ceiling: Floats, undominated: bool = False) -> Routes:
    """Lists the allowed routes whose price is under their pair's ceiling, in the order of their keys.

    The cheapest way on from each first hub is found once for each destination, so only first hubs that can
    meet the ceiling are expanded. An `undominated` route is the cheapest way to use its two hubs.
    """
    ceiling = ceiling + prices.credit
    if network.mode.door_to_door:
        routes = _direct_routes(network)
        return _in_time(network, routes.take(prices.leg(routes) < ceiling[routes.pair]))

    sites, found = np.flatnonzero(network.may_open), [np.zeros((3, 0), dtype=np.intp)]
    for pairs, start, trunk, end, onward in stages(network, prices, ceiling):
        tolls = np.zeros((len(pairs), 1)) if prices.tolls is None else prices.tolls[pairs].toarray()[:, sites]
        entry, way_out = start + tolls, end + tolls
        rows, firsts = np.nonzero(entry + onward < ceiling[pairs, None])
        for part in _blocks(np.arange(len(rows)), len(sites)):
            row, first = rows[part], firsts[part]
            rest = trunk[first] + way_out[row]
            rest[np.arange(len(row)), first] = trunk[first, first] + end[row, first]  # one toll for one hub
            which, last = np.divmod(
                np.flatnonzero(rest < (ceiling[pairs[row]] - entry[row, first])[:, None]), len(sites)
            )
            row, first = row[which], first[which]
            if undominated:
                kept = _is_cheapest_on_its_hubs(start, trunk, end, row, first, last)
                row, first, last = row[kept], first[kept], last[kept]
            found.append(np.stack([pairs[row], sites[first], sites[last]]))
    return _in_time(network, make_routes(network, *np.concatenate(found, axis=1)))


def _is_cheapest_on_its_hubs(
    start: Floats, trunk: Floats, end: Floats, row: Indices, first: Indices, last: Indices
) -> Flags:
    to_first, to_last, from_first, from_last = (
        start[row, first],
        start[row, last],
        end[row, first],
        end[row, last],
    )
    price = to_first + trunk[first, last] + from_last
    one_hub = np.minimum(to_first + trunk[first, first] + from_first, to_last + trunk[last, last] + from_last)
    return (first == last) | (price < one_hub) & (price <= to_last + trunk[last, first] + from_first)


def cheapest_by_pair(network: Network, prices: RoutePrices) -> Floats:
    """Gives the least price of any route of each pair, which is infinite for a pair that has none."""
    cheapest = np.full(len(network.demand), np.inf)
    if network.mode.door_to_door:
        routes = _direct_routes(network)
        cheapest[routes.pair] = prices.leg(routes)
    else:
        for pairs, start, _, _, onward in stages(network, prices):
            cheapest[pairs] = (start + onward).min(axis=1, initial=np.inf)
    return cheapest - prices.credit


def good_routes(
    network: Network,
    prices: RoutePrices,
    levels: Floats,
    firsts: int,
    lasts: int,
    most_needed_kg: Floats | None = None,
) -> Routes:
    """Lists each pair's best few first hubs at these levels, each with its best few last hubs.

    From station to site, `most_needed_kg` leaves out the routes whose lead time needs more kg on their leg.
    """
    limits = np.full((network.stations, network.size), 1e100) if most_needed_kg is None else most_needed_kg

    def is_allowed(routes: Routes) -> Flags:
        return least_leg_kg(network, routes) <= np.minimum(limits[routes.sender, routes.last], 1e100)

    if network.mode.door_to_door:
        routes = _in_time(network, _direct_routes(network))
        return routes.take(is_allowed(routes))
    sites, found = np.flatnonzero(network.may_open), [np.zeros((3, 0), dtype=np.intp)]
    open_legs = prices._replace(
        leg=lambda to: np.where(limits[to.sender, to.last] < 0, np.inf, prices.leg(to))
    )
    for pairs, start, trunk, end, onward in stages(network, open_legs):
        price = start + onward - prices.credit[pairs, None]
        level = levels.reshape(-1, network.size)[network.situation_of_pair(pairs[0]), sites]
        row, first = _lowest(np.where(price < 0, np.maximum(level, 0.05) * price, price), firsts)
        onward = trunk[first] + end[row]
        if network.mode.max_lead_time is not None:
            onward[~is_allowed(make_routes(network, pairs[row, None], sites[first, None], sites))] = np.inf
        which, last = _lowest(onward, lasts)
        found.append(np.stack([pairs[row[which]], sites[first[which]], sites[last]]))
    return _in_time(network, make_routes(network, *np.concatenate(found, axis=1)))


def _lowest(table: Floats, count: int) -> tuple[Indices, Indices]:
    """Gives the rows and columns of each row's `count` lowest entries, as far as they are finite."""
    if count == 1:
        columns = table.argmin(axis=1)[:, None]
    else:
        columns = np.argpartition(table, min(count, table.shape[1]) - 1, axis=1)[:, :count]
    rows, position = np.nonzero(np.isfinite(np.take_along_axis(table, columns, axis=1)))
    return rows, columns[rows, position]


def useful_empty_legs(network: Network, flows: Sequence[Flows]) -> Flags:
    """Marks, from station to site, the legs that an optimal plan's empty trips may need."""
    usable = np.isfinite(network.trunk.km) & network.may_open & network.may_open[:, None]
    np.fill_diagonal(usable, False)
    usable = usable[network.site_of] & network.mode.repositioning
    if not network.direct_is_best:
        return usable
    stations = np.arange(network.stations)
    receives = np.isin(stations, np.concatenate([flow.receiver for flow in flows]))
    sends = np.isin(stations, np.concatenate([flow.sender for flow in flows]))
    return usable & receives[:, None] & sends.reshape(-1, network.size)[network.situation_of]


def _direct_routes(network: Network) -> Routes:
    pairs = network.pairs_to_serve
    routes = make_routes(network, pairs, network.origin[pairs], network.destination[pairs])
    return routes.take(network.loaded_allowed[routes.first, routes.last])


class Stages(NamedTuple):
    """These are the prices of a kg for a block of pairs, with a column for each site that may open."""

    pairs: Indices
    collection: Floats  # a row for each pair
    trunk: Floats  # a row for each site
    distribution: Floats
    onward: Floats  # the cheapest trunk and distribution legs from a first hub


def stages(network: Network, prices: RoutePrices, ceiling: Floats | None = None) -> Iterator[Stages]:
    """It leaves out the tolls and the credit, and the pairs that have no route under their ceiling."""
    sites, served = np.flatnonzero(network.may_open), network.pairs_to_serve
    allowed = network.loaded_allowed[np.ix_(sites, sites)]
    for situation in range(len(network.situations) if len(sites) else 0):
        pairs = served[network.situation_of_pair(served) == situation]
        legs = flows_from(network, situation * network.size + sites[:, None], sites)
        trunk = np.where(allowed, prices.leg(legs), np.inf)
        collection = access_cost(network.collection.km[:, sites], prices.collection[situation])
        destinations, row = np.unique(network.destination[pairs], return_inverse=True)
        distribution = access_cost(
            network.distribution.km[np.ix_(sites, destinations)].T, prices.distribution[situation]
        )
        onward, origin = min_plus(distribution, trunk.T), network.origin[pairs]
        if ceiling is not None:
            blocks = _blocks(np.arange(len(pairs)), len(sites))
            least = [(collection[origin[block]] + onward[row[block]]).min(axis=1) for block in blocks]
            kept = np.concatenate([np.zeros(0), *least]) < ceiling[pairs]
            pairs, origin, row = pairs[kept], origin[kept], row[kept]
        for block in _blocks(np.arange(len(pairs)), len(sites)):
            yield Stages(
                pairs[block], collection[origin[block]], trunk, distribution[row[block]], onward[row[block]]
            )


def access_cost(km: Floats, rate: float) -> Floats:
    """Gives the cost of a kg, which stays infinite on forbidden legs even at a rate of 0."""
    allowed = np.isfinite(km)
    return np.where(allowed, rate * np.where(allowed, km, 0.0), np.inf)


def least_leg_kg(network: Network, routes: Routes) -> Floats:
    """Gives the kg that each route's trunk leg needs to meet `max_lead_time`; infinite if none will do."""
    mode = network.mode
    if mode.max_lead_time is None:
        return np.zeros(len(routes))
    spare = mode.max_lead_time - (
        network.collection.minutes[network.origin[routes.pair], routes.first]
        + network.trunk.minutes[routes.first, routes.last]
        + network.distribution.minutes[routes.last, network.destination[routes.pair]]
    )
    waiting_kg = max(0.0, mode.pooling - 1) / (2 if network.scenario.pooling_wait == "mean_parcel" else 1)
    minutes = 60 * network.situations.hours[network.situation_of_pair(routes.pair)]
    needed = (routes.first != routes.last) * waiting_kg * minutes / np.maximum(spare, 1e-12)
    return np.where(spare >= -1e-9, needed, np.inf)


def _in_time(network: Network, routes: Routes) -> Routes:
    if network.mode.max_lead_time is None:
        return routes
    offered = network.demand if network.mode.door_to_door else network.by_pair(network.situations.offered_kg)
    most_kg = offered[routes.pair] * network.level_cap[routes.sender]
    return routes.take(least_leg_kg(network, routes) <= most_kg * (1 + 1e-9))


def _blocks(items: Indices, width: int) -> Iterator[Indices]:
    step = max(1, _BLOCK_CELLS // max(width, 1))
    return (items[start : start + step] for start in range(0, len(items), step))
