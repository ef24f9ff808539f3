"""How finely a model describes the queueing term, and the product of route and level."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from compiler.network import Network
from compiler.network.levels import level_grid
from dsl.scenario import Flags, Floats, Indices

# Closer points would differ by less than a solver's tolerance, and their secant would be noise.
FINEST_SPACING = 1e-6


@dataclass(frozen=True, eq=False)
class Breakpoints:
    by_station: tuple[Floats, ...]  # ascending, from the station's floor to its cap

    @property
    def count(self) -> int:
        return sum(map(len, self.by_station))

    def adding(self, points: Mapping[int, Floats], spacing: Floats | float = FINEST_SPACING) -> "Breakpoints":
        """Adds each station's points that lie inside its range, and over `spacing` from all its others."""
        grids, spacings = list(self.by_station), np.broadcast_to(spacing, len(self.by_station))
        for station, new in points.items():
            for point in new:
                grid = grids[station]
                if grid[0] < point < grid[-1] and np.abs(grid - point).min() > spacings[station]:
                    grids[station] = np.sort(np.append(grid, point))
        return Breakpoints(tuple(grids))

    def halved(self) -> "Breakpoints":
        return Breakpoints(tuple(np.union1d(grid, (grid[:-1] + grid[1:]) / 2) for grid in self.by_station))

    def points(self, network: Network) -> tuple[Indices, Floats]:
        """Gives the station and level of each breakpoint at a site that may open."""
        station = np.repeat(np.arange(network.stations), [len(grid) for grid in self.by_station])
        used = network.may_open[network.site_of[station]]
        return station[used], np.concatenate(self.by_station)[used]

    def bands(self, network: Network) -> "Bands":
        station, level = self.points(network)
        starts = np.flatnonzero(station[:-1] == station[1:])
        return Bands(station[starts], level[starts], level[starts + 1])


@dataclass(frozen=True, eq=False)
class Bands:
    """These are ranges of the level, sorted by station and level. An open station is in one of its own."""

    station: Indices
    low: Floats
    high: Floats

    def __len__(self) -> int:
        return len(self.station)

    @property
    def number(self) -> Indices:
        """Gives each band's position within its station."""
        return np.arange(len(self)) - np.searchsorted(self.station, self.station)


@dataclass(frozen=True, eq=False)
class Discretisation:
    edges: Breakpoints  # of the bands
    tangents: Breakpoints  # where `L` is bounded from below
    exact_pairs: Flags  # pairs whose routes have binaries

    @property
    def breakpoints(self) -> int:
        return self.edges.count + self.tangents.count

    @property
    def detail(self) -> int:
        """It grows with every refinement that adds anything."""
        return self.breakpoints + int(self.exact_pairs.sum())

    def with_exact(self, pairs: Flags) -> "Discretisation":
        return replace(self, exact_pairs=self.exact_pairs | pairs)


def breakpoints_at(network: Network, levels: Sequence[float]) -> Breakpoints:
    """Gives each station the ends of its range, and these levels where they lie inside it."""
    inner = np.array(levels)
    return Breakpoints(
        tuple(
            np.array([floor, *inner[(inner > floor + FINEST_SPACING) & (inner < cap - FINEST_SPACING)], cap])
            for floor, cap in zip(network.level_floor, network.level_cap, strict=True)
        )
    )


def even_levels(network: Network, step: float) -> tuple[float, ...]:
    """Gives the multiples of `step`, and then the highest cap. The paper ends at 1, where `L` is infinite."""
    cap = float(network.level_cap.max(initial=0.0))
    return (*np.arange(0, cap - FINEST_SPACING, step).round(12).tolist(), cap)


def first_discretisation(network: Network, levels: Sequence[float], tangents: int) -> Discretisation:
    """It has bands between these levels, and no route binaries."""
    grids = {cap: level_grid(network.queue, cap, tangents) for cap in np.unique(network.level_cap)}
    return Discretisation(
        edges=breakpoints_at(network, levels),
        tangents=Breakpoints(tuple(grids[cap] for cap in network.level_cap)),
        exact_pairs=np.zeros(len(network.demand), dtype=bool),
    )
