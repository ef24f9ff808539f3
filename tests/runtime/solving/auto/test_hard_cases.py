"""Scenarios at the edge of what is feasible, or of what floating point can tell."""

import pyscipopt
import pytest

from dsl import load_scenario
from runtime import solve
from tests.helpers import TOWN
from tests.oracle.optima import optimum
from tests.oracle.recheck import recheck
from tests.oracle.trials import judge, solved


@pytest.mark.parametrize("share", [0.985, 0.99, 0.9901])
def test_a_share_at_the_level_cap_has_a_plan_and_one_above_it_has_none(share):
    scenario = load_scenario(TOWN, [f"market_share={share}"])
    best = optimum(scenario, "D2D-C")
    assert best.infeasible == (share > 0.99)
    judge(scenario, solved(scenario, "D2D-C"), best, "D2D-C")


def test_numerical_trouble_in_the_solver_keeps_the_best_plan(monkeypatch):
    costs = []

    class Troubled(pyscipopt.Model):
        def optimizeNogil(self):
            if any(costs):
                raise Exception("SCIP: error in LP solver!")
            super().optimizeNogil()

    monkeypatch.setattr(pyscipopt, "Model", Troubled)
    scenario = load_scenario(TOWN, ["solve.gap=0.0001"])
    result = solve(scenario, ["H&S-C"], progress=lambda mode, step: costs.append(step.cost)).modes["H&S-C"]
    assert (result.status, result.stop) == ("feasible", "stalled")
    assert result.lower_bound <= 2906.3  # the global solver's optimum
    recheck(scenario, "H&S-C", result)
