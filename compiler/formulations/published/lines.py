"""Piecewise linear stand-ins for `L(ρ)`. It is convex, so secants lie above it and tangents below."""

from dataclasses import dataclass, replace

import numpy as np

from compiler.formulations.discretisation import Bands, Breakpoints
from compiler.network import Network
from compiler.network.levels import secant, tangent
from dsl.scenario import Floats, Indices


@dataclass(frozen=True, eq=False)
class Lines(Bands):
    """Over its band, a line is the highest of its station's."""

    slope: Floats
    intercept: Floats

    def at(self, levels: Floats) -> Floats:
        """Gives each station's value at its level."""
        values = np.zeros(len(levels))
        np.maximum.at(values, self.station, self.slope * levels[self.station] + self.intercept)
        return values

    def holding(self, levels: Floats) -> Floats:
        """Gives 1 for the line whose band holds its station's level, and 0 for the others."""
        is_below = (self.number > 0) & (self.low < levels[self.station])
        return (self.number == np.bincount(self.station, is_below, len(levels))[self.station]).astype(float)

    def times(self, factor: float) -> "Lines":
        return replace(self, slope=factor * self.slope, intercept=factor * self.intercept)


def secants(network: Network, breakpoints: Breakpoints) -> Lines:
    bands = breakpoints.bands(network)
    return Lines(bands.station, bands.low, bands.high, *secant(network.queue, bands.low, bands.high))


def tangents(network: Network, breakpoints: Breakpoints) -> Lines:
    return tangents_at(network, *breakpoints.points(network))


def tangents_at(network: Network, station: Indices, point: Floats) -> Lines:
    """Each tangent's band ends where it meets the next."""
    slope, intercept = tangent(network.queue, point)
    before = np.flatnonzero(station[:-1] == station[1:])
    bend = np.maximum(slope[before + 1] - slope[before], 1e-12)
    meeting = np.clip((intercept[before] - intercept[before + 1]) / bend, point[before], point[before + 1])
    low, high = np.zeros(len(station)), network.level_cap[station].astype(float)
    high[before] = low[before + 1] = meeting
    return Lines(station, low, high, slope, intercept)
