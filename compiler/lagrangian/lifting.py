"""Extends the multipliers of a few sites, here called hubs, to all. No bound rests on how well it does so."""

import numpy as np
import scipy.sparse as sp

from compiler.lagrangian.dual import Dual
from compiler.lagrangian.multipliers import Multipliers
from compiler.network import Network
from compiler.network.levels import sending_level
from compiler.network.routes import flows_from, stages
from compiler.rules.declared import BALANCE
from compiler.rules.quantities import of_empty_trip
from dsl.scenario import Flags, Floats, Indices


def lifted(dual: Dual, network: Network, hubs: Flags, known: Multipliers, levels: Floats) -> Multipliers:
    """Gives each other site the least ν at which no hub would rather send to it, at the hubs' levels."""
    vector = known.vector[: dual.layout.keyed.start].copy()
    _spread_hub_rules(dual, hubs, vector)
    prices, sites = dual.prices(vector).for_routes, np.flatnonzero(network.may_open)
    is_hub, keys, values = hubs[sites], [np.zeros(0, dtype=np.intp)], [vector]
    kg = np.maximum(sending_level(levels) * network.demand, 1e-300)
    ceiling = prices.credit - vector[dual.layout.pairs] / kg
    links, link_price = known.links(dual.layout)
    given = sp.csr_array((link_price, np.divmod(links, network.size)), shape=(len(kg), network.size))
    for pairs, start, trunk, end, onward in stages(network, prices, ceiling):
        left = ceiling[pairs, None] - start
        tolls = given[pairs].toarray()[:, sites] * is_hub / kg[pairs, None]
        for first in np.flatnonzero(is_hub).tolist():
            rows, rest, room = _ways_on(first, left, trunk, end, onward, tolls)
            now = np.minimum(rest[:, is_hub].min(axis=1), room)
            tolls[rows] += np.maximum(now[:, None] - rest, 0)
        # Without a queue to pay for, what a site earns by sending may as well be ν, which keeps lists short.
        for first in () if network.queue.waits else np.flatnonzero(~is_hub).tolist():
            rows, rest, room = _ways_on(first, left, trunk, end, onward, tolls)
            tolls[rows, first] += np.maximum(room - rest.min(axis=1), 0)
        row, column = np.nonzero(tolls * network.is_free[sites])
        keys.append(pairs[row] * network.size + sites[column])
        values.append(tolls[row, column] * kg[pairs[row]])
    return Multipliers(np.concatenate(values), np.concatenate(keys))


def _ways_on(
    first: int, left: Floats, trunk: Floats, end: Floats, onward: Floats, tolls: Floats
) -> tuple[Indices, Floats, Floats]:
    """Gives the pairs that may pay from a first hub, the price of each way on, and what that may be."""
    room = left[:, first] - tolls[:, first]
    rows = np.flatnonzero(onward[:, first] < room)
    rest = trunk[first] + end[rows] + tolls[rows]
    rest[:, first] -= tolls[rows, first]  # one toll for one hub
    return rows, rest, room[rows]


def _spread_hub_rules(dual: Dual, hubs: Flags, vector: Floats) -> None:
    """Gives the other sites the hubs' mean multipliers, and a balance price at which no empty trip pays."""
    network, rulebook = dual.network, dual.rulebook
    for rule in rulebook.rules:
        if rule.scope.each_hub and rule.name != BALANCE:
            by_site = vector[rulebook.rows[rule.name]].reshape(-1, network.size)
            by_site[:, ~hubs] = by_site[:, hubs].mean(axis=1, keepdims=True)
    if BALANCE not in rulebook.rows:
        return
    balance = vector[rulebook.rows[BALANCE]].reshape(-1, network.size)
    known, sites = balance[:, hubs].copy(), np.arange(network.size)
    balance[:] = 0
    prices = dual.prices(vector)
    for situation, at_hubs in enumerate(known):
        legs = flows_from(network, situation * network.size + sites[:, None], sites)
        room = np.where(np.isfinite(network.trunk.km), prices.of(of_empty_trip(network, legs)), 1e30)
        lowest, highest = (at_hubs - room[:, hubs]).max(axis=1), (at_hubs[:, None] + room[hubs]).min(axis=0)
        balance[situation] = np.where(highest - lowest < 1e29, (lowest + highest) / 2, at_hubs.mean())
        balance[situation, hubs] = at_hubs
