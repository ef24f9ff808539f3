"""The levels at which a site is evaluated, chosen so that its least value is never overstated.

A site's routes are worth a concave function of its level, so chords between the coarse levels lie below it.
Between the fine levels, `waiting_low` follows tangents below `L`, and `waiting_high` chords above it. Each
piece is then linear, and has its least value at a fine level.
"""

import numpy as np

from compiler.network import Network
from compiler.queueing import level_grid
from dsl.scenario import Flags, Floats

_FINE = 80
_MOST_STEPS = 16  # more distinct least shares than this get no levels of their own


def least_shares(network: Network) -> Floats:
    """The share of each pair that every plan carries: under `same_pairs_as`, or as the rest is too little."""
    demand, cap = network.demand, network.level_cap.max(initial=0.0)
    implied = (network.required_kg - cap * (demand.sum() - demand)) / demand
    shares = np.where(implied > 0.5 * cap, implied, 0.0)
    if network.least_kg is not None:
        shares = np.maximum(shares, network.least_kg / demand)
    return np.floor(shares * (1 - 1e-9) * 1e8) / 1e8


class Levels:
    def __init__(self, network: Network, least_share: Floats, chords: int) -> None:
        queue, cap = network.queue, float(network.level_cap.max(initial=0.0))
        bends = queue.slope(np.array(cap)) > queue.slope(np.array(0.0))
        coarse = cap * (1 - np.linspace(1, 0, chords + 1) ** 1.3) if bends else np.array([0, cap])
        steps = np.unique(least_share[(least_share > 0) & (least_share <= cap)])
        if len(steps) <= _MOST_STEPS:
            coarse = np.unique(np.concatenate([coarse, steps, steps * (1 - 1e-7)]))
        self.coarse = coarse
        # A route counts at a coarse level if its pair's least share is met anywhere short of the next one.
        self.reaches = np.append(coarse[1:], np.inf)

        touching = level_grid(queue, cap, _FINE if bends else 2)
        slope = queue.slope(touching)
        intercept = queue.value(touching) - slope * touching
        crossing = -np.diff(intercept) / np.maximum(np.diff(slope), 1e-300)
        crossing = np.clip(crossing, touching[:-1], touching[1:])
        self.fine = np.unique(np.concatenate([coarse, crossing, np.minimum(network.apron_caps, cap)]))
        self.waiting_high = queue.value(self.fine)
        self.waiting_low = (slope * self.fine[:, None] + intercept).max(axis=1)

        self.below = np.minimum(np.searchsorted(coarse, self.fine, side="right") - 1, len(coarse) - 2)
        self.upper_weight = (self.fine - coarse[self.below]) / np.diff(coarse)[self.below]
        self.chords = np.zeros((len(coarse), len(self.fine)))
        self.chords[self.below, np.arange(len(self.fine))] = 1 - self.upper_weight
        self.chords[self.below + 1, np.arange(len(self.fine))] = self.upper_weight

        # By site and fine level.
        fits = network.apron_allowed[:, None, :] & (self.fine[:, None] <= network.apron_caps)
        self.most_aprons = network.most_aprons[:, None]
        fewest = np.where(fits, network.apron_counts, np.inf).min(axis=2, initial=np.inf)
        self.fewest_aprons = np.minimum(fewest, self.most_aprons)

    def covering(self, network: Network) -> Flags:
        """By site, the fine levels that span its range of levels."""
        before, after = np.append(-np.inf, self.fine[:-1]), np.append(self.fine[1:], np.inf)
        return (after > network.level_floor[:, None]) & (before < network.level_cap[:, None])
