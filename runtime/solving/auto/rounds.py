"""A round of `auto`: bound the weakest node with the relaxed model, plan on its hubs, and then refine it."""

import numpy as np

from compiler.formulations.discretisation import first_discretisation
from compiler.formulations.pruning import prune
from compiler.lagrangian.guesses import access_ceilings
from compiler.network.plan import Draft
from compiler.network.reach import count_routes
from compiler.network.size_limits import MAX_EMPTY_LEGS, MAX_LISTED_ROUTES
from compiler.schedules.refinement import BandRefinement, served_exactly
from dsl.scenario import Floats
from runtime.solving.auto.ascent import Ascent
from runtime.solving.auto.planning import Planner
from runtime.solving.auto.tree import Node, Tree
from runtime.solving.backends.task import Task
from runtime.solving.search import Search, Stopped


def solve_relaxed(search: Search) -> None:
    tree = search.part(Tree)
    tree.publish()
    search.check()
    node = tree.current = tree.weakest()
    network, settings = node.network, search.tuning.relaxed
    node.grid = node.grid or first_discretisation(network, search.schedule.breakpoints, settings.tangents)
    with search.phase("enumerate"):
        routes, pseudo_pairs = prune(network, search.rulebook, _ceilings(search, node))
    with search.phase("cvxpy"):
        from compiler.formulations.relaxed import relaxed_model  # most searches end without CVXPY

        relaxed = relaxed_model(network, search.rulebook, routes, pseudo_pairs, node.grid)
    task = Task(gap=_inner_gap(search, node), nodes=settings.nodes * 4**node.effort, cutoff=search.cutoff)
    answer, values = search.solve(relaxed.model, task)
    # The next try gets more nodes, unless something else than their number ended this one.
    node.ran_out = answer.ending == "limit" and answer.bound > -np.inf and node.effort < settings.most_effort
    node.effort += node.ran_out
    node.solves += 1
    node.bound = max(node.bound, answer.bound)
    node.solution = None if values is None or node.bound >= search.cutoff else relaxed.read(values)
    tree.publish()


def plan_on_relaxed_hubs(search: Search) -> None:
    tree = search.part(Tree)
    solution = tree.current.solution
    if solution is None:
        return
    network = search.network.with_hubs(solution.is_open)
    on_hubs = solution.is_open[solution.routes.first] & solution.is_open[solution.routes.last]
    routes = solution.routes.take(on_hubs)
    chosen = np.minimum(solution.shares[on_hubs] / np.maximum(solution.levels[routes.sender], 1e-9), 1)
    draft = Draft(solution.levels, routes, chosen, empty_legs_used=solution.empty_legs)
    multipliers = tree.current.multipliers
    known = None if multipliers is None else multipliers.vector[: len(search.rulebook.bound)]
    if served_exactly(network, solution).all():
        Planner(search, network, draft, known).settle(thorough=True)
        tree.publish()
    if tree.current.bound < search.cutoff:
        chosen /= np.maximum(np.bincount(routes.pair, chosen, len(network.demand)), 1)[routes.pair]
        Planner(search, network, draft, known).plan(thorough=True)
        tree.publish()


def refine(search: Search) -> None:
    """Tightens the first of these that it can: the pruning and the discretisation, then the solver's gap."""
    node, rule = search.part(Tree).current, search.schedule.refinement
    search.tightened |= node.ran_out or node.bound >= search.cutoff
    if (
        node.bound < search.cutoff
        and node.solution is not None
        and node.grid is not None
        and isinstance(rule, BandRefinement)
    ):
        before, node.grid = node.grid, rule.refined(node.network, node.grid, node.solution, node.solves)
        search.breakpoints_added += node.grid.breakpoints - before.breakpoints
        node.widenings += node.solution.uses_pruned_routes
        changed = node.solution.uses_pruned_routes or node.grid.detail > before.detail
        search.tightened |= changed or not node.exhaustive
        node.exhaustive |= not changed


def _inner_gap(search: Search, node: Node) -> float:
    """While the plan is far from the bound, a good solution to refine at is worth more than a close proof."""
    if node.exhaustive:
        return 0.0
    open_gap = (
        (search.cost - node.bound) / search.stake(node.bound)
        if search.best is not None and node.bound > 0
        else 0.0
    )
    return min(max(search.gap / 3, open_gap / 4), search.tuning.relaxed.widest_gap)


def _ceilings(search: Search, node: Node) -> Floats:
    """Gives the access cost at which to prune each leg's routes. It stops the search if too many are left."""
    network, settings, count = node.network, search.tuning.relaxed, count_routes(node.network)
    margin = settings.margin * settings.widening**node.widenings
    prunes = node.multipliers is not None and margin < settings.widest_margin and count >= settings.prune_from
    # The price of a kg says nothing of pairs that must be served.
    prunes = prunes and network.least_kg is None and not search.part(Ascent).dual.least_share.any()
    empty_legs = network.mode.repositioning * len(network.situations) * network.may_open.sum() ** 2
    if (count > MAX_LISTED_ROUTES and not (prunes and margin < 1)) or empty_legs > MAX_EMPTY_LEGS:
        raise Stopped("stalled")
    if not prunes or node.multipliers is None:
        return np.full((network.stations, network.size), np.inf)
    ascent = search.part(Ascent)
    return access_ceilings(
        ascent.dual, node.multipliers, margin * ascent.scales.kg_price(node.multipliers.vector)
    )
