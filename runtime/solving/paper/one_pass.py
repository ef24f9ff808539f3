"""The steps of the methods that solve each of their models once, with their nonlinear rows."""

from typing import Any

from compiler.formulations.published import variants
from compiler.formulations.published.formulation import PublishedModel
from runtime.solving.paper.alternation import solve_relaxed
from runtime.solving.paper.baseline import Baseline
from runtime.solving.search import Search

# The second stage has no routes to choose, and is quick.
_FIRST_STAGE_TIME_SHARE = 0.9


def solve_static_relaxed(search: Search) -> None:
    solve_relaxed(search)
    search.part(Baseline).end()


def solve_conic(search: Search) -> None:
    baseline = search.part(Baseline)
    solution = baseline.solve(
        variants.conic_model, search.network, baseline.routes, baseline.breakpoints, nonlinear=_add_cone
    )
    baseline.keep(solution)
    baseline.end()


def solve_first_stage(search: Search) -> None:
    baseline = search.part(Baseline)
    baseline.first_stage = baseline.solve(
        variants.first_stage_model, search.network, baseline.routes, time_share=_FIRST_STAGE_TIME_SHARE
    ).plan


def solve_second_stage(search: Search) -> None:
    baseline = search.part(Baseline)
    if (first := baseline.first_stage) is not None:
        baseline.keep(
            baseline.solve(variants.second_stage_model, search.network, first, baseline.breakpoints)
        )
    baseline.end()


def solve_global(search: Search) -> None:
    network, baseline = search.network, search.part(Baseline)
    # This solve has the whole gap, but for what a repair may cost.
    baseline.inner_gap = max(search.gap - 2e-5, 0.0)
    # With a fallback, what the gap is a share of is known only once there is a plan.
    for _ in range(1 if network.scenario.fallback is None else 3):
        solution = baseline.solve(variants.exact_model, network, baseline.routes, nonlinear=_add_queue)
        search.raise_bound(solution.answer.bound)
        baseline.keep(solution)
    baseline.end()


def _add_queue(built: PublishedModel, scip: Any, level: Any, waiting: Any) -> None:
    """Adds `waiting = L(ρ)`. Without charging nothing gains from more, so the convex half is enough."""
    from pyscipopt import exp, log, sqrt

    if built.network.queue.waits:
        excess = waiting - built.network.queue.expression(level, {"exp": exp, "log": log, "sqrt": sqrt})
        scip.addCons(excess == 0 if built.rulebook.wants_waiting else excess >= 0)


def _add_cone(built: PublishedModel, scip: Any, level: Any, waiting: Any) -> None:
    """`‖(2, θ − (1 − ρ))‖ ≤ θ + (1 − ρ)`, or `θ ≥ 1 / (1 − ρ)`. One server's `L` is linear in `θ` and `ρ`."""
    inverse, difference, total = scip.addVar(lb=1), scip.addVar(lb=0), scip.addVar(lb=2)
    scip.addCons(difference == inverse - (1 - level))
    scip.addCons(total == inverse + (1 - level))
    scip.addCons(4 + difference**2 <= total**2)
    scip.addCons(waiting >= built.network.queue.with_inverse(level, inverse))
