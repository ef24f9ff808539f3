"""The everyday draw, and the figures that are made of its runs."""

import math

from benchmarks.comparison.cases import Reference, reference_cases
from benchmarks.comparison.draw import drawn_cases
from benchmarks.comparison.outcome import Outcome
from benchmarks.everyday import figures
from dsl import load_scenario


def test_a_draw_repeats_and_its_cases_are_lawful_specs():
    plain, extended = drawn_cases(60, 0), drawn_cases(6, 0, extended=True)
    assert plain[:6] == drawn_cases(6, 0)
    assert [case.settings for case in plain] != [case.settings for case in drawn_cases(60, 1)]
    assert len({case.mode for case in plain}) == 3
    for case in extended:
        scenario = load_scenario(case.spec, case.settings)
        assert scenario.fallback or len(scenario.periods) > 1 or scenario.modes[case.mode].limits


def test_the_figures_count_late_wide_and_wrong_runs():
    outcomes = [
        Outcome("optimal", 0.009, 2, 1, 100),
        Outcome("infeasible", None, 12, 11, 100),
        Outcome("feasible", 0.05, 20.5, 3, 100),
        Outcome("no_plan", None, 20.5, math.inf, 100),
        Outcome("optimal", 0.0, 1, 1, 100, "bound over 7"),
    ]
    assert list(figures(outcomes).values()) == ["3 of 5", "2 of 5", "2 of 5", "5.00%", "12.00 s", "1 of 5"]


def test_a_reference_may_know_a_bound_and_no_plan(tmp_path):
    (path := tmp_path / "known.csv").write_text("case,spec,mode,set,lower,upper\na,s.yaml,m,,5,inf\n")
    assert reference_cases(path, ())[0].reference == Reference(5, math.inf)
