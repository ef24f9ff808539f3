"""The steps of the paper's Algorithm 1, from which its variants and Algorithm 2 also draw."""

import math
from dataclasses import dataclass

import numpy as np

from compiler.models.published.breakpoints import FINEST_SPACING, Breakpoints, even_breakpoints
from compiler.models.published.variants import conservative_model, relaxed_model
from compiler.network import Network
from compiler.plan import Plan
from runtime.solving.paper.baseline import Baseline
from runtime.solving.search import Search

# As in the paper's experiments, where one solve gets half of the time limit. It leaves time for a bound.
PLAN_TIME_SHARE = 0.5
_MOST_HALVINGS = 3


@dataclass(eq=False)
class _Side:
    """The conservative model or the relaxed one."""

    breakpoints: Breakpoints
    solution: Plan | None = None
    is_infeasible: bool = False
    _solved: tuple[float, ...] = ()

    def is_new(self, network: Network, inner_gap: float) -> bool:
        """Whether the model has changed since this was last asked. Sites and breakpoints only ever grow."""
        before, self._solved = self._solved, (self.breakpoints.count, network.may_open.sum(), inner_gap)
        return before != self._solved


class Alternation:
    def __init__(self, search: Search) -> None:
        breakpoints = even_breakpoints(search.network, search.options.refinement.initial_step)
        self.conservative, self.relaxed = _Side(breakpoints), _Side(breakpoints)
        self.searched: Plan | None = None  # the last result of a neighbourhood search
        self.halvings = 0
        # Over this share of the room above a level, M/M/1's secant errs by a small part of the gap.
        self.relative_spacing = math.sqrt(min(max(search.gap, 1e-6), 0.1)) / 4


def solve_conservative(search: Search, network: Network | None = None) -> None:
    """`network` may narrow the sites."""
    baseline, side = search.part(Baseline), search.part(Alternation).conservative
    if not side.is_new(network or search.network, baseline.inner_gap):
        return
    routes = baseline.routes if network is None else baseline.routes_of(network)
    solution = baseline.solve(
        lambda: conservative_model(network or search.network, routes, side.breakpoints),
        time_share=PLAN_TIME_SHARE,
    )
    side.solution, side.is_infeasible = solution.plan, solution.answer.bound == math.inf
    baseline.keep(solution)


def search_neighbourhood(search: Search) -> None:
    """[M_C^N]. The plan's levels are among its breakpoints, so it can only improve on the plan."""
    baseline, state = search.part(Baseline), search.part(Alternation)
    plan = state.conservative.solution
    if plan is None or plan is state.searched:
        return
    network = search.network.with_hubs(plan.is_open)
    routes = baseline.routes_of(network)
    fine = even_breakpoints(network, search.options.refinement.neighbourhood_step).adding(
        plan.levels[:, None]
    )
    solution = baseline.solve(
        lambda: conservative_model(network, routes, fine), start=plan, time_share=PLAN_TIME_SHARE
    )
    state.conservative.solution = state.searched = solution.plan or plan
    baseline.keep(solution)


def solve_relaxed(search: Search) -> None:
    baseline, side = search.part(Baseline), search.part(Alternation).relaxed
    if not side.is_new(search.network, baseline.inner_gap):
        return
    routes = baseline.routes
    solution = baseline.solve(lambda: relaxed_model(search.network, routes, side.breakpoints))
    side.solution = solution.plan
    search.raise_bound(solution.answer.bound)


def refine_at_plan(search: Search, shared: bool = True) -> None:
    """An infeasible conservative model, with no relaxed model to guide it, is refined everywhere."""
    state = search.part(Alternation)
    side = state.conservative
    _refine(search, side, shared)
    is_guided = shared and search.schedule.gap is not None
    if side.is_infeasible and not is_guided and state.halvings < _MOST_HALVINGS:
        side.breakpoints = side.breakpoints.halved()
        state.halvings += 1
        search.tightened = True


def refine_at_bound(search: Search, shared: bool = True) -> None:
    search.part(Baseline).check_clock()
    _refine(search, search.part(Alternation).relaxed, shared)


def sharpen(search: Search) -> None:
    """Keeps the alternation going where a whole vehicle hangs on an error under the first spacing."""
    baseline, state = search.part(Baseline), search.part(Alternation)
    chooses_spacing = search.options.refinement.min_spacing is None
    while not search.tightened and chooses_spacing and state.relative_spacing > FINEST_SPACING:
        state.relative_spacing /= 4
        _refine(search, state.relaxed, shared=True)
    if not search.tightened and baseline.inner_gap:
        baseline.inner_gap = 0.0
        search.tightened = True


def _refine(search: Search, side: _Side, shared: bool) -> None:
    if side.solution is None or not search.network.mode.queue.term.waits:
        return
    state, levels = search.part(Alternation), side.solution.levels
    spacing = search.options.refinement.min_spacing
    spacings = (
        state.relative_spacing * np.maximum(1 - levels, 0.01)
        if spacing is None
        else np.full(len(levels), spacing)
    )
    refined = side.breakpoints.refined(levels, spacings)
    search.tightened |= refined.count > side.breakpoints.count
    for refined_side in (state.conservative, state.relaxed) if shared else (side,):
        refined_side.breakpoints = refined
