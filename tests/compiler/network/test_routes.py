"""Route lists and counts, against plain enumeration."""

import numpy as np
import pytest
import scipy.sparse as sp
from pytest import approx

from compiler.network import build_network
from compiler.network.reach import count_routes, reachable_share
from compiler.network.routes import all_routes, cheapest_by_pair, routes_under
from compiler.rules.rulebook import Rulebook
from dsl.scenario import CostTerm, HubRules
from tests.oracle.physics import Ground
from tests.oracle.tiny import MODE, tiny, with_mode


def plain(seed, **changes):
    """A tiny scenario whose routes are limited by ranges and distance tables alone."""
    scenario = tiny(seed, sites=(3, 7), pairs=(4, 15))
    same_hub = scenario.modes[MODE].hubs.same_hub_routes
    scenario = with_mode(scenario, max_lead_time=None, hubs=HubRules(same_hub_routes=same_hub), **changes)
    return build_network(scenario, scenario.modes[MODE]), Ground(scenario, MODE)


def by_id(network, ground, routes):
    pairs, ids = list(ground.demand), network.sites.ids
    return [
        (pairs[pair][0], ids[first], ids[last], pairs[pair][1])
        for pair, first, last in zip(routes.pair, routes.first, routes.last, strict=True)
    ]


def test_the_listed_and_counted_routes_are_just_the_allowed_ones():
    for seed in range(60):
        network, ground = plain(seed)
        allowed = ground.routes()
        assert sorted(by_id(network, ground, all_routes(network))) == sorted(allowed)
        assert count_routes(network) == len(allowed)
        reached = sum(ground.demand[pair] for pair in {route[::3] for route in allowed})
        assert reachable_share(network.scenario, network.mode) == approx(
            reached / sum(ground.demand.values())
        )


@pytest.mark.parametrize("block_cells", [7, 1_000_000])
def test_pricing_finds_every_route_under_its_pairs_ceiling(block_cells, monkeypatch):
    monkeypatch.setattr("compiler.network.routes._BLOCK_CELLS", block_cells)
    costs = {"in": CostTerm("collection_kg_km", 2.0), "out": CostTerm("distribution_kg_km", 0.5)}
    for seed in range(60):
        network, ground = plain(seed, costs=costs)
        dice, ids, pairs = np.random.default_rng(seed), network.sites.ids, list(ground.demand)
        leg_price, ceiling = dice.normal(0, 5, (len(ids), len(ids))), dice.uniform(0, 25, len(pairs))
        prices = {
            (o, i, j, d): 2 * legs[0][0] + leg_price[ids.index(i), ids.index(j)] + 0.5 * legs[2][0]
            for (o, i, j, d), legs in ground.routes().items()
        }
        priced = Rulebook(network).cost.for_routes._replace(
            leg=lambda to, table=leg_price: table[to.first, to.last]
        )
        under = [route for route, price in prices.items() if price < ceiling[pairs.index(route[::3])]]
        assert sorted(by_id(network, ground, routes_under(network, priced, ceiling))) == sorted(under)
        least = [min((prices[r] for r in prices if r[::3] == pair), default=np.inf) for pair in pairs]
        assert cheapest_by_pair(network, priced) == approx(least)


def test_a_toll_is_paid_once_at_each_site_that_a_route_uses():
    for seed in range(60):
        network, ground = plain(seed, costs={"trunk": CostTerm("trunk_kg_km", 1.0)})
        if network.mode.door_to_door:
            continue
        dice, ids, pairs = np.random.default_rng(seed), network.sites.ids, list(ground.demand)
        tolls = dice.exponential(5, (len(pairs), len(ids))) * (dice.random((len(pairs), len(ids))) < 0.5)
        ceiling, may_open = dice.uniform(0, 20, len(pairs)), dice.random(len(ids)) < 0.8
        under = []
        for (o, i, j, d), legs in ground.routes().items():
            pair, sites = pairs.index((o, d)), [*{ids.index(i), ids.index(j)}]
            if may_open[sites].all() and legs[1][0] + tolls[pair, sites].sum() < ceiling[pair]:
                under.append((o, i, j, d))
        priced = Rulebook(network).cost.for_routes._replace(tolls=sp.csr_array(tolls))
        listed = routes_under(network.within(network.must_open & may_open, may_open), priced, ceiling)
        assert sorted(by_id(network, ground, listed)) == sorted(under)
