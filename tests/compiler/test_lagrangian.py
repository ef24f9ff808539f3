"""The Lagrangian function is a lower bound at any allowed prices, not just those that an ascent visits."""

from functools import cache

import numpy as np
import pytest
from pytest import approx

from compiler.lagrangian.balance import Balance
from compiler.lagrangian.prices import Prices
from compiler.lagrangian.relaxation import Relaxation, fleet_price_range
from compiler.lagrangian.tariff import Tariff
from compiler.reach import most_a_plan_needs
from compiler.routes import all_routes
from compiler.schedules.auto import auto_schedule
from runtime.solving.auto.ascent import Ascent
from runtime.solving.auto.splitting import bounds_if_flipped
from runtime.solving.search import Search
from tests.compiler.regions import optimum_within, regions_with_a_plan, whole_of
from tests.oracle.trials import not_above

SEEDS = range(24)


@cache
def climbed(network, target):
    whole, options = whole_of(network), network.scenario.solve
    ascent = Ascent(Search(whole, auto_schedule(whole, options), options))
    return ascent.climb(network, ascent.first_prices, target, patience=0.05)


def random_prices(relaxation, around, dice):
    """Allowed prices: from a hair off the best ones, where an error would show, to far from them."""
    vector, spread = around.over(relaxation.keys).vector, dice.choice([0.001, 0.02, 0.3, 1.5])
    layout, size = relaxation.tariff.layout, len(vector)
    usual = np.full(size, 1 + abs(vector[layout.share]))
    usual[layout.pairs.start :] *= 30
    vector = vector * dice.lognormal(0, spread, size) + dice.normal(0, spread * usual) * (
        dice.random(size) < 0.3
    )
    vector = np.maximum(vector, relaxation.floor())
    vector[layout.balance] *= relaxation.network.mode.repositioning
    vector[layout.charging] *= relaxation.network.drain > 0
    vector[layout.parking] *= relaxation.network.has_aprons
    vector[layout.fleet] = np.clip(vector[layout.fleet], *fleet_price_range(relaxation.network))
    balance = Balance(relaxation.tariff, relaxation.network)
    balance.enforce(vector, balance.room(vector))
    return Prices(vector, relaxation.keys)


def check_random_prices(seeds, draws=15, following=False):
    """Gives how near each region's highest value came to its optimum."""
    nearness = []
    for seed in seeds:
        dice = np.random.default_rng(seed)
        for network, best in regions_with_a_plan(seed, following):
            tariff, climb = Tariff(whole_of(network)), climbed(network, 1.1 * best.upper + 1)
            everything, values = Relaxation(tariff, network, all_routes(network)), [climb.bound]
            for _ in range(draws):
                prices = random_prices(everything, climb.prices, dice)
                listed = Relaxation(tariff, network, tariff.paying_routes(network, prices))
                kept = prices.over(listed.keys)
                values += [everything.respond(prices.vector).value, listed.respond(kept.vector).value]
                unlisted_too = everything.respond(kept.over(everything.keys).vector).value
                assert values[-1] == approx(unlisted_too, abs=1e-6), f"a paying route is missed: seed {seed}"
            assert not_above(max(values), best.upper), f"invalid bound: seed {seed}"
            assert network.level_range is not None or best.upper < most_a_plan_needs(network)
            nearness.append(max(values[1:]) / max(best.upper, 1e-9))
    return nearness


@pytest.mark.parametrize("following", [False, True])
def test_no_allowed_prices_give_a_value_above_the_optimum(following):
    assert sum(near > 0.9 for near in check_random_prices(SEEDS, following=following)) >= 5


def test_a_queue_that_is_overstated_is_caught(monkeypatch):
    honest = Tariff.__init__

    def overstated(tariff, network):
        honest(tariff, network)
        tariff.levels.waiting_low = 1.3 * tariff.levels.waiting_low

    check_random_prices(SEEDS, draws=1)  # so that no ascent is cached with the fault in it
    monkeypatch.setattr(Tariff, "__init__", overstated)
    with pytest.raises(AssertionError, match="invalid bound"):
        check_random_prices(SEEDS)


def test_a_list_that_misses_paying_routes_is_caught(monkeypatch):
    honest = Tariff.paying_routes
    check_random_prices(SEEDS, draws=1)
    monkeypatch.setattr(Tariff, "paying_routes", lambda *arguments: honest(*arguments, margin=-0.5))
    with pytest.raises(AssertionError, match="a paying route is missed"):
        check_random_prices(SEEDS)


def test_a_flipped_sites_bound_is_the_lagrangian_value_with_that_site_forced():
    raised = 0
    for seed in SEEDS:
        for network, best in regions_with_a_plan(seed, False):
            if network.is_decided or network.must_open.sum() >= network.max_hubs:
                continue
            climb = climbed(network, 1.1 * best.upper + 1)
            flipped, values = bounds_if_flipped(network, climb), climb.response.site_values
            constant = climb.response.value - values[climb.response.is_open].sum()
            for site in np.flatnonzero(network.is_free):
                must_open, may_open = network.must_open.copy(), network.may_open.copy()
                must_open[site] = may_open[site] = not climb.response.is_open[site]
                spare = sorted(np.minimum(values[may_open & ~must_open], 0))[
                    : network.max_hubs - must_open.sum()
                ]
                assert flipped[site] == approx(constant + values[must_open].sum() + sum(spare), abs=1e-6)
                if flipped[site] > best.upper:
                    raised += 1
                    assert not_above(flipped[site], optimum_within(network.within(must_open, may_open)).upper)
    assert raised >= 5
