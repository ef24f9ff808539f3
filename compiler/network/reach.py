"""How many routes there are, and the most that they can carry, without listing them."""

import numpy as np

from compiler.kernels import min_plus
from compiler.network.arrays import Network, build_network
from dsl.scenario import Floats, Mode, Scenario


def routes_by_pair(network: Network) -> Floats:
    """Counts each pair's routes within range, over the sites that may open."""
    demand, sites = network.scenario.demand, np.flatnonzero(network.may_open)
    if network.mode.door_to_door:
        counts = network.loaded_allowed[demand.origin, demand.destination].astype(float)
    else:
        usable = network.loaded_allowed[np.ix_(sites, sites)].astype(np.float32)
        onward = np.isfinite(network.collection.km[:, sites]).astype(np.float32) @ usable
        last_legs = np.isfinite(network.distribution.km[sites]).T
        counts = np.zeros(len(demand))
        for start in range(0, len(demand), 4096):
            block = slice(start, start + 4096)
            ways = onward[demand.origin[block]] * last_legs[demand.destination[block]]
            counts[block] = ways.sum(axis=1, dtype=float)
    by_pair = np.zeros(len(network.demand))
    by_pair[network.pairs_to_serve] = counts[network.pairs_to_serve % len(demand)]
    return by_pair


def count_routes(network: Network) -> int:
    return int(routes_by_pair(network).sum())


def reachable_kg(network: Network) -> Floats:
    """Gives each pair's demand, or 0 where it has no route within range."""
    return network.demand * (routes_by_pair(network) > 0)


def timely_kg(network: Network) -> Floats:
    """Gives each pair's demand, or 0 where even a batch that fills at once cannot meet `max_lead_time`."""
    if network.mode.max_lead_time is None:
        return reachable_kg(network)
    sites, demand = np.flatnonzero(network.may_open), network.scenario.demand
    trunk = np.where(network.loaded_allowed, network.trunk.minutes, np.inf)
    if network.mode.door_to_door:
        fastest = trunk
    else:
        to_last_hub = min_plus(network.collection.minutes[:, sites], trunk[np.ix_(sites, sites)])
        fastest = min_plus(to_last_hub, network.distribution.minutes[sites])
    in_time = fastest[demand.origin, demand.destination] <= network.mode.max_lead_time * (1 + 1e-6)
    return reachable_kg(network) * np.tile(in_time, len(network.situations))


def share_within_reach(network: Network) -> float:
    """Gives the share of demand that has a route within range, in the forecast where that is least."""
    situations = network.situations
    reached = situations.by_forecast(reachable_kg(network).reshape(situations.kg.shape).sum(axis=1))
    offered = situations.by_forecast(situations.offered_kg)
    return float((reached[offered > 0] / offered[offered > 0]).min(initial=1.0))


def reachable_share(scenario: Scenario, mode: Mode) -> float:
    """Gives the share of demand that would have a route, were every site open."""
    return share_within_reach(build_network(scenario, mode))


def largest_share(network: Network) -> float:
    """No plan carries more than all that is within range, at the highest level."""
    return share_within_reach(network) * float(network.level_cap.max(initial=0.0))


def falls_short(network: Network) -> bool:
    """Says whether ranges, travel times and level caps alone rule out every plan."""
    most_kg = timely_kg(network) * network.level_cap.max(initial=0.0) * (1 + 1e-6)
    in_period = most_kg.reshape(network.situations.kg.shape).sum(axis=1)
    return bool(
        (network.situations.by_forecast(in_period) < network.owed_kg).any()
        or (in_period < network.owed_kg_in_period).any()
        or (network.least_kg is not None and (most_kg < network.least_kg).any())
    )
