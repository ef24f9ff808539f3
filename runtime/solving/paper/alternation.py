"""The steps of the paper's Algorithm 1, from which its variants and Algorithm 2 also draw."""

import math
from dataclasses import dataclass, replace

from compiler.formulations.discretisation import FINEST_SPACING, Breakpoints, breakpoints_at, even_levels
from compiler.formulations.published.variants import conservative_model, relaxed_model
from compiler.network import Network
from compiler.network.plan import Plan
from compiler.schedules.refinement import MidpointRefinement
from runtime.solving.paper.baseline import Baseline
from runtime.solving.search import Search

# As in the paper's experiments, where a plan gets half of the time limit. It leaves time for a bound.
_TIME_SHARE = 0.5
_MOST_HALVINGS = 3


@dataclass(eq=False)
class _Side:
    """It is the state of the conservative model, or of the relaxed one."""

    breakpoints: Breakpoints
    solution: Plan | None = None
    is_infeasible: bool = False
    _solved: tuple[float, ...] = ()

    def is_new(self, network: Network, inner_gap: float) -> bool:
        """Says whether the model has changed since this was last asked. Sites and breakpoints only grow."""
        before, self._solved = self._solved, (self.breakpoints.count, network.may_open.sum(), inner_gap)
        return before != self._solved


class Alternation:
    def __init__(self, search: Search) -> None:
        breakpoints = search.part(Baseline).breakpoints
        self.conservative, self.relaxed = _Side(breakpoints), _Side(breakpoints)
        self.searched: Plan | None = None  # the last result of a neighbourhood search
        self.halvings = 0
        rule = search.schedule.refinement
        self.rule = rule if isinstance(rule, MidpointRefinement) else None  # `sharpen` lowers its spacing


def solve_conservative(search: Search, network: Network | None = None) -> None:
    """`network` may narrow the sites."""
    baseline, side = search.part(Baseline), search.part(Alternation).conservative
    network = network or search.network
    if not side.is_new(network, baseline.inner_gap):
        return
    routes = baseline.routes if network is search.network else baseline.routes_of(network)
    solution = baseline.solve(conservative_model, network, routes, side.breakpoints, time_share=_TIME_SHARE)
    side.solution, side.is_infeasible = solution.plan, solution.answer.bound == math.inf
    baseline.keep(solution)


def search_neighbourhood(search: Search) -> None:
    """Solves [M_C^N]. The plan's levels are among its breakpoints, so it can only improve on the plan."""
    baseline, state = search.part(Baseline), search.part(Alternation)
    plan = state.conservative.solution
    if plan is None or plan is state.searched:
        return
    network = search.network.with_hubs(plan.is_open)
    routes = baseline.routes_of(network)
    levels = even_levels(network, search.options.refinement.neighbourhood_step)
    fine = breakpoints_at(network, levels).adding(dict(enumerate(plan.levels[:, None])))
    solution = baseline.solve(conservative_model, network, routes, fine, start=plan, time_share=_TIME_SHARE)
    state.conservative.solution = state.searched = solution.plan or plan
    baseline.keep(solution)


def solve_relaxed(search: Search) -> None:
    baseline, side = search.part(Baseline), search.part(Alternation).relaxed
    if not side.is_new(search.network, baseline.inner_gap):
        return
    solution = baseline.solve(relaxed_model, search.network, baseline.routes, side.breakpoints)
    side.solution = solution.plan
    search.raise_bound(solution.answer.bound)


def refine_at_plan(search: Search) -> None:
    """An infeasible conservative model, with no relaxed model to guide it, is refined everywhere."""
    state = search.part(Alternation)
    side = state.conservative
    _refine(search, side)
    is_guided = state.rule is not None and state.rule.is_shared and search.schedule.gap is not None
    if side.is_infeasible and not is_guided and state.halvings < _MOST_HALVINGS:
        state.halvings += 1
        _replace_breakpoints(search, side, side.breakpoints.halved())


def refine_at_bound(search: Search) -> None:
    search.part(Baseline).check_clock()
    _refine(search, search.part(Alternation).relaxed)


def sharpen(search: Search) -> None:
    """Keeps the alternation going where a whole vehicle hangs on an error under the first spacing."""
    baseline, state = search.part(Baseline), search.part(Alternation)
    while (
        not search.tightened and state.rule and state.rule.is_relative and state.rule.spacing > FINEST_SPACING
    ):
        state.rule = replace(state.rule, spacing=state.rule.spacing / 4)
        _refine(search, state.relaxed)
    if not search.tightened and baseline.inner_gap:
        baseline.inner_gap = 0.0
        search.tightened = True


def _refine(search: Search, side: _Side) -> None:
    state = search.part(Alternation)
    if side.solution is None or state.rule is None or not search.network.queue.waits:
        return
    _replace_breakpoints(search, side, state.rule.refined(side.breakpoints, side.solution.levels))
    if state.rule.is_shared:
        state.conservative.breakpoints = state.relaxed.breakpoints = side.breakpoints


def _replace_breakpoints(search: Search, side: _Side, finer: Breakpoints) -> None:
    added, side.breakpoints = finer.count - side.breakpoints.count, finer
    search.breakpoints_added += added
    search.tightened |= added > 0
