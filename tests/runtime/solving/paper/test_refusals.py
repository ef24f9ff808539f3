import pytest

from compiler.schedules import paper_limits
from dsl import InputError
from tests.runtime.solving.paper.towns import COURIER, search_of, town

QUEUE = f"modes.{COURIER}.queue"


@pytest.mark.parametrize(
    ("method", "setting", "message"),
    [
        ("conic", "solve.solver=highs", "solve.solver: .* Use the solver scip"),
        ("global", "solve.solver=highs", "solve.solver: .* Use the solver scip"),
        ("conic", f"{QUEUE}={{model: M/M/c, servers: 2}}", '"M/M/c" has no such cone'),
        ("conic", f"{QUEUE}={{model: formula, formula: rho^2}}", '"formula" has no such cone'),
        ("conic", f"{QUEUE}=none", '"none" has no such cone'),
        ("global", f"{QUEUE}={{model: M/M/c, servers: 40}}", "at most 10 servers, not 40"),
    ],
)
def test_a_method_that_does_not_suit_is_refused_with_a_way_out(method, setting, message):
    with pytest.raises(InputError, match=message):
        search_of(town(method, setting), COURIER)


def test_too_many_routes_are_refused_unless_the_method_lists_only_some(monkeypatch):
    monkeypatch.setattr(paper_limits, "MAX_ROUTES", 150)
    with pytest.raises(InputError, match="would list 200 routes; the limit is 150"):
        search_of(town("adaptive"), COURIER)
    assert search_of(town("matheuristic_median"), COURIER).schedule.gap is None


def test_a_step_that_makes_too_many_breakpoints_is_refused(monkeypatch):
    monkeypatch.setattr(paper_limits, "_MAX_BREAKPOINTS", 1000)
    with pytest.raises(InputError, match="initial_step: .* Use a larger step"):
        search_of(town("static", "solve.refinement.initial_step=0.001"), COURIER)
