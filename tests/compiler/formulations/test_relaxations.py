"""The relaxed and the coverage models never cut off the optimum, however they are pruned and refined."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from compiler.formulations import pruning, relaxed
from compiler.formulations.coverage import coverage_model
from compiler.formulations.discretisation import first_discretisation
from compiler.formulations.relaxed import relaxed_model
from compiler.network import build_network
from compiler.network.reach import falls_short
from compiler.rules.rulebook import Rulebook
from dsl.scenario import HubRules, Queue
from runtime.solving.backends import scip
from runtime.solving.backends.task import Task
from tests.compiler.nodes import SEEDS, TIMED_SEEDS, nodes_with_a_plan
from tests.oracle.physics import Ground
from tests.oracle.stressed import timed
from tests.oracle.tiny import MODE, tiny, with_mode
from tests.oracle.trials import known, not_above

DOOR_SEEDS = [4, 80, 147]  # door to door, where the cap sets a level


def check_relaxed_models(draw, seeds):
    """Gives how many optima used a pseudo-pair."""
    used = 0
    for seed in seeds:
        dice = np.random.default_rng(seed)
        for network, best in nodes_with_a_plan(draw, seed):
            legs, rulebook = (network.stations, network.size), Rulebook(network)
            # A route's cost is net of what the fallback would have asked.
            ceilings = dice.uniform(-2 - network.fallback_rate.max(), dice.choice([3, 15, 40]), legs)
            routes, pseudo = pruning.prune(
                network, rulebook, np.where(dice.random(legs) < 0.2, np.inf, ceilings)
            )
            points = {station: dice.random(dice.integers(4)) for station in range(network.stations)}
            grid = first_discretisation(network, (), 8)
            grid = replace(grid, edges=grid.edges.adding(points, 1e-3))
            grid = grid.with_exact(dice.random(len(network.demand)) < 0.5)
            form = relaxed_model(network, rulebook, routes, pseudo, grid).model.matrix_form()
            assert not_above(scip.solve(form, Task()).bound, best.upper), f"invalid bound: seed {seed}"
            used += len(pseudo.kg) > 0
    return used


@pytest.mark.parametrize("draw", SEEDS)
def test_the_relaxed_model_is_a_bound_at_any_ceilings_bands_and_exact_pairs(draw):
    assert check_relaxed_models(draw, SEEDS[draw]) >= 0.6 * len(SEEDS[draw])


def test_it_is_one_under_lead_time_caps_with_pooling():
    check_relaxed_models(timed, TIMED_SEEDS)


def check_door_to_door_thresholds():
    for seed in DOOR_SEEDS:
        scenario, best = known(seed, timed)
        network = build_network(scenario, scenario.modes[MODE])
        assert network.mode.door_to_door
        rulebook, grid = Rulebook(network), first_discretisation(network, (), 20)
        listed = pruning.prune(network, rulebook, np.full((network.stations, network.size), np.inf))
        bound = scip.solve(relaxed_model(network, rulebook, *listed, grid).model.matrix_form(), Task()).bound
        assert not_above(bound, best.upper), f"invalid bound: seed {seed}"


def test_door_to_door_no_level_that_is_in_time_is_cut_off(monkeypatch):
    check_door_to_door_thresholds()
    honest = relaxed._lowest_levels
    monkeypatch.setattr(relaxed, "_lowest_levels", lambda *arguments: 1.02 * honest(*arguments))
    with pytest.raises(AssertionError, match="invalid bound"):
        check_door_to_door_thresholds()


def test_pseudo_pairs_with_too_little_demand_are_caught(monkeypatch):
    honest = pruning.prune

    def mean(network, rulebook, ceilings):
        routes, pseudo = honest(network, rulebook, ceilings)
        return routes, replace(pseudo, kg=pseudo.kg / 4)

    monkeypatch.setattr(pruning, "prune", mean)
    with pytest.raises(AssertionError, match="invalid bound"):
        check_relaxed_models(tiny, SEEDS[tiny])


def share_covered(network):
    coverage = coverage_model(network)
    coverage.model.add_cost(-coverage.share[0])
    return -scip.solve(coverage.model.matrix_form(), Task()).bound


@pytest.mark.parametrize("draw", SEEDS)
def test_reach_rules_out_no_node_that_has_a_plan(draw):
    for seed in SEEDS[draw]:
        for network, _ in nodes_with_a_plan(draw, seed):
            share = network.scenario.market_share
            assert not falls_short(network)
            assert not share or not_above(share, share_covered(network))


def test_the_coverage_model_finds_the_two_hubs_that_reach_most():
    short_of_all = 0
    for seed in range(24):
        scenario = tiny(seed, sites=(4, 6), pairs=(8, 14))
        if scenario.modes[MODE].door_to_door or scenario.sites.forced_open.any():
            continue
        access = replace(scenario.modes[MODE].access, range=6.0)
        scenario = with_mode(scenario, access=access, hubs=HubRules(max=2), queue=Queue(), max_lead_time=None)
        ground = Ground(scenario, MODE)
        reach = max(
            sum(
                kg
                for (o, d), kg in ground.demand.items()
                if ground.legs(o, i, j, d) or ground.legs(o, j, i, d)
            )
            for i in ground.sites
            for j in ground.sites
        )
        covered = share_covered(build_network(scenario, scenario.modes[MODE]))
        assert covered == approx(0.99 * reach / sum(ground.demand.values()), abs=1e-8)
        short_of_all += 0 < reach < sum(ground.demand.values())
    assert short_of_all >= 5
