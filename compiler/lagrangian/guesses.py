"""What prices suggest is worth putting into a MILP. No bound rests on these guesses being right."""

from dataclasses import replace

import numpy as np

from compiler.lagrangian.balance import Balance
from compiler.lagrangian.prices import Prices
from compiler.lagrangian.tariff import Tariff
from compiler.models.conservative import Draft
from compiler.models.relaxed import RelaxedSolution
from compiler.network import Network
from compiler.routes import Routes
from dsl.scenario import Flags, Floats

_FEW_SITES = 40  # up to this many, every empty leg is offered
_EMPTY_LEGS_A_SITE = 8
_MOVABLE_ROUTES = 1500


def trimmed(tariff: Tariff, network: Network, prices: Prices, draft: Draft) -> Draft:
    """Limits a large draft to the empty legs that nearly pay, and holds the routes that are not in doubt."""
    balance = Balance(tariff, network)
    if len(balance.sites) > _FEW_SITES:
        price = prices.vector[balance.entries]
        loss = balance.room(prices.vector) + price[:, None] - price
        draft = replace(draft, empty_legs=_best_legs(network, loss, draft.routes))
    if (
        len(draft.routes) <= _MOVABLE_ROUTES
        or tariff.least_share.any()
        or network.mode.max_lead_time is not None
    ):
        return draft

    routes, level = draft.routes, draft.levels[draft.routes.first]
    gain = level * (prices.vector[tariff.layout.share] - tariff.route_price(prices.vector, routes))
    best = np.zeros(len(network.demand))
    np.maximum.at(best, routes.pair, gain)
    is_best = (gain > 0) & (gain >= best[routes.pair])
    runner_up = np.zeros(len(network.demand))
    np.maximum.at(runner_up, routes.pair[~is_best], gain[~is_best])
    certainty = np.abs(gain - np.where(is_best, runner_up[routes.pair], best[routes.pair]))
    certainty = np.divide(certainty, level, out=np.full(len(routes), np.inf), where=level > 0)
    in_doubt = np.abs(draft.chosen - is_best) > 0.2
    in_doubt[np.argpartition(certainty, _MOVABLE_ROUTES)[:_MOVABLE_ROUTES]] = True
    rivals = np.bincount(routes.pair, in_doubt | is_best)[routes.pair] > 1
    in_doubt |= is_best & rivals
    kept = in_doubt | is_best
    chosen = np.where(in_doubt, draft.chosen, 1.0)
    return replace(draft, routes=routes.take(kept), chosen=chosen[kept], held=~in_doubt[kept])


def empty_legs_around(network: Network, solution: RelaxedSolution, routes: Routes) -> Flags | None:
    """The empty legs that a relaxed solution uses, the shortest ones, and each route's way back."""
    sites = np.flatnonzero(network.may_open)
    if len(sites) <= _FEW_SITES or not network.mode.repositioning:
        return None
    legs = _best_legs(network, network.trunk.km[np.ix_(sites, sites)], routes)
    legs[solution.empty_legs] = True
    return legs & network.may_open & network.may_open[:, None]


def access_ceilings(tariff: Tariff, prices: Prices, margin: float) -> Floats:
    """For each trunk leg, the access cost a kg that makes a route dearer than a kg's price, by `margin`."""
    return (1 + margin) * prices.vector[tariff.layout.share] - tariff.net_leg_price(prices)


def _best_legs(network: Network, loss: Floats, routes: Routes) -> Flags:
    """The legs of least loss into and out of each site that may open, and each route's way back."""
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
