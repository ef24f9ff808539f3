"""The adapters keep the plan and a true bound, whatever ends a solve."""

import itertools
import math
from dataclasses import replace

import cvxpy as cp
import numpy as np
import pytest
from pytest import approx

from compiler.formulations.model import Model
from dsl import InputError, load_scenario
from runtime import solve
from runtime.solving.backends import highs, scip
from runtime.solving.backends.task import Task
from tests.helpers import TOWN

pytestmark = pytest.mark.parametrize("solver", [scip, highs], ids=["scip", "highs"])

COSTS, SIZES, CONSTANT = np.array([7.0, 9, 12, 5, 11, 8]), np.array([4.0, 6, 9, 2, 7, 5]), 1000.0
BEST = CONSTANT + min(COSTS @ pick for pick in itertools.product((0, 1), repeat=6) if SIZES @ pick >= 17)


def covering(lower=0, upper=1):
    model = Model("covering")
    pick = model.variable("pick", 6, lower, upper, integer=True)
    model.require("enough", SIZES @ pick >= 17)
    model.add_cost(COSTS @ pick + CONSTANT)
    return model, pick


def market_split():
    """Equations whose one planted solution no solver finds quickly."""
    dice, model = np.random.default_rng(0), Model("split")
    weights, planted = dice.integers(0, 100, (7, 60)), dice.integers(0, 2, 60).astype(float)
    pick = model.variable("pick", 60, upper=1, integer=True)
    model.require("split", weights @ pick == weights @ planted)
    model.add_cost(cp.sum(pick) + CONSTANT)
    return model.matrix_form(), planted


def test_the_objectives_constant_is_in_the_objective_and_the_bound(solver):
    answer = solver.solve(covering()[0].matrix_form(), Task())
    assert answer.ending == "solved"
    assert (answer.objective, answer.bound, COSTS @ answer.vector + CONSTANT) == approx((BEST,) * 3)


@pytest.mark.parametrize(("relation", "feasible"), [("__ge__", False), ("__eq__", False), ("__le__", True)])
def test_a_row_without_coefficients_still_counts(solver, relation, feasible):
    model, pick = covering()
    model.require("empty", getattr(np.zeros(6) @ pick, relation)(5))
    answer = solver.solve(model.matrix_form(), Task())
    assert answer.bound == (approx(BEST) if feasible else math.inf)
    assert (answer.vector is not None) == feasible


def test_a_binarys_own_bounds_are_kept(solver):
    model, _ = covering(lower=[0, 0, 0, 1, 0, 0], upper=[1, 1, 0, 1, 1, 1])
    assert solver.solve(model.matrix_form(), Task()).vector[2:4] == approx([0, 1])


def test_nothing_under_the_cutoff_proves_the_cutoff_and_not_infeasibility(solver):
    form = covering()[0].matrix_form()
    under = solver.solve(form, Task(cutoff=BEST - 0.5))
    assert (under.ending, under.bound, under.vector) == ("solved", BEST - 0.5, None)
    over = solver.solve(form, Task(cutoff=BEST + 0.5))
    assert (over.objective, over.bound) == approx((BEST, BEST))


def test_a_loose_gap_gives_the_dual_bound_and_not_the_objective(solver):
    form = covering()[0].matrix_form()
    assert solver.solve(form, Task(gap=0.5, start=np.ones(6))).bound <= BEST + 1e-9


@pytest.mark.parametrize("limit", [{"seconds": 0.0}, {"seconds": 0.05}, {"nodes": 3}])
def test_a_limit_without_a_plan_gives_a_true_bound(solver, limit):
    form, planted = market_split()
    answer = solver.solve(form, Task(**limit))
    assert (answer.ending, answer.vector, answer.objective) == ("limit", None, math.inf)
    assert answer.bound <= CONSTANT + planted.sum()
    assert "nodes" not in limit or answer.bound > CONSTANT


@pytest.mark.parametrize("unknown", [0, 4])
def test_a_warm_start_is_completed_and_kept(solver, unknown):
    form, planted = market_split()
    start = np.where(np.arange(60) < unknown, np.nan, planted)
    assert solver.solve(form, Task(nodes=1, start=start)).vector == approx(planted)


def test_a_warm_start_that_breaks_a_row_is_ignored(solver):
    assert solver.solve(covering()[0].matrix_form(), Task(start=np.zeros(6))).objective == approx(BEST)


def test_the_users_options_reach_the_solver(solver):
    options = {"limits/nodes": 2} if solver is scip else {"mip_max_nodes": 2}
    solver.check_options(options)
    assert solver.solve(market_split()[0], Task(options=options)).ending == "limit"


@pytest.mark.parametrize("value", ["many", -5, [1], None])
def test_a_bad_option_is_refused_by_name_and_leaves_standard_output_clean(solver, value, capfd):
    scenario = load_scenario(TOWN, [f"solve.solver={'scip' if solver is scip else 'highs'}"])
    for name in ("no_such_option", "limits/gap" if solver is scip else "mip_rel_gap"):
        wrong = replace(scenario, solve=replace(scenario.solve, solver_options={name: value}))
        with pytest.raises(InputError, match=f"solve.solver_options.*{name}"):
            solve(wrong, ["D2D-C"])
    assert capfd.readouterr().out == ""
