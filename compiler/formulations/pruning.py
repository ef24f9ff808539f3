"""Leaves dear routes out of the relaxed model without losing its bound.

The routes left out on a trunk leg are replaced by one optimistic pseudo-pair, with their summed demand, the
least cost that any of them has, and the shortest access legs. Whatever a plan carries on those routes the
pseudo-pair can carry for no more, so the model stays a relaxation.
"""

from dataclasses import dataclass, replace

import numpy as np

from compiler.network import Network
from compiler.network.routes import Flows, Routes, access_cost, flows_from, routes_under
from compiler.rules.quantities import of_access_kg, of_trunk_kg
from compiler.rules.rulebook import Columns, Rulebook
from dsl.scenario import Floats


@dataclass(frozen=True, eq=False)
class PseudoPairs:
    flows: Flows
    columns: Columns  # of a kg
    kg: Floats


def prune(network: Network, rulebook: Rulebook, access_ceiling: Floats) -> tuple[Routes, PseudoPairs]:
    """Keeps the routes whose access cost a kg is under their trunk leg's ceiling, from station to site.

    That cost is net of what the fallback would have cost. A pseudo-pair belongs to no pair, so it could not
    meet `same_pairs_as`: pass infinite ceilings then.
    """
    prices, sites = rulebook.cost.for_routes, np.flatnonzero(network.may_open)
    under_ceiling = prices._replace(
        leg=lambda flows: -np.minimum(access_ceiling[flows.sender, flows.last], 1e100)
    )
    kept = routes_under(network, under_ceiling, np.zeros(len(network.demand)))

    kg, least = np.zeros(access_ceiling.shape), np.zeros((3, *access_ceiling.shape))
    for station in np.flatnonzero(
        network.may_open[network.site_of] & np.isfinite(access_ceiling).any(axis=1)
    ):
        situation, first = divmod(station, network.size)
        lasts = sites[network.loaded_allowed[first, sites] & np.isfinite(access_ceiling[station, sites])]
        pairs = network.pairs_to_serve[network.situation_of_pair(network.pairs_to_serve) == situation]
        pairs = pairs[np.isfinite(network.collection.km[network.origin[pairs], first])]
        distribution = network.distribution.km[np.ix_(lasts, network.destination[pairs])].T
        collection = np.broadcast_to(
            network.collection.km[network.origin[pairs], first, None], distribution.shape
        )
        access = access_cost(collection, prices.collection[situation])
        access += access_cost(distribution, prices.distribution[situation]) - prices.credit[pairs, None]
        # The margin makes sure that rounding leaves no route in neither list.
        ceiling = access_ceiling[station, lasts]
        left_out = np.isfinite(access) & (access >= ceiling - 1e-9 * np.abs(ceiling) - 1e-12)
        kg[station, lasts] = (network.demand[pairs, None] * left_out).sum(axis=0)
        for row, amounts in enumerate((access, collection, distribution)):
            least[row, station, lasts] = amounts.min(axis=0, where=left_out, initial=np.inf)

    flows = flows_from(network, *np.nonzero(kg))
    cheapest, *shortest = least[:, flows.sender, flows.last]
    columns = rulebook.columns(of_trunk_kg(network, flows) + of_access_kg(flows, *shortest))
    return kept, PseudoPairs(
        flows, replace(columns, cost=prices.leg(flows) + cheapest), kg[flows.sender, flows.last]
    )
