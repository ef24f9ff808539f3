"""Ranks the ways to change one hub by what the pairs would earn at given prices: a guess, not a bound."""

import numpy as np

from compiler.lagrangian.prices import Prices
from compiler.lagrangian.tariff import Tariff
from compiler.routes import routes_under
from dsl.scenario import Flags, Floats


def best_swaps(tariff: Tariff, hubs: Flags, prices: Prices, levels: Floats, count: int) -> list[Flags]:
    """Up to `count` sets that add a hub, drop one, or both, and promise a saving. The best comes first."""
    network, layout, size = tariff.network, tariff.layout, tariff.network.size
    vector = prices.vector.copy()
    vector[layout.balance] = vector[layout.charging] = 0  # they are known at the open hubs only
    leg_price = tariff.leg_price(vector)
    # A pair that must be served has no price, so it is given three times what serving it costs now.
    least_kg = np.maximum(network.demand * tariff.least_share, 1e-300)
    income = vector[layout.share] + 3 * np.maximum(-vector[layout.pairs], 0) / least_kg
    routes = routes_under(network, np.where(hubs | hubs[:, None], leg_price, np.inf), income)
    level = float(levels[hubs].mean()) if hubs.any() else 0.0
    earning = level * network.demand[routes.pair] * (income[routes.pair] - tariff.route_price(vector, routes))
    aprons = tariff.levels.fewest_aprons[:, np.searchsorted(tariff.levels.fine[:-1], level)]
    upkeep = network.cost.hub + network.cost.apron * aprons

    inside = hubs[routes.first] & hubs[routes.last]
    newcomer = np.where(hubs[routes.first], routes.last, routes.first)
    links, link = np.unique((routes.pair * size + newcomer)[~inside], return_inverse=True)
    link_pair, link_site = np.divmod(links, size)

    def earnings(dropped: int) -> Floats:
        """Without one hub: the total with each site added, then with none added."""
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
        # Balance is left out of the guess, so a small loss may still turn out a saving.
        if gains[row, added] > -0.005 * earning[inside].sum():
            changed = np.append(hubs, False)
            changed[drops[row]], changed[added] = False, True
            found.append(changed[:size])
    return found
