"""When loaded trips are asked for, and how long their parcels have waited.

Parcels arrive on each pair as a Poisson stream. Collection only delays a stream, so those that reach a trunk
leg form one too. The time to fill a batch of n is therefore Erlang, and given that time the first n - 1
parcels came at uniform moments within it. Drawing them so is exact, and spares an event for each parcel.
"""

from typing import NamedTuple

import numpy as np

from dsl.arrays import Floats, Indices
from runtime.simulation.network import ClosedNetwork

_MOST_PARCELS_FOLLOWED = 1_000_000  # in a replication; beyond it, a random sample of each batch


class Batches(NamedTuple):
    """The batches that fill during a run, in order of time."""

    full_at: Floats
    leg: Indices
    minutes_to_fill: Floats


class Parcels(NamedTuple):
    route: Indices
    wait: Floats
    kg: float  # that each stands for


def parcels_in_a_batch(pooling: float) -> int:
    """Parcels weigh 1 kg, or else what makes a whole number of them fill a batch exactly."""
    return max(1, int(pooling + 1e-9))


def draw_batches(network: ClosedNetwork, size: int, minutes: float, random: np.random.Generator) -> Batches:
    """Draws every batch of `size` parcels that fills within `minutes`. At size 1 they are Poisson."""
    parts = []
    for leg in np.flatnonzero(requests := network.requests):
        between_parcels = network.minutes / (requests[leg] * size)
        # The clock starts part-way through a batch, which is more likely to be a slow one.
        fills = random.gamma(size + 1, between_parcels, 1)
        first = fills[0] * random.random()
        while first + fills[1:].sum() < minutes:
            more = int(1.1 * minutes / (size * between_parcels)) + 10
            fills = np.concatenate([fills, random.gamma(size, between_parcels, more)])
        full_at = first - fills[0] + np.cumsum(fills)
        in_time = full_at < minutes
        parts.append((full_at[in_time], np.full(in_time.sum(), leg), fills[in_time]))
    full_at, legs, fills = map(np.concatenate, zip(*parts, strict=True))
    order = np.argsort(full_at)
    return Batches(full_at[order], legs[order], fills[order])


def draw_parcels(network: ClosedNetwork, batches: Batches, size: int, random: np.random.Generator) -> Parcels:
    """Draws the parcels in these batches: the route that each came by, and its wait at the hub."""
    followed = min(size, max(1, _MOST_PARCELS_FOLLOWED // max(1, len(batches.leg))))
    legs = np.repeat(batches.leg, followed)
    # The parcel that fills a batch does not wait.
    waits = np.repeat(batches.minutes_to_fill, followed) * random.random(len(legs))
    waits[::followed] *= random.random(len(batches.leg)) >= followed / size

    # Routes laid end to end by leg, each as long as its demand, so that one search picks them all.
    routes = np.flatnonzero(network.routes.on_trunk)
    routes = routes[np.argsort(network.routes.leg[routes], kind="stable")]
    edges = np.concatenate([[0.0], np.cumsum(network.offered[routes])])
    bounds = np.searchsorted(network.routes.leg[routes], np.arange(len(network.legs.start) + 1))
    first, last = bounds[legs], bounds[legs + 1]
    picked = np.searchsorted(edges, random.uniform(edges[first], edges[last]), side="right") - 1
    return Parcels(routes[np.minimum(picked, last - 1)], waits, network.pooling / followed)
