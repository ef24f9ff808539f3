"""How finely the relaxed model describes the queueing term and the product of route and level."""

from dataclasses import dataclass, replace

import numpy as np

from compiler.network import Network
from compiler.queueing import level_grid
from dsl.scenario import Flags, Floats, Indices


@dataclass(frozen=True, eq=False)
class Bands:
    """Ranges of the level, of which each open site is in one."""

    site: Indices
    low: Floats
    high: Floats
    number: Indices  # within its site

    def __len__(self) -> int:
        return len(self.site)


@dataclass(frozen=True, eq=False)
class Discretisation:
    edges: tuple[Floats, ...]  # each site's breakpoints, from its floor to its cap
    tangents: tuple[Floats, ...]  # where each site's `L` is bounded from below
    exact_pairs: Flags  # pairs whose routes have binaries

    def bands(self, sites: Flags) -> Bands:
        chosen = np.flatnonzero(sites)
        none = np.zeros(0, dtype=np.intp)
        counts = np.array([len(self.edges[site]) - 1 for site in chosen], dtype=np.intp)
        return Bands(
            site=np.repeat(chosen, counts),
            low=np.concatenate([none, *(self.edges[site][:-1] for site in chosen)]).astype(float),
            high=np.concatenate([none, *(self.edges[site][1:] for site in chosen)]).astype(float),
            number=np.concatenate([none, *map(np.arange, counts)]),
        )

    def split(self, points: dict[int, Floats], spacing: float) -> "Discretisation":
        return replace(self, edges=_insert(self.edges, points, spacing))

    def touch(self, points: dict[int, Floats], spacing: float) -> "Discretisation":
        return replace(self, tangents=_insert(self.tangents, points, spacing))

    def with_exact(self, pairs: Flags) -> "Discretisation":
        return replace(self, exact_pairs=self.exact_pairs | pairs)

    @property
    def detail(self) -> int:
        """Grows with every refinement that adds anything."""
        return sum(map(len, self.edges)) + sum(map(len, self.tangents)) + int(self.exact_pairs.sum())


def coarse_discretisation(network: Network, tangents: int) -> Discretisation:
    """One band a site, and no route binaries."""
    caps = network.level_cap
    grids = {cap: level_grid(network.queue, cap, tangents) for cap in np.unique(caps)}
    return Discretisation(
        edges=tuple(np.array(ends) for ends in zip(network.level_floor, caps, strict=True)),
        tangents=tuple(grids[cap] for cap in caps),
        exact_pairs=np.zeros(len(network.demand), dtype=bool),
    )


def with_points(grid: Floats, points: Floats, spacing: float) -> Floats:
    """Adds the points that lie inside the grid and over `spacing` from each point there."""
    for point in points:
        if grid[0] < point < grid[-1] and np.abs(grid - point).min() > spacing:
            grid = np.sort(np.append(grid, point))
    return grid


def _insert(grids: tuple[Floats, ...], points: dict[int, Floats], spacing: float) -> tuple[Floats, ...]:
    return tuple(
        with_points(grid, points[site], spacing) if site in points else grid
        for site, grid in enumerate(grids)
    )
