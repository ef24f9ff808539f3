"""`auto`'s refinement rule: add to the discretisation just where the relaxed solution is not a true plan."""

import numpy as np

from compiler.discretisation import Discretisation
from compiler.models.relaxed import RelaxedSolution
from compiler.network import Network
from compiler.queueing import highest_level
from compiler.routes import least_leg_kg
from dsl.scenario import Flags

_TOLERANCE = 1e-6
_FIRST_WIDTH = 0.015  # of the band that a level is first put in, each way
_FEW_ROUTES = 250  # with this few, binaries for all cost less than further rounds


def refined(network: Network, grid: Discretisation, solution: RelaxedSolution, solves: int) -> Discretisation:
    """Gives the same discretisation only if the solution is a true plan, to the tolerance."""
    levels, hubs = solution.levels, np.flatnonzero(solution.is_open).tolist()
    waiting = network.queue.value(levels)
    around = levels[:, None] + np.maximum(1 - levels[:, None], 0.01) * np.array([0, -0.03, 0.03]) / solves
    finer = grid.touch(
        {hub: around[hub] for hub in hubs if waiting[hub] > solution.waiting[hub] + _TOLERANCE}, 1e-7
    )

    if network.drain:
        needed = network.drain * solution.moving
        enough = highest_level(lambda level: network.queue.value(level) <= needed, network.level_cap)
        short = [hub for hub in hubs if needed[hub] > waiting[hub] * (1 + _TOLERANCE) + 1e-9]
        # The next solution tends to fall just short of `enough`, so the bands narrow towards it.
        steps = np.array([0, 1, 0.1, -1])
        finer = finer.split({hub: enough[hub] + steps * (levels[hub] - enough[hub]) for hub in short}, 1e-7)

    wrong = ~served_exactly(network, solution)
    crowded = _hubs_that_share_pairs(network, solution)
    for hub in np.flatnonzero(crowded).tolist():
        edges = finer.edges[hub]
        above = min(np.searchsorted(edges, levels[hub] + 1e-9), len(edges) - 1)
        width = min(_FIRST_WIDTH, (edges[above] - edges[above - 1]) / 4)
        finer = finer.split({hub: levels[hub] + width * np.array([1, -2, 5])}, _FIRST_WIDTH / 4)
    if len(solution.routes) <= _FEW_ROUTES and wrong.any():
        return finer.with_exact(np.ones_like(wrong))
    # Binaries make every later solve slower, so bands get the first try.
    return finer if solves == 1 and crowded.any() and finer.detail > grid.detail else finer.with_exact(wrong)


def served_exactly(network: Network, solution: RelaxedSolution) -> Flags:
    """For each pair, whether it has one route at its hub's full level and within the lead time, or none."""
    routes, shares, size = solution.routes, solution.shares, network.size
    used = shares > _TOLERANCE
    leg = routes.first * size + routes.last
    leg_kg = np.bincount(leg, shares * network.demand[routes.pair], size * size)[leg]
    in_part = shares < solution.levels[routes.first] - _TOLERANCE
    late = leg_kg < least_leg_kg(network, routes) * (1 - _TOLERANCE)
    return np.bincount(routes.pair, used * (1.0 + (in_part | late)), len(network.demand)) <= 1


def _hubs_that_share_pairs(network: Network, solution: RelaxedSolution) -> Flags:
    """Hubs that send a pair which gets more than one route's worth in all."""
    routes = solution.routes
    worth = solution.shares / np.maximum(solution.levels[routes.first], 1e-9)
    overserved = np.bincount(routes.pair, worth, len(network.demand)) > 1.01
    return np.bincount(routes.first, overserved[routes.pair] * (worth > 0.01), network.size) > 0
