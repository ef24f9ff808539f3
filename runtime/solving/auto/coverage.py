"""Asks whether any hubs can carry the share at all. Where few can, multipliers find them slowly."""

import math

from compiler.network.reach import falls_short
from compiler.rules.capacity import is_overloaded
from runtime.solving.auto.hub_search import HubSearch
from runtime.solving.auto.tree import Tree
from runtime.solving.backends.task import Task
from runtime.solving.search import Search


def check_capacity(search: Search) -> None:
    """Proves that there is no plan, where ranges, level caps or the limits at each hub plainly forbid one."""
    if falls_short(search.network) or is_overloaded(search.rulebook):
        search.raise_bound(math.inf)


def cover_the_share(search: Search) -> None:
    """If there is no plan yet, plans on hubs that reach far enough, or proves that none do."""
    root = search.part(Tree).nodes[0]
    if search.best is not None or root.network.is_decided:
        return
    with search.phase("cvxpy"):
        from compiler.formulations.coverage import coverage_model  # most searches end without CVXPY

        coverage = coverage_model(root.network, search.network.scenario.market_share)
    coverage.model.add_cost(search.network.demand.sum() * (1 - coverage.share[0]))
    answer, values = search.solve(coverage.model, Task(first_solution=True))
    if answer.bound == math.inf:
        search.raise_bound(math.inf)
    elif values is not None:
        search.part(HubSearch).explore(values[coverage.is_open], root.network, root.multipliers)
