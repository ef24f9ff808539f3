"""The loop does what its schedule says."""

from dataclasses import replace

import numpy as np
import pytest

from compiler.network import build_network
from compiler.schedules import schedule_for
from compiler.tuning import AscentSettings, ChoiceSettings, RelaxedSettings, Tuning
from dsl import load_scenario
from runtime.solving.auto.tree import Tree
from runtime.solving.loop import run_schedule
from runtime.solving.search import Search
from tests.helpers import TOWN

OPTIMUM = 2068.44  # the global solver's


def run(method="auto", **changes):
    scenario = load_scenario(TOWN, [f"solve.method={method}", "solve.gap=0.0001"])
    network = build_network(scenario, scenario.modes["D2D-C"])
    search = Search(network, replace(schedule_for(network, scenario.solve), **changes), scenario.solve)
    return search, search.result(run_schedule(search))


def test_auto_starts_from_the_schedules_breakpoints_and_without_a_rule_adds_none():
    tuning = Tuning(ChoiceSettings(), relaxed=RelaxedSettings(tangents=2))
    search, result = run(breakpoints=(0.25, 0.5), refinement=None, tuning=tuning)
    grid = search.part(Tree).current.grid
    assert all(np.array_equal(edges, [0, 0.25, 0.5, 0.99]) for edges in grid.edges.by_station)
    assert all(len(points) == 2 for points in grid.tangents.by_station)
    assert result.stop == "stalled" and not any(step.breakpoints_added for step in result.iterations)


def test_the_trace_counts_the_breakpoints_that_refinement_adds():
    search, result = run(tuning=Tuning(relaxed=RelaxedSettings(tangents=2)))
    added = [step for step in result.iterations if step.breakpoints_added]
    assert result.status == "optimal" and {step.step for step in added} == {"refine"}
    at_first = 4 * search.network.stations  # two edges and two tangents
    assert (
        sum(step.breakpoints_added for step in added) == search.part(Tree).current.grid.breakpoints - at_first
    )


def test_the_papers_methods_use_the_schedules_breakpoints():
    coarse, fine = (run("static", breakpoints=tuple(np.linspace(0, 0.99, count)))[1] for count in (3, 40))
    assert coarse.lower_bound < fine.lower_bound <= OPTIMUM <= fine.cost + 0.01 < coarse.cost


def test_a_setting_out_of_its_range_is_refused():
    with pytest.raises(ValueError, match="shrinkage is 1.5"):
        AscentSettings(shrinkage=1.5)
