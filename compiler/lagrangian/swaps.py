"""Ranks the ways to change one hub by what the pairs would earn at given multipliers. It is only a guess."""

import numpy as np

from compiler.lagrangian.dual import Dual
from compiler.network import Network
from compiler.network.routes import routes_under
from compiler.rules.quantities import of_route_kg
from compiler.rules.rulebook import Prices
from dsl.scenario import Flags, Floats


def best_swaps(
    dual: Dual, hubs: Flags, vector: Floats, levels: Floats, count: int, loss: float
) -> list[Flags]:
    """Gives up to `count` sets that add a hub, drop one, or both, with the most promising first.

    The rules at each hub are left out, so a swap that seems to lose up to `loss` of the earnings is kept.
    """
    network, rulebook, size = dual.network, dual.rulebook, dual.network.size
    # Their multipliers are known at the open hubs only.
    at_hubs = rulebook.by_row([rule.scope.each_hub for rule in rulebook.rules]) > 0
    prices = rulebook.prices(np.where(at_hubs, 0.0, vector[dual.layout.rules]))
    # A pair that must be served has no price, so it is given three times what serving it costs now.
    least_kg = np.maximum(network.demand * dual.least_share, 1e-300)
    income = 3 * np.maximum(-vector[dual.layout.pairs], 0) / least_kg

    any_leg = prices.for_routes
    touching = any_leg._replace(
        leg=lambda to: np.where(hubs[to.first] | hubs[to.last], any_leg.leg(to), np.inf)
    )
    routes = routes_under(
        network, touching, np.minimum(income, _price_if_a_hub_closes(network, hubs, prices, income))
    )
    level = float(levels[hubs[network.site_of]].mean()) if hubs.any() else 0.0
    earning = (
        level * network.demand[routes.pair] * (income[routes.pair] - prices.of(of_route_kg(network, routes)))
    )
    fits = network.apron_allowed & (network.apron_caps >= level)
    aprons = np.where(fits, network.apron_counts, network.most_aprons[:, None]).min(axis=1)
    upkeep = rulebook.hubs.cost + rulebook.aprons.cost * aprons

    inside = hubs[routes.first] & hubs[routes.last]
    newcomer = np.where(hubs[routes.first], routes.last, routes.first)
    links, link = np.unique((routes.pair * size + newcomer)[~inside], return_inverse=True)
    link_pair, link_site = np.divmod(links, size)

    def earnings(dropped: int) -> Floats:
        """Gives the total without one hub: with each site added, and then with none added."""
        left = earning * (routes.first != dropped) * (routes.last != dropped)
        by_pair, by_link = np.zeros(len(network.demand)), np.zeros(len(links))
        np.maximum.at(by_pair, routes.pair[inside], left[inside])
        np.maximum.at(by_link, link, left[~inside])
        added = np.bincount(link_site, np.maximum(by_link - by_pair[link_pair], 0), size) - upkeep
        added[hubs | ~network.may_open] = -np.inf
        return by_pair.sum() + np.append(added, 0) + (upkeep[dropped] if dropped < size else 0)

    drops = np.append(np.flatnonzero(hubs & ~network.must_open), size)  # `size` stands for no site
    gains = np.array([earnings(dropped) for dropped in drops])
    gains -= gains[-1, -1]
    if hubs.sum() >= network.max_hubs:
        gains[-1] = -np.inf
    gains[-1, -1] = -np.inf

    found = []
    for move in np.argsort(-gains, axis=None, kind="stable")[:count]:
        row, added = divmod(move, size + 1)
        if gains[row, added] > -loss * earning[inside].sum():
            changed = np.append(hubs, False)
            changed[drops[row]], changed[added] = False, True
            found.append(changed[:size])
    return found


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
