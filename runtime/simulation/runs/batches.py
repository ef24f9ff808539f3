"""When loaded trips are asked for, and how long their parcels have waited.

Parcels arrive on each pair as a Poisson stream. Collection only delays a stream, so those that reach a trunk
leg form one too. The time to fill a batch of n is therefore Erlang, and given that time the first n - 1
parcels came at uniform moments within it. Drawing them so is exact, and spares an event for each parcel.

Where the rate changes by period, this holds on a clock that runs as fast as the leg's parcels come. That
clock counts days of the leg's demand, and a batch that is part full carries over into the next period.
A period in which a leg takes no parcels is that leg's night: like the night, it adds nothing to a wait.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dsl.arrays import Floats, Indices
from runtime.simulation.network import ClosedNetwork
from runtime.simulation.tally import ratio

_MOST_PARCELS_FOLLOWED = 1_000_000  # in a period of a replication; beyond it, a random sample of each batch


class Batches(NamedTuple):
    """The batches that fill during a run, in order of time."""

    full_at: Floats  # minutes
    leg: Indices
    begun: Floats  # on the leg's clock
    filled: Floats

    def where(self, chosen: np.ndarray | slice) -> "Batches":
        return Batches._make(column[chosen] for column in self)


class Parcels(NamedTuple):
    route: Indices
    wait: Floats
    kg: float  # that each stands for


def parcels_in_a_batch(pooling: float) -> int:
    """Parcels weigh 1 kg, or else what makes a whole number of them fill a batch exactly."""
    return max(1, int(pooling + 1e-9))


class Arrivals:
    """Draws a forecast's demand, in batches of `size` parcels. At size 1 they are a Poisson stream."""

    def __init__(self, periods: Sequence[ClosedNetwork], size: int, random: np.random.Generator) -> None:
        self._size, self._random = size, random
        so_far = np.cumsum([np.zeros_like(periods[0].empty), *(one.requests for one in periods)], axis=0)
        self._batches_a_day = so_far[-1]
        # Each leg's day is laid after the last one's, so that one interpolation reads all their clocks.
        self._readings = (np.arange(so_far.shape[1]) + ratio(so_far, so_far[-1], 0.0)).T.ravel()
        self._minutes = np.tile(np.cumsum([0.0, *(one.minutes for one in periods)]), (so_far.shape[1], 1))
        is_open = np.diff(so_far, axis=0, prepend=0).T > 0
        self._open_minutes = np.cumsum(np.diff(self._minutes, prepend=0) * is_open, axis=1)

    def draw_batches(self, days: int) -> Batches:
        size, random = self._size, self._random
        parts = [(np.zeros(0, int), np.zeros(0), np.zeros(0))]
        for leg in np.flatnonzero(self._batches_a_day):
            between_parcels = 1 / (self._batches_a_day[leg] * size)
            # The run starts part-way through a batch, which is more likely to be a slow one.
            marks = random.gamma(size + 1, between_parcels) * (np.array([-1, 0]) + random.random())
            while marks[-1] < days:
                fills = random.gamma(size, between_parcels, int(1.1 * days * self._batches_a_day[leg]) + 10)
                marks = np.append(marks, marks[-1] + np.cumsum(fills))
            count = np.searchsorted(marks, days) - 1
            parts.append((np.full(count, leg), marks[:count], marks[1 : count + 1]))
        legs, begun, filled = map(np.concatenate, zip(*parts, strict=True))
        batches = Batches(self._read(self._minutes, legs, filled), legs, begun, filled)
        return batches.where(np.argsort(batches.full_at))

    def draw_parcels(self, network: ClosedNetwork, batches: Batches) -> Parcels:
        """Draws the parcels in one period's batches: the route that each came by, and its wait at the hub."""
        size, random = self._size, self._random
        followed = min(size, max(1, _MOST_PARCELS_FOLLOWED // max(1, len(batches.leg))))
        _, legs, begun, filled = batches.where(np.repeat(np.arange(len(batches.leg)), followed))
        came = random.uniform(begun, filled)
        waits = self._read(self._open_minutes, legs, filled) - self._read(self._open_minutes, legs, came)
        # The parcel that fills a batch does not wait.
        waits[::followed] *= random.random(len(batches.leg)) >= followed / size

        # Routes are laid end to end by leg, each as long as its demand, so that one search picks them all.
        routes = np.flatnonzero(network.routes.on_trunk & (network.offered > 0))
        routes = routes[np.argsort(network.routes.leg[routes], kind="stable")]
        edges = np.append(0.0, np.cumsum(network.offered[routes]))
        bounds = np.searchsorted(network.routes.leg[routes], np.arange(len(network.empty) + 1))
        first, last = bounds[legs], bounds[legs + 1]
        picked = np.searchsorted(edges, random.uniform(edges[first], edges[last]), side="right") - 1
        return Parcels(routes[np.minimum(picked, last - 1)], waits, network.pooling / followed)

    def _read(self, minutes: Floats, legs: Indices, readings: Floats) -> Floats:
        """Turns clock readings into minutes. `minutes` has those of each leg at the ends of the periods."""
        day, part = np.divmod(readings, 1)
        return day * minutes[legs, -1] + np.interp(legs + part, self._readings, minutes.ravel())
