"""Under a lead-time cap with pooling, the Lagrangian value is a bound however short the list of routes."""

from functools import cache

import numpy as np
import pytest

from compiler.lagrangian.function import LagrangianFunction
from compiler.network import build_network
from compiler.network.routes import all_routes
from tests.compiler.multipliers import ascended, random_multipliers
from tests.compiler.nodes import TIMED_SEEDS, nodes_with_a_plan
from tests.oracle.stressed import timed
from tests.oracle.tiny import MODE, with_mode
from tests.oracle.trials import not_above


def over_all_routes(dual, network):
    return LagrangianFunction(dual, network, all_routes(network), margin=np.inf)


def value_at(function, multipliers):
    return function.evaluate(multipliers.over(function.keys).vector).value


@pytest.mark.parametrize("following", [False, True])
def test_no_allowed_multipliers_give_a_value_above_the_optimum(following):
    near = 0
    for seed in TIMED_SEEDS:
        dice = np.random.default_rng(seed)
        for network, best in nodes_with_a_plan(timed, seed, following):
            solved = ascended(network, 1.1 * best.upper + 1, "short_lists")
            everything = over_all_routes(solved.function.dual, network)
            tried = [random_multipliers(everything, solved.multipliers, dice) for _ in range(10)]
            highest = max(value_at(everything, multipliers) for multipliers in tried)
            assert not_above(max(solved.bound, highest), best.upper), f"invalid bound: seed {seed}"
            near += highest > 0.9 * best.upper
    assert near >= 5


@cache
def crowded(seed):
    """Here a leg needs the kg of several pairs, so that some which lose are worth taking."""
    scenario = timed(seed, pairs=(14, 18))
    scenario = with_mode(scenario, pooling=3 * scenario.modes[MODE].pooling)
    return build_network(scenario, scenario.modes[MODE])


def check_short_lists(overcharge):
    """Gives how often the filler lowered the value."""
    filled = 0
    for seed in (2, 8, 12, 24, 30, 31):
        network, dice = crowded(seed), np.random.default_rng(seed)
        solved = ascended(network, np.inf, "short_lists")
        dual, everything = solved.function.dual, over_all_routes(solved.function.dual, network)
        assert not_above(solved.evaluation.value, value_at(everything, solved.multipliers)), seed
        for margin in [0, 0.1, 1] * 5:
            multipliers = random_multipliers(everything, solved.multipliers, dice)
            routes = dual.paying_routes(network, multipliers, margin)
            links = multipliers.compact().links(dual.layout)[0]
            listed = LagrangianFunction(dual, network, routes, links, margin + overcharge)
            value, over_all = (value_at(one, multipliers.over(listed.keys)) for one in (listed, everything))
            assert value <= over_all + 1e-6 * (1 + abs(over_all)), f"a filler is missed: seed {seed}"
            filled += value < over_all - 1e-3
    return filled


def test_a_short_list_gives_no_more_than_the_whole():
    assert check_short_lists(overcharge=0) >= 10


def test_a_list_that_overcharges_for_unlisted_fillers_is_caught():
    with pytest.raises(AssertionError, match="a filler is missed"):
        check_short_lists(overcharge=3)
