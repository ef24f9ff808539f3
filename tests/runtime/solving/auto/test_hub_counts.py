"""Nodes that limit the count of hubs, and the hub median problem, against every set of hubs."""

import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from pytest import approx

from compiler.lagrangian.function import LagrangianFunction
from compiler.network import build_network
from compiler.network.routes import all_routes
from compiler.rules.rulebook import Rulebook
from dsl.scenario import CostTerm, Queue
from runtime.solving.auto.splitting import bounds_if_flipped
from tests.compiler.multipliers import ascended, random_multipliers
from tests.compiler.nodes import RENTED_SEEDS, optimum_within
from tests.oracle.exact import Optimum
from tests.oracle.physics import Ground
from tests.oracle.stressed import median, rented
from tests.oracle.tiny import MODE, with_mode
from tests.oracle.trials import judge, not_above, solved


def network_of(scenario):
    return build_network(scenario, scenario.modes[MODE])


def hub_sets(node):
    sets = np.array([*product((False, True), repeat=node.size)])
    counts = sets.sum(axis=1)
    fits = ((node.must_open <= sets) & (sets <= node.may_open)).all(axis=1)
    return sets[fits & (node.min_hubs <= counts) & (counts <= node.max_hubs)]


def median_optimum(node):
    """Tries each set of hubs, and sends each pair by its cheapest route over them."""
    ground, least = Ground(node.scenario, MODE), math.inf
    rate = {per: term.rate for per, term in ground.mode.costs.items()}
    rates = [rate[f"{leg}_kg_km"] for leg in ("collection", "trunk", "distribution")]
    prices = {route: np.dot(rates, [km for km, _ in legs]) for route, legs in ground.routes().items()}
    for is_open in hub_sets(node):
        hubs, best = set(np.array(node.sites.ids)[is_open]), dict.fromkeys(ground.demand, math.inf)
        for (o, i, j, d), price in prices.items():
            if i in hubs and j in hubs:
                best[o, d] = min(best[o, d], price)
        least = min(
            least, rate.get("hub", 0) * len(hubs) + sum(kg * best[pair] for pair, kg in ground.demand.items())
        )
    return least


def random_node(whole, dice):
    """Some sites are decided, and the count of hubs has a range that some choice meets."""
    while True:
        fate = dice.choice(3, whole.size, p=[0.7, 0.15, 0.15]) * whole.is_free
        node = whole.within(whole.must_open | (fate == 1), whole.may_open & (fate != 2))
        node = node.with_hub_count(*sorted(dice.integers(whole.max_hubs + 1, size=2).tolist()))
        if len(hub_sets(node)):
            return node


@pytest.mark.parametrize("seed", range(12))
def test_a_hub_median_is_solved_to_the_cost_of_the_best_set_of_hubs(seed):
    scenario = median(seed, sites=(5, 7), pairs=(10, 18))
    network = network_of(scenario)
    best = Optimum(*[median_optimum(network)] * 2)
    assert Rulebook(network).is_hub_median
    judge(scenario, solved(scenario, shortcut="prices"), best)


@pytest.mark.parametrize(
    "change",
    [
        {"repositioning": True},
        {"max_lead_time": 90.0},
        {"queue": Queue()},
        {"costs": {"fleet": CostTerm("vehicle", 70.0)}},
    ],
)
def test_no_route_is_dominated_where_more_than_its_own_cost_speaks_for_it(change):
    assert not Rulebook(network_of(with_mode(median(0), **change))).is_hub_median
    assert not Rulebook(network_of(replace(median(0), market_share=0.9))).is_hub_median


def test_narrowing_keeps_the_optimum_and_the_bound_stays_under_it():
    tight = narrowed = 0
    for seed in range(40):
        whole, dice = network_of(median(seed)), np.random.default_rng(seed)
        node = random_node(whole, dice)
        best = median_optimum(node)
        assert median_optimum(node.narrowed()) == approx(best), seed
        assert median_optimum(whole.with_hub_count(whole.hubs_needed, whole.max_hubs)) == median_optimum(
            whole
        )
        narrowed += node.narrowed().is_decided and not node.is_decided
        if best < math.inf:
            bound = ascended(node, 1.1 * best + 1).bound
            assert not_above(bound, best), seed
            tight += bound > 0.99 * best
    assert tight >= 10 and narrowed >= 3


@pytest.mark.parametrize("seed", RENTED_SEEDS)
def test_the_value_and_each_flip_are_those_of_the_best_set_of_hubs_within_the_count(seed):
    whole, dice = network_of(rented(seed)), np.random.default_rng(seed)
    node = whole.with_hub_count(3, 3 + seed % 2)
    best = optimum_within(node).upper
    found = ascended(node, 1.1 * best + 1)
    assert 0.8 * best < found.bound and not_above(found.bound, best)
    for _ in range(20):
        node = random_node(whole, dice)
        function = LagrangianFunction(found.function.dual, node, all_routes(node))
        evaluation = function.evaluate(random_multipliers(function, found.multipliers, dice).vector)
        values, is_open, sets = evaluation.sites.site_values, evaluation.sites.is_open, hub_sets(node)
        by_set = evaluation.value + sets @ values - values[is_open].sum()
        assert evaluation.value == approx(by_set.min())
        flipped = np.where(sets != is_open, by_set[:, None], np.inf).min(axis=0)
        assert bounds_if_flipped(node, evaluation)[node.is_free] == approx(flipped[node.is_free])
