"""What prices suggest is worth putting into a MILP. No bound rests on these guesses being right."""

import numpy as np

from compiler.lagrangian.prices import Prices
from compiler.lagrangian.relaxation import Relaxation
from compiler.lagrangian.tariff import Tariff
from compiler.models.relaxed import RelaxedSolution
from compiler.network import Network
from compiler.routes import Routes
from dsl.scenario import Flags, Floats

_FEW_SITES = 40  # up to this many, every empty leg is offered
_EMPTY_LEGS_A_SITE = 8


def likely_empty_legs(relaxation: Relaxation, vector: Floats, routes: Routes) -> Flags | None:
    """The empty legs that come nearest to paying, into and out of each site, and each route's way back."""
    network, sites = relaxation.network, relaxation.sites
    if len(sites) <= _FEW_SITES or not network.mode.repositioning:
        return None
    balance = vector[relaxation.tariff.layout.balance][sites]
    loss = relaxation.balance_room(vector) + balance[:, None] - balance
    return _best_legs(network, loss, routes)


def empty_legs_around(network: Network, solution: RelaxedSolution, routes: Routes) -> Flags | None:
    """The empty legs that a relaxed solution uses, the shortest ones, and each route's way back."""
    sites = np.flatnonzero(network.may_open)
    if len(sites) <= _FEW_SITES or not network.mode.repositioning:
        return None
    legs = _best_legs(network, network.trunk.km[np.ix_(sites, sites)], routes)
    legs[solution.empty_legs] = True
    return legs & network.may_open & network.may_open[:, None]


def _best_legs(network: Network, loss: Floats, routes: Routes) -> Flags:
    sites = np.flatnonzero(network.may_open)
    near = np.zeros(loss.shape, dtype=bool)
    for axis in (0, 1):
        best = np.argpartition(loss, _EMPTY_LEGS_A_SITE, axis=axis).take(
            range(_EMPTY_LEGS_A_SITE + 1), axis=axis
        )
        np.put_along_axis(near, best, True, axis=axis)
    likely = np.zeros((network.size, network.size), dtype=bool)
    likely[np.ix_(sites, sites)] = near
    likely[routes.last, routes.first] = True
    np.fill_diagonal(likely, False)
    return likely & np.isfinite(network.trunk.km)


def access_ceilings(tariff: Tariff, prices: Prices, margin: float) -> Floats:
    """For each trunk leg, the access cost a kg above which a route is dearer than a kg is worth, by `margin`."""
    return (1 + margin) * prices.vector[tariff.layout.share] - tariff.net_leg_price(prices)
