"""Branch and bound over the sites and their levels, on the Lagrangian bound."""

import numpy as np

from compiler.reach import count_routes, falls_short
from runtime.solving.auto.ascent import Ascent
from runtime.solving.auto.hub_search import HubSearch
from runtime.solving.auto.regions import Frontier, Region
from runtime.solving.auto.splitting import cap_levels, split_on_a_level, split_on_a_site, split_on_the_fleet
from runtime.solving.checking.figures import saved_hubs
from runtime.solving.search import Search

# A climb goes on while a pass gains this share of the distance to its target.
_THOROUGH, _QUICK = 0.05, 0.6
_EXPLORE_EVERY, _PLAN_EVERY = 4, 24  # regions
_RELAXED_SOLVE_EFFORT = 8  # a relaxed model takes about as long as this many regions


def price_the_whole(search: Search) -> None:
    """Bounds the whole model, and plans on the hubs that the prices favour."""
    frontier, ascent, hub_search = search.part(Frontier), search.part(Ascent), search.part(HubSearch)
    root = frontier.regions[0]
    if falls_short(root.network):
        search.raise_bound(np.inf)
        return
    climb = ascent.climb(root.network, ascent.first_prices, np.inf, 0.1, on_the_way=search.raise_bound)
    root.bound, root.prices = max(climb.bound, 0.0), climb.prices
    frontier.publish()
    search.check()
    if search.start is not None and not root.network.is_decided:
        hub_search.explore(
            saved_hubs(root.network, search.start)[0].astype(float), root.network, climb.prices
        )
    hub_search.explore(climb.openness, root.network, climb.prices)


def branch(search: Search, give_up_after: int, hand_over_up_to: int, split_levels: bool) -> None:
    """Divides the weakest region again and again, until it is one that only the relaxed model can raise.

    If `give_up_after` regions, and as many as came before, hardly move the bound, then the hubs are not
    what is in doubt. All regions then go to one relaxed model, if it has at most `hand_over_up_to` routes.
    Without `split_levels`, regions are divided on sites alone, and not on levels or the fleet.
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
        _visit(search, region, progress.effort, split_levels)


class _Progress:
    def __init__(self, search: Search) -> None:
        self.search, self.effort = search, 0
        self._marked_effort, self._marked_bound = 0, search.bound

    def has_stalled(self, least_effort: int) -> bool:
        search = self.search
        # Without a plan the cutoff is infinite, and no rise counts: the relaxed model is quicker to refute.
        if search.bound - self._marked_bound > 0.05 * (search.cutoff - search.bound):
            self._marked_effort, self._marked_bound = self.effort, search.bound
        return self.effort - self._marked_effort >= max(least_effort, self._marked_effort)


def _visit(search: Search, region: Region, number: int, split_levels: bool) -> None:
    frontier, ascent, network = search.part(Frontier), search.part(Ascent), region.network
    if falls_short(network):
        region.bound = np.inf
        return
    thorough = number == 1 or (network.is_decided and network.level_range is None)
    climb = ascent.climb(
        network, region.prices or ascent.first_prices, search.cutoff, _THOROUGH if thorough else _QUICK
    )
    region.bound, region.prices = max(region.bound, climb.bound), climb.prices
    if region.bound < search.cutoff and (thorough or number % _EXPLORE_EVERY == 1):
        frontier.publish()
        search.part(HubSearch).explore(climb.openness, network, climb.prices)
    if region.bound < search.cutoff and network.is_narrowed and number % _PLAN_EVERY == 0:
        search.part(HubSearch).plan_as_drafted(network, climb)
    if region.bound >= search.cutoff or (split_levels and split_on_the_fleet(frontier, region, climb)):
        return
    if network.is_decided:
        cap_levels(frontier, region, climb)
    # Door to door no pair is shared between sites, and the relaxed model's binaries settle the levels sooner.
    if split_levels and not network.mode.door_to_door and split_on_a_level(frontier, region, climb):
        return
    if network.is_decided:
        region.branchable = False
    else:
        split_on_a_site(frontier, region, climb)
