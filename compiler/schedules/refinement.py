"""The rules that add breakpoints between one round and the next."""

from dataclasses import dataclass, replace

import numpy as np

from compiler.formulations.discretisation import FINEST_SPACING, Breakpoints, Discretisation
from compiler.network import Network
from compiler.network.levels import highest_level
from compiler.network.plan import RelaxedSolution
from compiler.network.routes import least_leg_kg
from compiler.tuning import Settings, setting
from dsl.scenario import Flags, Floats

_TOLERANCE = 1e-6  # the solvers' own


@dataclass(frozen=True)
class MidpointRefinement(Settings):
    """Each level becomes a breakpoint, and so do the midpoints to its neighbours."""

    spacing: float = setting(0.025, "No breakpoint is added this close to another.", 1)
    is_relative: bool = setting(True, "The spacing is a share of the room above the level.")
    is_shared: bool = setting(True, "The conservative and the relaxed model have the same breakpoints.")

    def refined(self, breakpoints: Breakpoints, levels: Floats) -> Breakpoints:
        points = {}
        for station in np.flatnonzero(levels > FINEST_SPACING).tolist():
            grid, level = breakpoints.by_station[station], levels[station]
            neighbours = np.append(
                grid[grid < level - FINEST_SPACING][-1:], grid[grid > level + FINEST_SPACING][:1]
            )
            points[station] = np.append(level, (neighbours + level) / 2)
        spacing = self.spacing * (_room(levels) if self.is_relative else 1.0)
        return breakpoints.adding(points, np.maximum(spacing, FINEST_SPACING))


@dataclass(frozen=True)
class BandRefinement(Settings):
    """Tangents, bands and route binaries are added just where the relaxed solution is not a true plan."""

    tangent_spread: float = setting(0.03, "New tangents lie at a level, and this share of its room each way.")
    band_width: float = setting(0.015, "A station that shares a pair gets a band about this wide.", 1)
    few_routes: int = setting(250, "With up to this many routes, all get binaries at once.")

    def refined(
        self, network: Network, grid: Discretisation, solution: RelaxedSolution, solves: int
    ) -> Discretisation:
        """Gives the same discretisation only if the solution is a true plan, to the tolerance."""
        crowded, wrong = _stations_that_share_pairs(network, solution), ~served_exactly(network, solution)
        edges = _with_room_to_charge(network, grid.edges, solution)
        finer = replace(
            grid,
            edges=self._with_narrow_bands(edges, solution.levels, crowded),
            tangents=self._with_tangents(network, grid.tangents, solution, solves),
        )
        if len(solution.routes) <= self.few_routes and wrong.any():
            return finer.with_exact(np.ones_like(wrong))
        # Binaries make every later solve slower, so bands get the first try.
        return (
            finer if solves == 1 and crowded.any() and finer.detail > grid.detail else finer.with_exact(wrong)
        )

    def _with_tangents(
        self, network: Network, tangents: Breakpoints, solution: RelaxedSolution, solves: int
    ) -> Breakpoints:
        """Adds them where the model's queue is too short."""
        levels, offsets = solution.levels, np.array([0, -1, 1]) * self.tangent_spread / solves
        too_short = np.flatnonzero(network.queue.value(levels) > solution.waiting + _TOLERANCE).tolist()
        return tangents.adding({one: levels[one] + _room(levels)[one] * offsets for one in too_short}, 1e-7)

    def _with_narrow_bands(self, edges: Breakpoints, levels: Floats, stations: Flags) -> Breakpoints:
        points = {}
        for station in np.flatnonzero(stations).tolist():
            grid = edges.by_station[station]
            above = min(np.searchsorted(grid, levels[station] + 1e-9), len(grid) - 1)
            width = min(self.band_width, (grid[above] - grid[above - 1]) / 4)
            points[station] = levels[station] + width * np.array([1, -2, 5])
        return edges.adding(points, self.band_width / 4)


def served_exactly(network: Network, solution: RelaxedSolution) -> Flags:
    """Says whether each pair has no route, or one at its hub's full level and within the lead time."""
    routes, shares = solution.routes, solution.shares
    leg = np.unique(routes.legs(network), return_inverse=True)[1]
    leg_kg = np.bincount(leg, shares * network.demand[routes.pair])[leg]
    in_part = shares < solution.levels[routes.sender] - _TOLERANCE
    late = leg_kg < least_leg_kg(network, routes) * (1 - _TOLERANCE)
    return (
        np.bincount(routes.pair, (shares > _TOLERANCE) * (1.0 + (in_part | late)), len(network.demand)) <= 1
    )


def _with_room_to_charge(network: Network, edges: Breakpoints, solution: RelaxedSolution) -> Breakpoints:
    """Adds bands where the model's queue is longer than the true one, and a rule relies on that."""
    levels, needed = solution.levels, solution.waiting_needed
    short = np.flatnonzero(needed > network.queue.value(levels) * (1 + _TOLERANCE) + 1e-9).tolist()
    enough = highest_level(lambda level: network.queue.value(level) <= needed, network.level_cap)
    # The next solution tends to fall just short of `enough`, so the bands narrow towards it.
    steps = np.array([0, 1, 0.1, -1])
    return edges.adding({one: enough[one] + steps * (levels[one] - enough[one]) for one in short}, 1e-7)


def _stations_that_share_pairs(network: Network, solution: RelaxedSolution) -> Flags:
    """Marks those that send a pair which gets more than one route's worth in all."""
    routes = solution.routes
    worth = solution.shares / np.maximum(solution.levels[routes.sender], 1e-9)
    overserved = np.bincount(routes.pair, worth, len(network.demand)) > 1.01
    return np.bincount(routes.sender, overserved[routes.pair] * (worth > 0.01), network.stations) > 0


def _room(levels: Floats) -> Floats:
    return np.maximum(1 - levels, 0.01)
