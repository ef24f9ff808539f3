"""Makes a first plan before there is any bound."""

import numpy as np

from compiler.lagrangian.guesses import best_choice
from compiler.network import Network
from compiler.network.routes import good_routes
from compiler.rules.quantities import of_route_kg
from dsl.scenario import Flags, Floats
from runtime.solving.auto.ascent import Ascent
from runtime.solving.auto.hub_search import HubSearch
from runtime.solving.auto.planning import Planner
from runtime.solving.search import Search


def construct(search: Search) -> None:
    """Opens every site, closes the least used ones round by round, and plans on those that are left."""
    settings, network, ascent = search.tuning.hub_search, search.network, search.part(Ascent)
    hubs, multipliers = network.may_open, ascent.scales.start.vector[ascent.dual.layout.rules].copy()
    level = network.level_cap * (settings.first_level if network.queue.waits else 1.0)
    with search.phase("enumerate"):
        while True:
            search.check()
            search.part(HubSearch).first_sets.append(hubs)
            use = _use_of_sites(search, network.with_hubs(hubs), multipliers, level)
            if hubs.sum() <= max(network.max_hubs, network.must_open.sum()):
                break
            hubs = _most_used(
                network, hubs, use, max(network.max_hubs, int(settings.kept_share * hubs.sum()))
            )
    hubs = search.part(HubSearch).covering_more(
        hubs & ((use > 0) | network.must_open | network.hubs_are_free)
    )
    search.part(HubSearch).first_sets.append(hubs)
    built = network.with_hubs(hubs)
    _use_of_sites(search, built, multipliers, level)
    draft = best_choice(built, search.rulebook.prices(multipliers), level * hubs[network.site_of])
    planner = Planner(search, built, draft, multipliers)
    # A search that goes on to price the routes plans these hubs better then, or shows that they will not do.
    if network.has_batch_times or all(step.name != "prices" for step in search.schedule.opening):
        planner.plan()
    else:
        planner.settle()


def _use_of_sites(search: Search, network: Network, multipliers: Floats, level: Floats) -> Floats:
    """Sets the price of the market share, in place, to where it is met. Gives the kg through each site."""
    rulebook, situations = search.rulebook, network.situations
    share_rows = rulebook.rows.get("market_share", slice(0))
    multipliers[share_rows] = 0
    prices = rulebook.prices(multipliers)
    routes = good_routes(network, prices.for_routes, level, 1, 1)
    price, kg = prices.of(of_route_kg(network, routes)), network.demand[routes.pair] * level[routes.sender]
    forecast, reward = (
        situations.forecast[network.situation_of[routes.sender]],
        np.zeros(len(network.owed_kg)),
    )
    for number in np.flatnonzero(network.owed_kg):
        order = np.flatnonzero(forecast == number)
        order = order[np.argsort(price[order], kind="stable")]
        if len(order):
            last = order[np.searchsorted(np.cumsum(kg[order[:-1]]), network.owed_kg[number])]
            reward[number] = max(1.001 * price[last], 0.0)
    multipliers[share_rows] = reward[: share_rows.stop]
    kg *= (price < reward[forecast]) | (network.least_share[routes.pair] > 0)
    return np.bincount(np.append(routes.first, routes.last), np.tile(kg, 2), network.size).astype(float)


def _most_used(network: Network, hubs: Flags, use: Floats, count: int) -> Flags:
    ranking = np.argsort(-np.where(network.must_open, np.inf, np.where(hubs, use, -1)), kind="stable")
    return np.isin(np.arange(network.size), ranking[:count]) & hubs
