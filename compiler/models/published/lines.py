"""Piecewise linear stand-ins for `L(ρ)`. It is convex, so secants lie above it and tangents below."""

from dataclasses import dataclass, replace

import numpy as np

from compiler.models.published.breakpoints import Breakpoints
from compiler.network import Network
from dsl.scenario import Floats, Indices


@dataclass(frozen=True, eq=False)
class Lines:
    """Sorted by site and level. From `low` to `high`, a line is the highest of its site's."""

    site: Indices
    slope: Floats
    intercept: Floats
    low: Floats
    high: Floats

    def __len__(self) -> int:
        return len(self.site)

    @property
    def number(self) -> Indices:
        """Each line's position within its site."""
        return np.arange(len(self)) - np.searchsorted(self.site, self.site)

    def at(self, levels: Floats) -> Floats:
        """Each site's value at its level."""
        values = np.zeros(len(levels))
        np.maximum.at(values, self.site, self.slope * levels[self.site] + self.intercept)
        return values

    def holding(self, levels: Floats) -> Floats:
        """1 for the line whose range holds its site's level, and 0 for the others."""
        lines_below = np.bincount(self.site, (self.number > 0) & (self.low < levels[self.site]), len(levels))
        return (self.number == lines_below[self.site]).astype(float)

    def times(self, factor: float) -> "Lines":
        return replace(self, slope=factor * self.slope, intercept=factor * self.intercept)


def secants(network: Network, breakpoints: Breakpoints) -> Lines:
    site, point = _points_in_use(network, breakpoints)
    starts = np.flatnonzero(site[:-1] == site[1:])
    low, high = point[starts], point[starts + 1]
    at_low = network.queue.value(low)
    slope = (network.queue.value(high) - at_low) / (high - low)
    return Lines(site[starts], slope, at_low - slope * low, low, high)


def tangents(network: Network, breakpoints: Breakpoints) -> Lines:
    return tangents_at(network, *_points_in_use(network, breakpoints))


def tangents_at(network: Network, site: Indices, point: Floats) -> Lines:
    """Each tangent's range ends where it meets the next."""
    slope = network.queue.slope(point)
    intercept = network.queue.value(point) - slope * point
    before = np.flatnonzero(site[:-1] == site[1:])
    bend = np.maximum(slope[before + 1] - slope[before], 1e-12)
    meeting = np.clip((intercept[before] - intercept[before + 1]) / bend, point[before], point[before + 1])
    low, high = np.zeros(len(site)), network.level_cap[site].astype(float)
    high[before] = low[before + 1] = meeting
    return Lines(site, slope, intercept, low, high)


def _points_in_use(network: Network, breakpoints: Breakpoints) -> tuple[Indices, Floats]:
    site = np.repeat(np.arange(network.size), [len(grid) for grid in breakpoints.by_site])
    used = network.may_open[site]
    return site[used], np.concatenate([np.zeros(0), *breakpoints.by_site])[used]
