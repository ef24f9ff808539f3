"""A round of `auto`: bound the weakest region with the relaxed model, plan on its hubs, then refine it."""

import numpy as np

from compiler.discretisation import coarse_discretisation
from compiler.lagrangian.guesses import access_ceilings, empty_legs_around
from compiler.models.conservative import Draft
from compiler.models.relaxed import relaxed_model
from compiler.pruning import prune
from compiler.reach import count_routes
from compiler.refinement import refined, served_exactly
from compiler.size_limits import MAX_EMPTY_LEGS, MAX_LISTED_ROUTES
from dsl.scenario import Floats
from runtime.solving.auto.ascent import Ascent
from runtime.solving.auto.planning import plan_from, settle
from runtime.solving.auto.regions import Frontier, Region
from runtime.solving.backends.task import Task
from runtime.solving.search import Search, Stopped

_WIDEST_MARGIN = 20  # past this nothing is pruned


def solve_relaxed(search: Search, tangents: int, prune_from: int) -> None:
    frontier = search.part(Frontier)
    frontier.publish()
    search.check()
    region = frontier.current = frontier.weakest()
    network = region.network
    region.grid = region.grid or coarse_discretisation(network, tangents)
    with search.phase("enumerate"):
        routes, pseudo_pairs = prune(network, _ceilings(search, region, prune_from))
    with search.phase("cvxpy"):
        relaxed = relaxed_model(network, routes, pseudo_pairs, region.grid)
    answer, values = search.solve(relaxed.model, Task(gap=_inner_gap(search, region), cutoff=search.cutoff))
    region.solves += 1
    region.bound = max(region.bound, answer.bound)
    region.solution = None if values is None or region.bound >= search.cutoff else relaxed.read(values)
    frontier.publish()


def plan_on_relaxed_hubs(search: Search) -> None:
    frontier = search.part(Frontier)
    solution = frontier.current.solution
    if solution is None:
        return
    network = search.network.with_hubs(solution.is_open)
    on_hubs = solution.is_open[solution.routes.first] & solution.is_open[solution.routes.last]
    routes = solution.routes.take(on_hubs)
    chosen = np.minimum(solution.shares[on_hubs] / np.maximum(solution.levels[routes.first], 1e-9), 1)
    legs = empty_legs_around(network, solution, routes)
    if served_exactly(network, solution).all():
        settle(search, network, Draft(solution.levels, routes, chosen.round(), legs))
        frontier.publish()
    if frontier.current.bound < search.cutoff:
        chosen /= np.maximum(np.bincount(routes.pair, chosen, len(network.demand)), 1)[routes.pair]
        plan_from(search, network, Draft(solution.levels, routes, chosen, legs), thorough=True)
        frontier.publish()


def refine(search: Search) -> None:
    """Tightens the first of these that it can: the pruning and the discretisation, then the solver's gap."""
    region = search.part(Frontier).current
    if region.bound >= search.cutoff:
        search.tightened = True
    elif region.solution is not None and region.grid is not None:
        before, region.grid = (
            region.grid,
            refined(region.network, region.grid, region.solution, region.solves),
        )
        pruned_too_much = bool((region.solution.pseudo_kg > 1e-7).any())
        if pruned_too_much:
            region.margin *= 3
        changed = pruned_too_much or region.grid.detail > before.detail
        search.tightened |= changed or not region.exhaustive
        region.exhaustive |= not changed


def _inner_gap(search: Search, region: Region) -> float:
    """While the plan is far from the bound, a good solution to refine at is worth more than a close proof."""
    if region.exhaustive:
        return 0.0
    open_gap = search.cost / region.bound - 1 if search.best is not None and region.bound > 0 else 0.0
    return min(max(search.gap / 3, open_gap / 4), 0.03)


def _ceilings(search: Search, region: Region, prune_from: int) -> Floats:
    """The access cost at which to prune each leg's routes. Stops the search if the model is too large."""
    network = region.network
    count = count_routes(network)
    prunes = region.prices is not None and region.margin < _WIDEST_MARGIN and count >= prune_from
    # The price of a kg says nothing of pairs that must be served.
    prunes = prunes and network.least_kg is None and not search.part(Ascent).tariff.least_share.any()
    too_many_routes = count > MAX_LISTED_ROUTES and not (prunes and region.margin < 1)
    if too_many_routes or network.mode.repositioning * network.may_open.sum() ** 2 > MAX_EMPTY_LEGS:
        raise Stopped("stalled")
    if prunes and region.prices is not None:
        return access_ceilings(search.part(Ascent).tariff, region.prices, region.margin)
    return np.full((network.size, network.size), np.inf)
