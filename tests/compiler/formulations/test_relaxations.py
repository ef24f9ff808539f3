"""The relaxed and the coverage models never cut off the optimum, however they are pruned and refined."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from compiler.formulations import pruning
from compiler.formulations.coverage import coverage_model
from compiler.formulations.discretisation import first_discretisation
from compiler.formulations.relaxed import relaxed_model
from compiler.network import build_network
from compiler.network.reach import falls_short
from compiler.rules.rulebook import Rulebook
from dsl.scenario import HubRules, Queue
from runtime.solving.backends import scip
from runtime.solving.backends.task import Task
from tests.compiler.nodes import nodes_with_a_plan
from tests.oracle.physics import Ground
from tests.oracle.tiny import MODE, tiny, with_mode
from tests.oracle.trials import not_above

SEEDS = range(24)


def check_relaxed_models(seeds):
    """Gives how many optima used a pseudo-pair."""
    used = 0
    for seed in seeds:
        dice = np.random.default_rng(seed)
        for network, best in nodes_with_a_plan(seed, False):
            size, rulebook = network.size, Rulebook(network)
            ceilings = dice.uniform(-2, dice.choice([3, 15, 40]), (size, size))
            routes, pseudo = pruning.prune(
                network, rulebook, np.where(dice.random((size, size)) < 0.2, np.inf, ceilings)
            )
            points = {site: dice.random(dice.integers(4)) for site in range(size)}
            grid = first_discretisation(network, (), 8)
            grid = replace(grid, edges=grid.edges.adding(points, 1e-3))
            grid = grid.with_exact(dice.random(len(network.demand)) < 0.5)
            form = relaxed_model(network, rulebook, routes, pseudo, grid).model.matrix_form()
            assert not_above(scip.solve(form, Task()).bound, best.upper), f"invalid bound: seed {seed}"
            used += len(pseudo.kg) > 0
    return used


def test_the_relaxed_model_is_a_bound_at_any_ceilings_bands_and_exact_pairs():
    assert check_relaxed_models(SEEDS) >= 15


def test_pseudo_pairs_with_too_little_demand_are_caught(monkeypatch):
    honest = pruning.prune

    def mean(network, rulebook, ceilings):
        routes, pseudo = honest(network, rulebook, ceilings)
        return routes, replace(pseudo, kg=pseudo.kg / 4)

    monkeypatch.setattr(pruning, "prune", mean)
    with pytest.raises(AssertionError, match="invalid bound"):
        check_relaxed_models(SEEDS)


def most_covered(network):
    coverage = coverage_model(network)
    coverage.model.add_cost(-network.demand.sum() * coverage.share[0])
    return -scip.solve(coverage.model.matrix_form(), Task()).bound


def test_reach_rules_out_no_node_that_has_a_plan():
    for seed in SEEDS:
        for network, _ in nodes_with_a_plan(seed, False):
            assert not falls_short(network)
            assert not_above(network.owed_kg[0], most_covered(network))


def test_the_coverage_model_finds_the_two_hubs_that_reach_most():
    short_of_all = 0
    for seed in SEEDS:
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
        assert most_covered(build_network(scenario, scenario.modes[MODE])) == approx(0.99 * reach, abs=1e-6)
        short_of_all += 0 < reach < sum(ground.demand.values())
    assert short_of_all >= 5
