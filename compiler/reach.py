"""How many routes there are, and the most that they can carry and cost, without listing them."""

import numpy as np

from compiler.network import Network, build_network
from dsl.scenario import Floats, Mode, Scenario


def routes_by_pair(network: Network) -> Floats:
    """How many routes within range each pair has, over the sites that may open."""
    demand = network.scenario.demand
    usable = network.loaded_allowed & network.may_open & network.may_open[:, None]
    if network.mode.door_to_door:
        counts = usable[demand.origin, demand.destination].astype(float)
    else:
        origins, origin_row = np.unique(demand.origin, return_inverse=True)
        onward = np.isfinite(network.collection.km[origins]).astype(np.float32) @ usable.astype(np.float32)
        last_legs = np.isfinite(network.distribution.km).T
        counts = np.zeros(len(demand))
        for start in range(0, len(demand), 4096):
            block = slice(start, start + 4096)
            counts[block] = (onward[origin_row[block]] * last_legs[demand.destination[block]]).sum(
                axis=1, dtype=float
            )
    return counts if network.least_kg is None else counts * (network.least_kg > 0)


def count_routes(network: Network) -> int:
    return int(routes_by_pair(network).sum())


def reachable_kg(network: Network) -> float:
    return float(network.demand[routes_by_pair(network) > 0].sum())


def most_kg(network: Network) -> float:
    """No plan carries more than all that is within range, at the highest level."""
    return reachable_kg(network) * float(network.level_cap.max(initial=0.0))


def falls_short(network: Network) -> bool:
    """Whether ranges and level caps alone rule out every plan."""
    if (
        network.least_kg is not None
        and (
            network.least_kg
            > (routes_by_pair(network) > 0) * network.demand * network.level_cap.max() * (1 + 1e-6)
        ).any()
    ):
        return True
    return most_kg(network) < network.required_kg * (1 - 1e-6)


def most_a_plan_needs(network: Network) -> float:
    """If there is any plan, one costs less than this. So a higher bound proves that there is none.

    It carries everything on the dearest legs, and sends each vehicle back empty through every hub.
    """
    cost, kg, hubs = network.cost, network.demand.sum(), network.max_hubs
    trips = kg / network.mode.pooling
    waiting = hubs * network.queue.value(network.level_cap).max()
    fleet = waiting + (hubs + 1) * trips * network.busy_days.max() + 1
    a_kg = cost.trunk_kg.max()
    for rate, legs in (
        (cost.collection_kg_km, network.collection),
        (cost.distribution_kg_km, network.distribution),
    ):
        a_kg += rate * legs.km.max(where=np.isfinite(legs.km), initial=0.0)
    building = (cost.hub + cost.apron * network.most_aprons).sum()
    total = cost.vehicle * fleet + building + kg * a_kg + hubs * trips * cost.empty_trip.max()
    return 1.01 * float(total) + 1


def reachable_share(scenario: Scenario, mode: Mode) -> float:
    """The share of demand that has a route within range, were every site open."""
    return reachable_kg(build_network(scenario, mode)) / float(scenario.demand.kg_per_day.sum())
