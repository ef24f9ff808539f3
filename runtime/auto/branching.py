"""Branch and bound over the sites, on the Lagrangian bound."""

import numpy as np

from compiler.network import Network
from compiler.reach import count_routes, falls_short
from dsl.scenario import Floats
from runtime.auto.ascent import Ascent, Climb
from runtime.auto.hub_search import HubSearch
from runtime.auto.regions import Frontier, Region
from runtime.checking.figures import saved_hubs
from runtime.solving.search import Search

# A climb goes on while a pass gains this share of the distance to its target.
_THOROUGH, _QUICK = 0.05, 0.6
_EXPLORE_EVERY = 4  # regions
_RELAXED_SOLVE_EFFORT = 8  # a relaxed model takes about as long as this many regions


def price_the_whole(search: Search) -> None:
    """Bounds the whole model, and plans on the hubs that the prices favour."""
    frontier, ascent, hub_search = search.part(Frontier), search.part(Ascent), search.part(HubSearch)
    root = frontier.regions[0]
    if falls_short(root.network):
        return search.raise_bound(np.inf)
    climb = ascent.climb(root.network, ascent.first_prices, np.inf, 0.1, on_the_way=search.raise_bound)
    root.bound, root.prices = max(climb.bound, 0.0), climb.prices
    frontier.publish()
    search.check()
    if search.start is not None and not root.network.is_decided:
        hub_search.explore(
            saved_hubs(root.network, search.start)[0].astype(float), root.network, climb.prices
        )
    hub_search.explore(climb.openness, root.network, climb.prices)


def branch(search: Search, give_up_after: int, hand_over_up_to: int) -> None:
    """Divides the weakest region again and again, until it is one that only the relaxed model can raise.

    If `give_up_after` regions, and as many as came before, hardly move the bound, then the hubs are not
    what is in doubt. All regions then go to one relaxed model, if it has at most `hand_over_up_to` routes.
    """
    frontier, progress = search.part(Frontier), search.part(_Progress)
    while True:
        frontier.publish()
        search.check()
        region = frontier.weakest()
        if len(frontier.regions) > 1 and progress.has_stalled(give_up_after):
            whole = frontier.hull()
            if count_routes(whole) <= hand_over_up_to:
                frontier.regions = [Region(whole, region.bound, region.prices, branchable=False)]
                return
        if not region.branchable:
            progress.effort += _RELAXED_SOLVE_EFFORT
            return
        search.tightened = True
        progress.effort += 1
        _visit(search, region, progress.effort)


class _Progress:
    def __init__(self, search: Search) -> None:
        self.search, self.effort = search, 0
        self._marked_effort, self._marked_bound = 0, search.bound

    def has_stalled(self, least_effort: int) -> bool:
        search = self.search
        left = search.bound if search.best is None else search.cutoff - search.bound
        if search.bound - self._marked_bound > 0.05 * left:
            self._marked_effort, self._marked_bound = self.effort, search.bound
        return self.effort - self._marked_effort >= max(least_effort, self._marked_effort)


def _visit(search: Search, region: Region, number: int) -> None:
    frontier, ascent, network = search.part(Frontier), search.part(Ascent), region.network
    if falls_short(network):
        region.bound = np.inf
        return
    patience = _THOROUGH if network.is_decided or number == 1 else _QUICK
    climb = ascent.climb(network, region.prices or ascent.first_prices, search.cutoff, patience)
    region.bound, region.prices = max(region.bound, climb.bound), climb.prices
    if region.bound < search.cutoff and (network.is_decided or number % _EXPLORE_EVERY == 1):
        frontier.publish()
        search.part(HubSearch).explore(climb.openness, network, climb.prices)
    if network.is_decided:
        region.branchable = False
    elif region.bound < search.cutoff:
        _divide(frontier, region, climb)


def _divide(frontier: Frontier, region: Region, climb: Climb) -> None:
    """Fixes the sites whose other choice cannot beat the best plan, and splits on the most doubtful one left."""
    network, is_open = region.network, climb.response.is_open
    flipped = bounds_if_flipped(network, climb)
    fixed = network.is_free & (flipped >= frontier.search.cutoff)
    frontier.settle(flipped[fixed].min(initial=np.inf))
    network = region.network = network.within(
        network.must_open | fixed & is_open, network.may_open & ~(fixed & ~is_open)
    ).narrowed()
    if network.is_decided:
        return

    # Closing a site that is mostly open costs the most, and opening it uses up one of the hubs.
    doubt = climb.openness**4 * (1 - climb.openness) + 1e-3 * climb.openness
    site = np.argmax(np.where(network.is_free, doubt, -1))
    chosen = np.arange(network.size) == site
    halves = {
        True: network.within(network.must_open | chosen, network.may_open),
        False: network.within(network.must_open, network.may_open & ~chosen),
    }
    frontier.replace(
        region,
        [
            Region(
                half.narrowed(),
                region.bound if opens == is_open[site] else max(region.bound, flipped[site]),
                climb.prices,
            )
            for opens, half in halves.items()
        ],
    )


def bounds_if_flipped(network: Network, climb: Climb) -> Floats:
    """For each free site, the Lagrangian value at the same prices were it forced the other way.

    Opening a site displaces the worst open one, if no hub is spare. Closing one lets in the best closed one.
    """
    values, is_open, free = climb.response.site_values, climb.response.is_open, network.is_free
    displaced = values[free & is_open].max(initial=-np.inf) if is_open.sum() >= network.max_hubs else 0.0
    substitute = values[free & ~is_open].min(initial=0.0)
    return climb.response.value + np.where(is_open, substitute - values, values - displaced)
