"""Tiny networks, random nodes of them, and the global solver's optimum for each."""

from dataclasses import replace
from functools import cache

import numpy as np

from compiler.network import build_network
from tests.oracle.extended import extended, unsteady
from tests.oracle.optima import optimum
from tests.oracle.physics import Ground
from tests.oracle.tiny import MODE, tiny
from tests.oracle.trials import known

# Those beyond the paper's model use every feature between them, as the tests of `auto` show.
SEEDS = {tiny: range(24), extended: [6, 22, 31, 136, 311], unsteady: [0, 4, 8, 43, 113, 170, 311, 464]}
TIMED_SEEDS, RENTED_SEEDS = [1, 2, 3, 4, 8, 24, 29, 30, 31, 32], [1, 2, 3, 8, 12]


def whole_of(network):
    return replace(build_network(network.scenario, network.mode), least_kg=network.least_kg)


def optimum_within(network):
    ids, count = np.array(network.sites.ids), len(network.situations)
    *on_duty, fleet = np.transpose(network.vehicle_bounds).tolist()
    node = {"opened": ids[network.must_open].tolist(), "on_duty": on_duty, "fleet": fleet}
    if not network.mode.door_to_door:
        node["closed"] = ids[~network.may_open].tolist()
    if network.min_hubs or network.max_hubs != whole_of(network).max_hubs:
        node["hubs"] = [network.min_hubs, network.max_hubs]
    if network.least_kg is not None:
        pairs = Ground(network.scenario, MODE).demand
        node["owed"] = [
            {pair: kg for pair, kg in zip(pairs, row, strict=True) if kg}
            for row in network.least_kg.reshape(count, -1).tolist()
        ]
    if network.level_range is not None:
        ranges = np.transpose(network.level_range).reshape(count, -1, 2).tolist()
        node["levels"] = [dict(zip(network.sites.ids, row, strict=True)) for row in ranges]
    return optimum(network.scenario, MODE, **node)


@cache
def nodes_with_a_plan(draw, seed, following=False):
    """The whole network and random nodes, each with its optimum. A follower owes most pairs some kg."""
    (scenario, best), dice = known(seed, draw), np.random.default_rng(seed)
    if best.infeasible:
        return []
    whole = build_network(scenario, scenario.modes[MODE])
    pairs = len(whole.demand)
    owed = whole.demand * dice.uniform(0.05, 0.65, pairs) * (dice.random(pairs) < 0.8)
    if following:
        whole = replace(whole, least_kg=owed)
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
    """The best plan's hubs, with random ranges of levels near its own, and random ranges of vehicles."""
    levels = np.array([own.get(site, 0.0) for own in best.levels for site in whole.sites.ids])
    is_open = np.isin(whole.sites.ids, list(best.levels[0]))
    leaf = whole if whole.mode.door_to_door else whole.with_hubs(is_open)
    ends = np.sort(levels + dice.normal([[-0.1], [0.1]], 0.08, (2, len(levels))), axis=0)
    floor, cap = np.clip(ends, 0, whole.level_cap)
    fleet, room = float(dice.integers(6)), dice.choice([3, np.inf])
    on_duty = dice.integers(fleet + 1, size=len(best.levels))
    least = np.append(on_duty, fleet)
    most = np.append(on_duty + room + dice.integers(fleet - on_duty + 1), fleet + room)
    return leaf.with_levels(floor * leaf.may_open[whole.site_of], cap).with_vehicles(least, most)
