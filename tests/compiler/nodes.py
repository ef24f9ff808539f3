"""Tiny networks, random nodes of them, and the global solver's optimum for each."""

from functools import cache
from types import SimpleNamespace

import numpy as np

from compiler.network import build_network
from tests.oracle.optima import optimum
from tests.oracle.tiny import MODE
from tests.oracle.trials import known


def whole_of(network):
    return build_network(network.scenario, network.mode, network.least_kg)


def optimum_within(network):
    ids, points, demand = np.array(network.sites.ids), network.scenario.points.ids, network.scenario.demand
    leader = None
    if network.least_kg is not None:
        owed = zip(demand.origin, demand.destination, network.least_kg.tolist(), strict=True)
        routes = [
            SimpleNamespace(origin=points[o], destination=points[d], kg_per_day=kg) for o, d, kg in owed if kg
        ]
        leader = SimpleNamespace(routes=routes, situations=())
    levels = network.level_range and dict(
        zip(network.sites.ids, np.transpose(network.level_range).tolist(), strict=True)
    )
    closed = () if network.mode.door_to_door else ids[~network.may_open].tolist()
    return optimum(
        network.scenario,
        MODE,
        leader=leader,
        opened=ids[network.must_open].tolist(),
        closed=closed,
        levels=[levels] if levels else (),
        fleet=[ends[-1] for ends in network.vehicle_bounds],
    )


@cache
def nodes_with_a_plan(seed, following):
    """The whole network and random nodes, each with its optimum. A follower owes most pairs some kg."""
    (scenario, best), dice = known(seed), np.random.default_rng(seed)
    if best.infeasible:
        return []
    demand = scenario.demand.kg_per_day
    owed = demand * dice.uniform(0.05, 0.65, len(demand)) * (dice.random(len(demand)) < 0.8)
    whole = build_network(scenario, scenario.modes[MODE], owed if following else None)
    found = [(whole, optimum_within(whole) if following else best)]
    fate = dice.choice(3, whole.size, p=[0.55, 0.2, 0.25]) * whole.is_free
    if fate.any():
        node = whole.within(whole.must_open | (fate == 1), whole.may_open & (fate != 2))
        found.append((node, optimum_within(node)))
    if not following:
        leaf = _around(whole, best, dice)
        found.append((leaf, optimum_within(leaf)))
    return [(network, best) for network, best in found if not best.infeasible]


def _around(whole, best, dice):
    """The best plan's hubs, with random ranges of levels near its own, and a random range of the fleet."""
    levels = np.array([best.levels[0].get(site, 0.0) for site in whole.sites.ids])
    leaf = (
        whole if whole.mode.door_to_door else whole.with_hubs(np.isin(whole.sites.ids, list(best.levels[0])))
    )
    ends = np.clip(
        np.sort(levels + dice.normal([[-0.1], [0.1]], 0.08, (2, whole.size)), axis=0), 0, whole.level_cap
    )
    least = float(dice.integers(6))
    return leaf.with_levels(ends[0] * leaf.may_open, ends[1]).with_vehicles(
        np.full(2, least), np.full(2, least + dice.choice([3, np.inf]))
    )
