"""Makes true plans on given hubs, by a short series of conservative models."""

import math
from dataclasses import replace

import numpy as np

from compiler.formulations.conservative import Freedom, conservative_model
from compiler.network import Network
from compiler.network.plan import Draft, Plan
from dsl.scenario import Flags
from runtime.solving.backends.task import Task
from runtime.solving.search import Search


def build_nothing(search: Search) -> None:
    """Offers the plan that carries nothing, and opens only the hubs that it must."""
    network, none = search.network, np.zeros(0, dtype=np.intp)
    is_open, levels, on_duty = (
        network.must_open,
        np.zeros(network.stations),
        np.zeros(len(network.situations), np.intp),
    )
    aprons = network.most_aprons * is_open
    search.offer(Plan(is_open, aprons, levels, none, none, none, none, none, np.zeros(0), on_duty, fleet=0))


def plan_from(search: Search, network: Network, draft: Draft, *, thorough: bool = False) -> float:
    """Moves routes and levels together, makes the routes whole, and settles the levels. Gives the cost."""
    settings = search.tuning.planning
    movable = np.ones(len(draft.routes), dtype=bool) if draft.held is None else ~draft.held
    doubtful = _fractional(draft, 0.02)
    for step, radius in enumerate(settings.radii):
        before = draft
        draft, _ = _step(
            search, network, draft, Freedom(movable, radius, whole_routes=False, whole_fleet=step > 0)
        )
        moved = np.abs(draft.chosen - before.chosen)
        doubtful |= _fractional(draft, 1e-6) | ((moved > 0.5) & (step > 0))
        # The step left out the product of the two changes.
        neglected_share = moved * np.abs(draft.levels - before.levels)[draft.routes.sender]
        if (
            step
            and (network.demand[draft.routes.pair] * neglected_share).sum()
            <= settings.settled * network.usual_kg.sum()
        ):
            break
    if (thorough and len(draft.routes) <= settings.whole_routes) or network.mode.max_lead_time is not None:
        doubtful = movable
    elif doubtful.sum() > settings.whole_routes:
        doubtful = _fractional(draft, 1e-6)
    if doubtful.any():
        draft = replace(draft, chosen=np.where(doubtful, draft.chosen, draft.chosen.round()))
        nodes = settings.thorough_nodes if thorough else settings.quick_nodes
        draft, _ = _step(search, network, draft, Freedom(doubtful, settings.whole_radius), nodes)
    return settle(search, network, draft)


def settle(search: Search, network: Network, draft: Draft) -> float:
    """Rounds the routes, finds the best levels and fleet for them, and offers the plan. Gives its cost."""
    routes = draft.routes.take(_rounded(draft))
    draft = Draft(draft.levels, routes, np.ones(len(routes)), draft.empty_legs)
    cost = offered = math.inf
    # A breach can be worth its price, to shorten a steep queue or save a whole vehicle. Then it is forbidden.
    for may_break_rules in (True, False):
        held = Freedom(np.zeros(len(routes), dtype=bool), may_break_rules=may_break_rules)
        for _ in range(search.tuning.planning.level_rounds):
            before = draft.levels
            draft, plan = _step(search, network, draft, held)
            offered = math.inf if plan is None else search.offer(plan)
            previous, cost = cost, min(cost, offered)
            # Secants and tangent are only accurate near the levels that they were drawn around.
            moved = np.abs(draft.levels - before) / np.maximum(1 - before, 0.01)
            if moved.max(initial=0.0) < min(
                search.gap * 5, 0.05
            ) or previous - cost < search.gap / 20 * search.stake(cost):
                break
        if math.isfinite(offered):
            break
    return cost


def _step(
    search: Search, network: Network, draft: Draft, freedom: Freedom, nodes: int | None = None
) -> tuple[Draft, Plan | None]:
    settings, a_plan = search.tuning.planning, max(search.bound if search.best is None else search.cost, 1.0)
    with search.phase("cvxpy"):
        built = conservative_model(network, search.rulebook, draft, freedom, settings.breach_price * a_plan)
    _, values = search.solve(
        built.model,
        Task(gap=min(search.gap, 0.01) / 20 if freedom.routes.any() else 0, nodes=nodes or settings.nodes),
    )
    if values is None:
        return draft, None
    chosen = draft.chosen.copy()
    chosen[freedom.routes] = np.clip(values[built.chosen], 0, 1)
    plan = built.operations.plan(values, draft.routes.take(chosen > 0.5))
    return replace(draft, levels=plan.levels, chosen=chosen), plan


def _fractional(draft: Draft, tolerance: float) -> Flags:
    return (draft.chosen > tolerance) & (draft.chosen < 1 - tolerance)


def _rounded(draft: Draft) -> Flags:
    """Picks the most chosen route of each pair that is more served than not."""
    pair = draft.routes.pair
    order = np.lexsort((-draft.chosen, pair))
    is_best = np.zeros(len(pair), dtype=bool)
    is_best[order[np.unique(pair[order], return_index=True)[1]]] = True
    return is_best & (np.bincount(pair, draft.chosen)[pair] > 0.5)
