"""Turns the mean solution of an ascent on given hubs into true plans."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from runtime.solving.auto.ascent import Ascent, DualSolution
from runtime.solving.auto.planning import Planner
from runtime.solving.search import Search


def plan_from(search: Search, solved: DualSolution) -> float:
    """Tries one way after another until a plan is near the ascent's bound, and gives the least cost."""
    best = math.inf
    for cost in _costs(search, solved):
        best = min(best, cost)
        if best - solved.bound < search.gap / 2 * search.stake(solved.bound):
            break
    return best


def plan_at_once(search: Search, solved: DualSolution) -> None:
    """Rounds the mean solution as it is."""
    _planner(search, solved).settle()


def _costs(search: Search, solved: DualSolution) -> Iterator[float]:
    network, settings = solved.function.network, search.tuning.hub_search
    if network.has_batch_times:  # the rounding is only as good as the mean solution
        again = network, solved.multipliers, search.cost, settings.patience / 10
        solved = search.part(Ascent).run(*again, volume=solved.volume)
        yield _planner(search, solved).round_timed_routes()
    yield _planner(search, solved).plan()
    if network.least_kg is None and _is_mixed(solved, settings.mixing):
        planner = _planner(search, solved)
        planner.draft = replace(planner.draft, levels=solved.mean.levels)
        yield planner.plan()
        if not network.mode.door_to_door and (solved := _unmixed(search, solved)).bound < search.cost:
            if network.has_batch_times:
                yield _planner(search, solved).round_timed_routes()
            yield _planner(search, solved).plan()


def _planner(search: Search, solved: DualSolution) -> Planner:
    """It has the ascent's hubs, but none of its ranges."""
    network, rules = (
        search.network.with_hubs(solved.function.network.may_open),
        solved.function.dual.layout.rules,
    )
    return Planner(search, network, solved.mean.draft(), solved.multipliers.vector[rules])


def _is_mixed(solved: DualSolution, share: float) -> bool:
    return bool(solved.mean.mixed_kg().sum() > share * solved.function.network.usual_kg.sum())


def _unmixed(search: Search, solved: DualSolution) -> DualSolution:
    """Stations that send part of the time are each held high or low, whichever is better."""
    ascent, settings = search.part(Ascent), search.tuning.hub_search
    for _ in range(settings.unmixings):
        if solved.bound >= search.cost or not _is_mixed(solved, settings.mixing / 2):
            break
        network, station = solved.function.network, solved.mean.mixed_kg().argmax()
        mean, high = solved.mean.levels[station], solved.mean.draft().levels[station]
        here, floor, cap = np.arange(network.stations) == station, network.level_floor, network.level_cap
        low = floor + (mean - floor) / 2
        ways = (
            network.with_levels(np.where(here, np.clip((mean + 3 * high) / 4, floor, cap), floor), cap),
            network.with_levels(floor, np.where(here, np.clip(low, floor, cap), cap)),
        )
        patience = search.tuning.branching.root_patience
        tried = [ascent.run(way, solved.multipliers, search.cost, patience) for way in ways]
        solved = min(tried, key=lambda one: one.bound)
    return solved
