"""Makes true plans on given hubs, by a short series of conservative models."""

import math
from dataclasses import replace

import numpy as np

from compiler.models.conservative import Draft, Freedom, conservative_model
from compiler.models.operations import useful_empty_legs
from compiler.network import Network
from compiler.plan import Plan
from runtime.solvers.task import Task
from runtime.solving.search import Search

_FEW_ROUTES = 300  # this few are all left free when the routes are made whole


def plan_from(search: Search, network: Network, draft: Draft) -> float:
    """Moves routes and levels together, makes the routes whole, and settles the levels. Gives the cost."""
    everything = np.ones(len(draft.routes), dtype=bool)
    for radius, whole_fleet in ((0.25, False), (0.1, True)):
        draft, _ = _step(
            search, network, draft, Freedom(everything, radius, whole_routes=False, whole_fleet=whole_fleet)
        )
    undecided = np.isin(
        draft.routes.pair, draft.routes.pair[(draft.chosen > 1e-6) & (draft.chosen < 1 - 1e-6)]
    )
    if len(draft.routes) <= _FEW_ROUTES or network.mode.max_lead_time is not None:
        undecided = everything
    if undecided.any():
        draft, _ = _step(search, network, draft, Freedom(undecided, 0.25))
    return settle(search, network, replace(draft, chosen=draft.chosen.round()))


def settle(search: Search, network: Network, draft: Draft) -> float:
    """Finds the best levels, empty trips and fleet for whole routes, and offers the plan. Gives its cost."""
    routes = draft.routes.take(draft.chosen > 0.5)
    draft, held = (
        Draft(draft.levels, routes, np.ones(len(routes))),
        Freedom(np.zeros(len(routes), dtype=bool)),
    )
    cost = math.inf
    for _ in range(4):
        before = draft.levels
        draft, plan = _step(search, network, draft, held)
        previous, cost = cost, min(cost, math.inf if plan is None else search.offer(plan))
        # Secants and tangent are only accurate near the levels that they were drawn around.
        moved = np.abs(draft.levels - before) / np.maximum(1 - before, 0.01)
        if moved.max(initial=0.0) < min(search.gap * 5, 0.05) or cost > previous * (1 - search.gap / 20):
            break
    return cost


def _step(search: Search, network: Network, draft: Draft, freedom: Freedom) -> tuple[Draft, Plan | None]:
    scale = max(search.bound if search.best is None else search.cost, 1.0)
    with search.phase("cvxpy"):
        built = conservative_model(network, draft, freedom, useful_empty_legs(network, [draft.routes]), scale)
    _, values = search.solve(built.model, Task(gap=min(search.gap, 0.01) / 20, nodes=200))
    if values is None:
        return draft, None
    chosen = draft.chosen.copy()
    chosen[freedom.routes] = np.clip(values[built.chosen], 0, 1)
    plan = built.operations.plan(values, draft.routes.take(chosen > 0.5))
    return Draft(plan.levels, draft.routes, chosen), plan
