"""Each site's breakpoints `ϱ`, and the paper's rule for adding to them."""

from dataclasses import dataclass

import numpy as np

from compiler.discretisation import with_points
from compiler.network import Network
from dsl.scenario import Floats

# Closer points would differ by less than a solver's tolerance, and their secant would be noise.
FINEST_SPACING = 1e-6


@dataclass(frozen=True, eq=False)
class Breakpoints:
    by_site: tuple[Floats, ...]  # ascending, from 0 to the site's level cap

    @property
    def count(self) -> int:
        return sum(map(len, self.by_site))

    def adding(self, points: Floats) -> "Breakpoints":
        """`points` has a row for each site."""
        rows = zip(self.by_site, points, strict=True)
        return Breakpoints(tuple(with_points(grid, row, FINEST_SPACING) for grid, row in rows))

    def refined(self, levels: Floats, spacing: Floats) -> "Breakpoints":
        """Adds each positive level, and midpoints to its neighbours, if over `spacing` from all others."""
        grids = list(self.by_site)
        for site in np.flatnonzero(levels > FINEST_SPACING):
            grid, level = grids[site], levels[site]
            neighbours = np.concatenate(
                [grid[grid < level - FINEST_SPACING][-1:], grid[grid > level + FINEST_SPACING][:1]]
            )
            points = np.append(level, (neighbours + level) / 2)
            grids[site] = with_points(grid, points, max(spacing[site], FINEST_SPACING))
        return Breakpoints(tuple(grids))

    def halved(self) -> "Breakpoints":
        return Breakpoints(tuple(np.union1d(grid, (grid[:-1] + grid[1:]) / 2) for grid in self.by_site))


def even_levels(cap: float, step: float) -> Floats:
    """Multiples of `step`, and then the cap. The paper ends at 1, where `L` is infinite."""
    return np.unique([0.0, *np.arange(0, cap - FINEST_SPACING, step).round(12), cap])


def even_breakpoints(network: Network, step: float) -> Breakpoints:
    return Breakpoints(tuple(even_levels(cap, step) for cap in network.level_cap))
