"""The paper's propositions, on seeded villages, against SCIP's solution of the nonlinear model."""

from functools import cache

import numpy as np
import pytest

from compiler.formulations.discretisation import Breakpoints
from compiler.formulations.published import variants
from compiler.formulations.published.formulation import secants, tangents
from compiler.network.routes import all_routes
from compiler.schedules.refinement import MidpointRefinement
from runtime.solving.backends.task import Task
from runtime.solving.checking.audit import broken_rules
from runtime.solving.checking.ledger import Ledger, Setting
from tests.runtime.solving.paper.towns import DRONE, even_breakpoints, run, search_of, town, village

QUEUES = [
    "M/M/1",
    "M/D/1",
    "{model: M/G/1, scv: 2.5}",
    "{model: M/M/c, servers: 3}",
    "{model: M/G/c, servers: 2, scv: 0.5}",
    "{model: formula, formula: exp(2 * rho) - 1 + rho^2}",
]
SEEDS = range(len(QUEUES))


def settings(seed):
    no_aprons = [f"modes.{DRONE}.hubs={{max: 2}}"] if "formula" in QUEUES[seed] else []
    return [*village(seed), f"modes.{DRONE}.queue={QUEUES[seed]}", *no_aprons, "solve.gap=0.00001"]


@cache
def solutions(seed, build):
    """A model's optimum and plan on three sets of breakpoints, each within the next."""
    search = search_of(town("static", *settings(seed)))
    network, random = search.network, np.random.default_rng(seed)
    breakpoints, found = even_breakpoints(network, 0.3), []
    for _ in range(3):
        built = build(network, all_routes(network), breakpoints)
        answer, values = search.solve(built.model, Task())
        found.append((answer.objective, built.read(values), built))
        breakpoints = breakpoints.adding(dict(enumerate(random.uniform(0.2, 0.9, (network.size, 2)))))
    return found


@pytest.mark.parametrize("seed", SEEDS)
def test_a_conservative_solution_is_a_plan_at_the_models_cost(seed):
    for objective, plan, built in solutions(seed, variants.conservative_model):
        ledger = Ledger(Setting(built.network.scenario, built.network.mode), plan)
        assert broken_rules(ledger) == []
        assert ledger.cost == pytest.approx(objective)


@pytest.mark.parametrize("seed", SEEDS)
def test_nested_breakpoints_give_nested_bounds_around_the_optimum(seed):
    optimum = run("global", *settings(seed))
    lower = [objective for objective, _, _ in solutions(seed, variants.relaxed_model)]
    upper = [objective for objective, _, _ in solutions(seed, variants.conservative_model)]
    chain = np.array([*lower, optimum.cost, *upper[::-1]])
    assert optimum.status == "optimal"
    assert (np.diff(chain) >= -2e-5 * optimum.cost).all()
    assert upper[-1] - lower[-1] < upper[0] - lower[0]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_conservative_solution_is_a_complete_warm_start_for_every_finer_model(seed):
    _, plan, _ = solutions(seed, variants.conservative_model)[0]
    for build in (variants.conservative_model, variants.relaxed_model):
        built = solutions(seed, build)[-1][2]
        form = built.model.matrix_form()
        start = form.vector(built.start(plan))
        excess = form.matrix @ start - form.rhs
        assert excess.max() < 1e-6
        assert excess[: form.equalities].min() > -1e-6


@pytest.mark.parametrize("seed", SEEDS)
def test_secants_lie_above_the_queue_and_tangents_below(seed):
    network = search_of(town("static", *settings(seed))).network
    breakpoints = even_breakpoints(network, 0.2)
    above, below = secants(network, breakpoints), tangents(network, breakpoints)
    for levels in np.linspace(0, network.level_cap, 50):
        queue = network.queue.value(levels)
        assert (above.at(levels) >= queue - 1e-9).all()
        assert (below.at(levels) <= queue + 1e-9).all()


def test_tangents_of_mm1_meet_where_the_paper_says():
    network = search_of(town("static")).network
    breakpoints = even_breakpoints(network, 0.2)
    lines, left, right = (
        tangents(network, breakpoints),
        breakpoints.by_station[0][:-1],
        breakpoints.by_station[0][1:],
    )
    assert lines.low[lines.station == 0][1:] == pytest.approx(
        (left + right - 2 * left * right) / (2 - left - right)
    )


@pytest.mark.parametrize(
    ("level", "spacing", "added"),
    [(0.7, 0.01, [0.6, 0.7, 0.8]), (0.52, 0.015, [0.52, 0.71]), (0.5, 0.01, [0.25, 0.7]), (0.0, 0.01, [])],
)
def test_refinement_adds_the_level_and_midpoints_that_keep_the_spacing(level, spacing, added):
    refined = MidpointRefinement(spacing, is_relative=False).refined(
        Breakpoints((np.array([0, 0.5, 0.9]),)), np.array([level])
    )
    assert refined.by_station[0] == pytest.approx(sorted([0, 0.5, 0.9, *added]))
