"""The levels at which a station is evaluated, chosen so that its least value is never overstated.

A station's routes are worth a concave function of its level, so chords between coarse levels lie below it.
Between the fine levels, `waiting_low` follows tangents below `L`, and `waiting_high` chords above it. Each
piece is then linear, and has its least value at a fine level.
"""

import numpy as np

from compiler.network import Network
from compiler.network.levels import level_grid, tangent
from dsl.scenario import Flags, Floats

_MOST_STEPS = 16  # more distinct least shares than this get no levels of their own


class Levels:
    def __init__(self, network: Network, chords: int, tangents: int) -> None:
        queue, cap = network.queue, float(network.level_cap.max(initial=1e-9))
        bends = queue.slope(np.array(cap)) > queue.slope(np.array(0.0))
        coarse = (
            cap * (1 - np.linspace(1, 0, chords + 1) ** 1.3)
            if bends or network.has_batch_times
            else np.array([0, cap])
        )
        steps = np.unique(network.least_share[(network.least_share > 0) & (network.least_share <= cap)])
        if len(steps) <= _MOST_STEPS:
            coarse = np.unique(np.concatenate([coarse, steps, steps * (1 - 1e-7)]))
        self.coarse = coarse
        # A route counts at a coarse level if its pair's least share is met anywhere short of the next one.
        self.reaches = np.append(coarse[1:], np.inf)

        touching = level_grid(queue, cap, tangents if bends else 2)
        slope, intercept = tangent(queue, touching)
        crossing = -np.diff(intercept) / np.maximum(np.diff(slope), 1e-300)
        crossing = np.clip(crossing, touching[:-1], touching[1:])
        self.fine = np.unique(np.concatenate([coarse, crossing, np.minimum(network.apron_caps, cap)]))
        self.waiting_high = queue.value(self.fine)
        self.waiting_low = (slope * self.fine[:, None] + intercept).max(axis=1)

        self.below = np.minimum(np.searchsorted(coarse, self.fine, side="right") - 1, len(coarse) - 2)
        self.upper_weight = (self.fine - coarse[self.below]) / np.diff(coarse)[self.below]
        chord = np.zeros((len(coarse), len(self.fine)))
        chord[self.below, np.arange(len(self.fine))] = 1 - self.upper_weight
        chord[self.below + 1, np.arange(len(self.fine))] = self.upper_weight
        # It turns the routes' worth at the coarse levels, and the price of waiting, into fine levels' values.
        self.basis = np.vstack([chord, self.waiting_low, self.waiting_high])

        # Each count of aprons allows the fine levels up to this one.
        self.highest = np.searchsorted(self.fine, np.minimum(network.apron_caps, cap))

    def covering(self, floor: Floats, cap: Floats) -> Flags:
        """Marks the fine levels that span each of these ranges."""
        before, after = np.append(-np.inf, self.fine[:-1]), np.append(self.fine[1:], np.inf)
        return (after > floor[:, None]) & (before < cap[:, None])
