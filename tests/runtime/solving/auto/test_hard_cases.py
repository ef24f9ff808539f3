"""Scenarios at the edge of what is feasible, or of what floating point can tell."""

from dataclasses import replace

import pyscipopt
import pytest

from dsl import load_scenario
from runtime import solve
from tests.helpers import ROOT, TOWN
from tests.oracle.optima import optimum
from tests.oracle.recheck import recheck
from tests.oracle.stressed import timed
from tests.oracle.trials import SHORTCUTS, judge, known, solved


@pytest.mark.parametrize("share", [0.985, 0.99, 0.9901])
def test_a_share_at_the_level_cap_has_a_plan_and_one_above_it_has_none(share):
    scenario = load_scenario(TOWN, [f"market_share={share}"])
    best = optimum(scenario, "D2D-C")
    assert best.infeasible == (share > 0.99)
    judge(scenario, solved(scenario, "D2D-C"), best, "D2D-C")


def test_a_depot_whose_hubs_must_share_one_vehicle_gets_its_best_plan():
    scenario = load_scenario(ROOT / "tests" / "data" / "one-depot" / "scenario.yaml", ["solve.gap=0.0001"])
    result = solved(scenario, "H&S-C")
    assert (result.status, len(result.hubs)) == ("optimal", 7)
    assert result.cost == pytest.approx(244.16, abs=0.02)
    recheck(scenario, "H&S-C", result)


def test_a_fleet_that_costs_nothing_is_not_branched_on_without_end():
    scenario, best = known(5016, timed)
    judge(scenario, solved(scenario, seconds=30), best)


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


def test_an_ascent_that_pauses_as_soon_as_it_may_still_comes_to_a_split(monkeypatch):
    priced = SHORTCUTS["prices"]
    monkeypatch.setitem(SHORTCUTS, "prices", replace(priced, ascent=replace(priced.ascent, work=0)))
    for seed in (3, 13):
        scenario, best = known(seed)
        judge(scenario, solved(scenario, shortcut="prices", seconds=60), best)
