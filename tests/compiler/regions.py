"""Tiny networks, random regions of them, and the global solver's optimum for each."""

from functools import cache

import numpy as np

from compiler.network import build_network
from tests.solver.oracle import optimum
from tests.solver.tiny import MODE
from tests.solver.trials import known


def optimum_within(network):
    ids = np.array(network.sites.ids)
    closed = () if network.mode.door_to_door else ids[~network.may_open].tolist()
    return optimum(network.scenario, MODE, opened=ids[network.must_open].tolist(), closed=closed)


@cache
def regions_with_a_plan(seed):
    """The whole network and, where it has a choice of hubs, a random region: each with its optimum."""
    scenario, best = known(seed)
    if best.infeasible:
        return []
    whole = build_network(scenario, scenario.modes[MODE])
    if whole.is_decided:
        return [(whole, best)]
    fate = np.random.default_rng(seed).choice(3, whole.size, p=[0.55, 0.2, 0.25]) * whole.is_free
    region = whole.within(whole.must_open | (fate == 1), whole.may_open & (fate != 2))
    within = optimum_within(region)
    return [(whole, best)] + [(region, within)] * (not within.infeasible)
