"""A round of `auto`: bound the weakest region with the relaxed model, plan on its hubs, then refine it."""

import numpy as np

from compiler.discretisation import coarse_discretisation
from compiler.models.conservative import Draft
from compiler.models.relaxed import relaxed_model
from compiler.pruning import prune
from compiler.refinement import refined, served_exactly
from runtime.auto.planning import plan_from, settle
from runtime.auto.regions import Frontier
from runtime.solvers.task import Task
from runtime.solving.search import Search

_TANGENTS = 20


def solve_relaxed(search: Search) -> None:
    frontier = search.part(Frontier)
    frontier.publish()
    search.check()
    region = frontier.current = min(frontier.regions, key=lambda region: region.bound)
    network = region.network
    if region.grid is None:
        region.grid = coarse_discretisation(network, _TANGENTS)
    if region.access_ceiling is None:
        region.access_ceiling = np.full((network.size, network.size), np.inf)
    with search.phase("enumerate"):
        routes, pseudo_pairs = prune(network, region.access_ceiling)
    with search.phase("cvxpy"):
        relaxed = relaxed_model(network, routes, pseudo_pairs, region.grid)
    task = Task(gap=0 if region.exhaustive else min(search.gap, 0.1) / 3, cutoff=search.cutoff)
    answer, values = search.solve(relaxed.model, task)
    region.solves += 1
    region.bound = max(region.bound, answer.bound)
    region.solution = None if values is None or region.bound >= search.cutoff else relaxed.read(values)
    search.tightened |= region.bound >= search.cutoff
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
    if served_exactly(network, solution).all():
        settle(search, network, Draft(solution.levels, routes, chosen.round()))
        frontier.publish()
    chosen /= np.maximum(np.bincount(routes.pair, chosen, len(network.demand)), 1)[routes.pair]
    plan_from(search, network, Draft(solution.levels, routes, chosen))
    frontier.publish()


def refine(search: Search) -> None:
    region = search.part(Frontier).current
    if region.bound >= search.cutoff:
        search.tightened = True
    if region.solution is None or region.grid is None:
        return
    grid = refined(region.network, region.grid, region.solution, region.solves)
    search.tightened |= grid.detail > region.grid.detail or not region.exhaustive
    region.exhaustive |= grid.detail == region.grid.detail
    region.grid = grid
