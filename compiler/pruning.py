"""Leaves dear routes out of the relaxed model without losing its bound.

The routes left out on a trunk leg are replaced by one optimistic pseudo-pair, with their summed demand
at the least cost, and the least of each limited measure, that any of them has. Whatever a plan carries on
those routes the pseudo-pair can carry for no more, so the model stays a relaxation.
"""

from dataclasses import dataclass

import numpy as np

from compiler.network import Network
from compiler.routes import Flows, Routes, access_cost, routes_under
from dsl.scenario import Floats


@dataclass(frozen=True, eq=False)
class PseudoPairs(Flows):
    kg_per_day: Floats


def prune(network: Network, access_ceiling: Floats) -> tuple[Routes, PseudoPairs]:
    """Keeps the routes whose access cost a kg is under their trunk leg's ceiling.

    A pseudo-pair belongs to no pair, so it could not meet `same_pairs_as`: pass infinite ceilings then.
    """
    demand, size = network.scenario.demand, network.size
    kept = routes_under(network, -np.minimum(access_ceiling, 1e100), np.zeros(len(demand)))
    kg = np.zeros((size, size))
    least = np.zeros((len(network.rates), size, size))
    sites = np.flatnonzero(network.may_open)
    for first in sites:
        lasts = sites[network.loaded_allowed[first, sites] & np.isfinite(access_ceiling[first, sites])]
        pairs = np.flatnonzero(np.isfinite(network.collection.km[demand.origin, first]))
        collection_km = network.collection.km[demand.origin[pairs], first, None]
        distribution_km = network.distribution.km[np.ix_(lasts, demand.destination[pairs])].T
        access = [
            access_cost(collection_km, rates.collection_kg_km)
            + access_cost(distribution_km, rates.distribution_kg_km)
            for rates in network.rates
        ]
        # The margin makes sure that rounding leaves no route in neither list.
        left_out = np.isfinite(access[0]) & (access[0] >= access_ceiling[first, lasts] * (1 - 1e-9) - 1e-12)
        kg[first, lasts] = (network.demand[pairs, None] * left_out).sum(axis=0)
        for row, rates in enumerate(network.rates):
            cheapest = access[row].min(axis=0, where=left_out, initial=np.inf)
            least[row, first, lasts] = cheapest + rates.trunk_kg[first, lasts]
    starts, ends = np.nonzero(kg)
    return kept, PseudoPairs(starts, ends, least[:, starts, ends], kg[starts, ends])
