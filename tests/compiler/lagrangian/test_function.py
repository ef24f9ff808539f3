"""The Lagrangian function is a lower bound at any allowed multipliers, not just those of an ascent."""

import numpy as np
import pytest
from pytest import approx

from compiler.lagrangian.dual import Dual
from compiler.lagrangian.function import LagrangianFunction
from compiler.network.routes import all_routes
from compiler.rules.rulebook import Rulebook
from compiler.tuning import AscentSettings
from runtime.solving.auto.splitting import bounds_if_flipped
from tests.compiler.multipliers import ascended, random_multipliers
from tests.compiler.nodes import SEEDS, nodes_with_a_plan, optimum_within, whole_of
from tests.oracle.tiny import tiny
from tests.oracle.trials import not_above


def check_random_multipliers(draw, seeds, draws=10, following=False):
    """Gives how near each node's highest value came to its optimum."""
    nearness = []
    for seed in seeds:
        dice = np.random.default_rng(seed)
        for network, best in nodes_with_a_plan(draw, seed, following):
            dual = Dual(Rulebook(whole_of(network)), AscentSettings(few_hubs=6 * (seed % 2)))
            solved = ascended(network, 1.1 * best.upper + 1)
            everything, values = LagrangianFunction(dual, network, all_routes(network)), [solved.bound]
            for _ in range(draws):
                multipliers = random_multipliers(everything, solved.multipliers, dice)
                listed = LagrangianFunction(
                    dual,
                    network,
                    dual.paying_routes(network, multipliers),
                    multipliers.compact().links(dual.layout)[0],
                )
                kept = multipliers.over(listed.keys)
                values += [everything.evaluate(multipliers.vector).value, listed.evaluate(kept.vector).value]
                unlisted_too = everything.evaluate(kept.over(everything.keys).vector).value
                assert values[-1] == approx(unlisted_too, abs=1e-6), f"a paying route is missed: seed {seed}"
            assert not_above(max(values), best.upper), f"invalid bound: seed {seed}"
            assert network.level_range is not None or best.upper < dual.most_a_plan_needs()
            nearness.append(max(values[1:]) / max(best.upper, 1e-9))
    return nearness


@pytest.mark.parametrize("following", [False, True])
@pytest.mark.parametrize("draw", SEEDS)
def test_no_allowed_multipliers_give_a_value_above_the_optimum(draw, following):
    nearness = check_random_multipliers(draw, SEEDS[draw], following=following)
    assert sum(near > 0.9 for near in nearness) >= (5 if draw is tiny else 2)


@pytest.mark.parametrize("draw", SEEDS)
def test_no_count_of_vehicles_is_cheaper_than_their_part_of_the_value(draw):
    """In a tiny fleet, the slack of rounding up to whole vehicles would hide an error in their price."""
    for seed in SEEDS[draw]:
        dice = np.random.default_rng(seed)
        for network, best in nodes_with_a_plan(draw, seed):
            solved = ascended(network, 1.1 * best.upper + 1)
            function, dual = solved.function, solved.function.dual
            vector = random_multipliers(function, solved.multipliers, dice).vector
            prices = dual.rulebook.vehicles.reduced_costs(vector[dual.layout.rules])
            cheapest = (prices * np.minimum(network.vehicle_bounds, 1000)).min(axis=0).sum()
            assert function.vehicles.value(vector) == approx(cheapest, abs=1e-5), f"seed {seed}"


def test_a_queue_that_is_overstated_is_caught(monkeypatch):
    honest = Dual.__init__

    def overstated(dual, *arguments):
        honest(dual, *arguments)
        dual.levels.basis[-2] *= 1.3

    check_random_multipliers(tiny, range(4), draws=1)  # so that no ascent is cached with the fault in it
    monkeypatch.setattr(Dual, "__init__", overstated)
    with pytest.raises(AssertionError, match="invalid bound"):
        check_random_multipliers(tiny, range(4))


def test_a_list_that_misses_paying_routes_is_caught(monkeypatch):
    honest = Dual.paying_routes
    check_random_multipliers(tiny, range(4), draws=1)
    monkeypatch.setattr(Dual, "paying_routes", lambda *arguments: honest(*arguments, margin=-0.5))
    with pytest.raises(AssertionError, match="a paying route is missed"):
        check_random_multipliers(tiny, range(4))


@pytest.mark.parametrize("draw", SEEDS)
def test_a_flipped_sites_bound_is_the_lagrangian_value_with_that_site_forced(draw):
    raised = 0
    for seed in SEEDS[draw]:
        for network, best in nodes_with_a_plan(draw, seed):
            if network.is_decided or network.must_open.sum() >= network.max_hubs:
                continue
            evaluation = ascended(network, 1.1 * best.upper + 1).evaluation
            values, is_open = evaluation.sites.site_values, evaluation.sites.is_open
            flipped, constant = (
                bounds_if_flipped(network, evaluation),
                evaluation.value - values[is_open].sum(),
            )
            for site in np.flatnonzero(network.is_free):
                must_open, may_open = network.must_open.copy(), network.may_open.copy()
                must_open[site] = may_open[site] = not is_open[site]
                others = sorted(np.minimum(values[may_open & ~must_open], 0))
                spare = others[: network.max_hubs - must_open.sum()]
                assert flipped[site] == approx(constant + values[must_open].sum() + sum(spare), abs=1e-6)
                if flipped[site] > best.upper:
                    raised += 1
                    assert not_above(flipped[site], optimum_within(network.within(must_open, may_open)).upper)
    assert raised >= (5 if draw is tiny else 1)
