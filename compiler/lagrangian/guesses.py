"""What the multipliers suggest is worth putting into a MILP. No bound rests on these guesses being right."""

from dataclasses import replace

import numpy as np

from compiler.lagrangian.balance import best_empty_legs, enforce_balance
from compiler.lagrangian.dual import Dual
from compiler.lagrangian.multipliers import Multipliers
from compiler.network import Network
from compiler.network.plan import Draft
from compiler.network.routes import Routes, flows_from
from compiler.tuning import Tuning
from dsl.scenario import Flags, Floats


def trimmed(dual: Dual, network: Network, vector: Floats, draft: Draft, tuning: Tuning) -> Draft:
    """Limits a large draft to the empty legs that nearly pay, and holds the routes that are not in doubt."""
    if _has_many_empty_legs(network, tuning):
        losses = enforce_balance(dual, network, vector.copy())
        draft = replace(draft, empty_legs=_likely_legs(network, losses, draft.routes, tuning))
    movable = tuning.planning.movable_routes
    if len(draft.routes) <= movable or dual.least_share.any() or network.mode.max_lead_time is not None:
        return draft

    routes, level = draft.routes, draft.levels[draft.routes.sender]
    gain = -level * dual.rulebook.routes(routes).reduced_costs(vector[dual.layout.rules])
    best = np.zeros(len(network.demand))
    np.maximum.at(best, routes.pair, gain)
    is_best = (gain > 0) & (gain >= best[routes.pair])
    runner_up = np.zeros(len(network.demand))
    np.maximum.at(runner_up, routes.pair[~is_best], gain[~is_best])
    certainty = np.abs(gain - np.where(is_best, runner_up[routes.pair], best[routes.pair]))
    weight = level * network.situations.probability[network.situation_of[routes.sender]]
    certainty = np.divide(certainty, weight, out=np.full(len(routes), np.inf), where=weight > 0)

    in_doubt = np.abs(draft.chosen - is_best) > 0.2
    in_doubt[np.argpartition(certainty, movable)[:movable]] = True
    rivals = np.bincount(routes.pair, in_doubt | is_best)[routes.pair] > 1
    in_doubt |= is_best & rivals
    kept = in_doubt | is_best
    chosen = np.where(in_doubt, draft.chosen, 1.0)
    return replace(draft, routes=routes.take(kept), chosen=chosen[kept], held=~in_doubt[kept])


def empty_legs_around(network: Network, in_use: Flags, routes: Routes, tuning: Tuning) -> Flags | None:
    """Marks the empty legs that are in use, the shortest ones, and each route's way back."""
    if not _has_many_empty_legs(network, tuning):
        return None
    sites = np.flatnonzero(network.may_open)
    km = network.trunk.km[np.ix_(sites, sites)] + np.diag(np.full(len(sites), np.inf))
    legs = _likely_legs(network, [km] * len(network.situations), routes, tuning) | in_use
    return legs & network.may_open & network.may_open[network.site_of, None]


def access_ceilings(dual: Dual, multipliers: Multipliers, slack: Floats) -> Floats:
    """Gives, from station to site, the access cost at which a kg loses its situation's `slack`."""
    network = dual.network
    legs = flows_from(network, np.arange(network.stations)[:, None], np.arange(network.size))
    price = np.broadcast_to(dual.route_prices(multipliers).leg(legs), (network.stations, network.size))
    return slack[network.situation_of, None] - price


def _has_many_empty_legs(network: Network, tuning: Tuning) -> bool:
    return network.mode.repositioning and network.may_open.sum() > tuning.planning.all_empty_legs_up_to


def _likely_legs(network: Network, losses: list[Floats], routes: Routes, tuning: Tuning) -> Flags:
    likely = best_empty_legs(network, losses, tuning.ascent.empty_legs)
    returns = (routes.first != routes.last) & np.isfinite(network.trunk.km[routes.last, routes.first])
    likely[routes.receiver[returns], routes.first[returns]] = True
    return likely
