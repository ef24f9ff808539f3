"""Ranks the ways to change one hub by what the pairs would earn at given multipliers. It is only a guess."""

import numpy as np

from compiler.lagrangian.dual import Dual
from compiler.network import Network
from compiler.network.levels import level_grid, sending_level
from compiler.network.reach import largest_share
from compiler.network.routes import routes_under
from compiler.rules.quantities import of_route_kg
from compiler.rules.rulebook import Prices
from dsl.scenario import Flags, Floats, Indices

# Where the hubs only just reach the share, a swap moves the price of a kg much: by about these shares of it.
_PRICE_CHANGES = np.array([0, -0.5, -0.25, 0.3, 1, 3, 10])
_TIGHT = 1.3  # that is where they reach less than this many times the share

_NEARBY = 2  # a swap changes the routes of about this many hubs at each of its two sites


def best_swaps(
    dual: Dual, hubs: Flags, vector: Floats, levels: Floats, count: int, loss: float
) -> list[Flags]:
    """Gives up to `count` sets that add a hub, drop one, or both, with the most promising first.

    Before them comes a set that makes several good swaps at once, where they lie far apart. The rules at each
    hub are left out, so a swap that seems to lose up to `loss` of the earnings is kept.
    """
    network, rulebook, size = dual.network, dual.rulebook, dual.network.size
    # Their multipliers are known at the open hubs only.
    at_hubs = rulebook.by_row([rule.scope.each_hub for rule in rulebook.rules]) > 0
    prices = rulebook.prices(np.where(at_hubs, 0.0, vector[dual.layout.rules]))
    # A pair that must be served has no price, so it is given three times what serving it costs now.
    least_kg = np.maximum(network.demand * dual.least_share, 1e-300)
    income = 3 * np.maximum(-vector[dual.layout.pairs], 0) / least_kg

    is_tight = largest_share(network.with_hubs(hubs)) < _TIGHT * network.scenario.market_share
    changes = _PRICE_CHANGES if is_tight else _PRICE_CHANGES[:1]
    incomes = income + changes[:, None] * network.by_pair(dual.reward(vector))

    any_leg, most = prices.for_routes, incomes.max(axis=0)
    touching = any_leg._replace(
        leg=lambda to: np.where(hubs[to.first] | hubs[to.last], any_leg.leg(to), np.inf)
    )
    routes = routes_under(
        network, touching, np.minimum(most, _price_if_a_hub_closes(network, hubs, prices, most))
    )
    price = prices.of(of_route_kg(network, routes))
    level = sending_level(levels[hubs[network.site_of]])
    fits = network.apron_allowed & (network.apron_caps >= level)
    aprons = np.where(fits, network.apron_counts, network.most_aprons[:, None]).min(axis=1)
    upkeep = rulebook.hubs.cost + rulebook.aprons.cost * aprons

    inside = hubs[routes.first] & hubs[routes.last]
    newcomer = np.where(hubs[routes.first], routes.last, routes.first)
    links, link = np.unique((routes.pair * size + newcomer)[~inside], return_inverse=True)
    link_pair, link_site = np.divmod(links, size)

    def earnings(dropped: int) -> Floats:
        """Gives what all the kg earn at each price, without one hub: with each site added, then with none."""
        left = np.where((routes.first == dropped) | (routes.last == dropped), np.inf, price)
        by_pair, by_link = np.full(len(network.demand), np.inf), np.full(len(links), np.inf)
        np.minimum.at(by_pair, routes.pair[inside], left[inside])
        np.minimum.at(by_link, link, left[~inside])
        better = np.flatnonzero(by_link < by_pair[link_pair])
        pair, now = link_pair[better], np.minimum(incomes, by_pair)
        saved = network.demand[pair] * np.maximum(now[:, pair] - by_link[better], 0)
        added = [np.bincount(link_site[better], row, size + 1) for row in saved]
        return ((incomes - now) * network.demand).sum(axis=1)[:, None] + added

    drops = np.append(np.flatnonzero(hubs & ~network.must_open), size)  # `size` stands for no site
    earned = np.array([earnings(dropped) for dropped in drops])
    at_stake = level * earned[-1, 0, -1]
    owed = -changes * (vector[dual.share_rows] @ rulebook.bound[dual.share_rows])
    gains = (_at_the_best_level(network, earned, level) - owed[:, None]).min(axis=1)
    upkeep = np.append(upkeep, 0.0)
    gains += upkeep[drops, None] - upkeep - gains[-1, -1]
    gains[:, :-1][:, hubs | ~network.may_open] = -np.inf
    if hubs.sum() >= network.max_hubs:
        gains[-1] = -np.inf
    gains[-1, -1] = -np.inf

    order = np.argsort(-gains, axis=None, kind="stable")[: max(count, 20 * len(drops))]
    moves = np.column_stack([drops[order // (size + 1)], order % (size + 1)])
    apart = _far_apart(network, hubs, moves[gains.ravel()[order] > 0.1 * gains.max()])
    singles = moves[:count][gains.ravel()[order[:count]] > -loss * at_stake]
    return [_changed(hubs, made) for made in ([apart] if len(apart) > 1 else []) + list(singles[:, None])]


def _far_apart(network: Network, hubs: Flags, moves: Indices) -> Indices:
    """Picks, in order, the swaps that share no nearby hub with an earlier one, so that their gains add up."""
    sites, touched, picked = np.flatnonzero(hubs), np.zeros(network.size, dtype=bool), []
    for move in moves[(moves < network.size).all(axis=1)]:
        near = sites[np.argsort(network.trunk.km[np.ix_(move, sites)], kind="stable")[:, :_NEARBY]]
        if not (touched[near].any() or touched[move].any()):
            touched[near] = touched[move] = True
            picked.append(move)
    return np.array(picked, dtype=np.intp)


def _changed(hubs: Flags, moves: Indices) -> Flags:
    changed = np.append(hubs, False)
    changed[moves[:, 0]], changed[moves[:, 1]] = False, True
    return changed[:-1]


def _at_the_best_level(network: Network, earned: Floats, level: float) -> Floats:
    """Gives `max ρ × earned − w L(ρ)`, with the `w` at which `level` is best for the present hubs."""
    slope = float(network.queue.slope(np.array(level)))
    if earned.shape[1] == 1 or slope <= 0:
        return level * earned
    levels = np.append(level_grid(network.queue, float(network.level_cap.max()), 30), level)
    waiting = earned[-1, 0, -1] / slope * network.queue.value(levels)
    return (earned[..., None] * levels - waiting).max(axis=-1)


def _price_if_a_hub_closes(network: Network, hubs: Flags, prices: Prices, income: Floats) -> Floats:
    """Gives the most that each pair's best route may come to. No dearer route can matter to a swap."""
    routes = routes_under(network.with_hubs(hubs), prices.for_routes, income)
    price = prices.of(of_route_kg(network, routes))
    best, dearest = np.zeros(len(network.demand), dtype=np.intp), np.full(len(network.demand), -np.inf)
    order = np.argsort(-price, kind="stable")
    best[routes.pair[order]] = order
    for hub in (routes.first[best[routes.pair]], routes.last[best[routes.pair]]):
        without, kept = np.full(len(network.demand), np.inf), (routes.first != hub) & (routes.last != hub)
        np.minimum.at(without, routes.pair[kept], price[kept])
        dearest = np.maximum(dearest, without)
    return dearest + 1e-9 * (1 + np.abs(dearest))
