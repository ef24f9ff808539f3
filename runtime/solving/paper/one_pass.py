"""The steps of the methods that solve each of their models once."""

from compiler.formulations.discretisation import breakpoints_at
from compiler.formulations.published import variants
from compiler.network.plan import Plan
from runtime.solving.paper.alternation import solve_relaxed
from runtime.solving.paper.baseline import Baseline
from runtime.solving.paper.nonlinear import add_cones, add_queueing_terms
from runtime.solving.search import Search

# The second stage has no routes to choose, and is quick.
_FIRST_STAGE_TIME_SHARE = 0.9


class _Stages:
    def __init__(self, search: Search) -> None:
        self.first: Plan | None = None


def solve_static_relaxed(search: Search) -> None:
    solve_relaxed(search)
    search.part(Baseline).end()


def solve_conic(search: Search) -> None:
    network, baseline = search.network, search.part(Baseline)
    routes, breakpoints = baseline.routes, breakpoints_at(network, search.schedule.breakpoints)
    baseline.keep(
        baseline.solve(lambda: variants.conic_model(network, routes, breakpoints), nonlinear=add_cones)
    )
    baseline.end()


def solve_first_stage(search: Search) -> None:
    baseline = search.part(Baseline)
    routes = baseline.routes
    search.part(_Stages).first = baseline.solve(
        lambda: variants.first_stage_model(search.network, routes), time_share=_FIRST_STAGE_TIME_SHARE
    ).plan


def solve_second_stage(search: Search) -> None:
    baseline, first = search.part(Baseline), search.part(_Stages).first
    if first is not None:
        breakpoints = breakpoints_at(search.network, search.schedule.breakpoints)
        baseline.keep(baseline.solve(lambda: variants.second_stage_model(search.network, first, breakpoints)))
    baseline.end()


def solve_global(search: Search) -> None:
    baseline = search.part(Baseline)
    routes = baseline.routes
    # This solve has the whole gap, but for what a repair may cost.
    baseline.inner_gap = max(search.gap - 2e-5, 0.0)
    # With a fallback, what the gap is a share of is known only once there is a plan.
    for _ in range(1 if search.network.scenario.fallback is None else 3):
        solution = baseline.solve(
            lambda: variants.exact_model(search.network, routes), nonlinear=add_queueing_terms
        )
        search.raise_bound(solution.answer.bound)
        baseline.keep(solution)
    baseline.end()
