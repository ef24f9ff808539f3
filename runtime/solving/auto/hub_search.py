"""Looks for good sets of hubs. It proves nothing: its bounds hold for one set each, and only rank them."""

import math
from dataclasses import replace

import numpy as np

from compiler.lagrangian.guesses import trimmed
from compiler.lagrangian.prices import Prices
from compiler.lagrangian.swaps import best_swaps
from compiler.models.conservative import Draft
from compiler.network import Network
from compiler.reach import falls_short, most_kg
from dsl.scenario import Flags, Floats
from runtime.solving.auto.ascent import Ascent, Climb
from runtime.solving.auto.planning import plan_from, settle
from runtime.solving.search import Search

_SWAPS_TRIED = 4
_MANY_ROUTES, _MANY_HUBS = 1500, 50  # from here on, a rough plan is made first, so that there is one early


class HubSearch:
    def __init__(self, search: Search) -> None:
        self.search, self.ascent = search, search.part(Ascent)
        self._tried: set[bytes] = set()
        self._best_rating = math.inf

    def explore(self, openness: Floats, region: Network, prices: Prices) -> None:
        """Rates the sites that open most often. If they are the best set yet, swaps some and plans."""
        search, hubs = self.search, _rounded(openness, region)
        if search.best is None:
            hubs = self._reaching_further(hubs)
        climb = self._rate(hubs, prices, self._best_rating)
        if climb is None:
            return
        is_large = len(climb.draft.routes) >= _MANY_ROUTES or hubs.sum() >= _MANY_HUBS
        if search.best is None and is_large:
            settle(search, *self._draft(hubs, climb))
        while not search.should_stop and not search.is_proven and (better := self._swap(hubs, climb)):
            hubs, climb = better
        self._plan(hubs, climb)

    def plan_as_drafted(self, region: Network, climb: Climb) -> None:
        """Plans within a region's narrowed levels and fleet, which a rating of its hubs knows nothing of."""
        hubs = _rounded(climb.openness, region)
        if not region.is_decided:
            if falls_short(region.with_hubs(hubs)):
                return
            climb = self.ascent.climb(region.with_hubs(hubs), climb.prices, self.search.cost, patience=0.1)
        if climb.bound < self.search.cost:
            self._plan_on(hubs, climb)

    def _reaching_further(self, hubs: Flags) -> Flags:
        """Swaps hubs for reach alone, as if a kg were worth any price, until the share is within it."""
        network, first = self.search.network, self.ascent.first_prices
        dear = Prices(first.vector.copy(), first.keys)
        dear.vector[self.ascent.tariff.layout.share] = 1000 * self.ascent.typical_price
        while falls_short(network.with_hubs(hubs)) and not self.search.should_stop:
            swaps = best_swaps(self.ascent.tariff, hubs, dear, network.level_cap, 1)
            if not swaps or most_kg(network.with_hubs(swaps[0])) <= most_kg(network.with_hubs(hubs)):
                break
            hubs = swaps[0]
        return hubs

    def _swap(self, hubs: Flags, climb: Climb) -> tuple[Flags, Climb] | None:
        if self.search.network.narrowed().is_decided or math.isinf(climb.bound):
            return None
        with self.search.phase("solve"):
            swaps = best_swaps(self.ascent.tariff, hubs, climb.prices, climb.draft.levels, _SWAPS_TRIED)
        for swapped in swaps:
            if rated := self._rate(swapped, climb.prices, climb.bound * (1 - 1e-4)):
                return swapped, rated
        return None

    def _rate(self, hubs: Flags, prices: Prices, to_beat: float) -> Climb | None:
        if hubs.tobytes() in self._tried:
            return None
        self._tried.add(hubs.tobytes())
        network = self.search.network.with_hubs(hubs)
        if falls_short(network):
            return None
        to_beat = min(to_beat, self.search.cost)
        climb = self.ascent.climb(network, prices, to_beat, patience=0.03)
        return climb if climb.bound < to_beat else None

    def _draft(self, hubs: Flags, climb: Climb) -> tuple[Network, Draft]:
        network = self.search.network.with_hubs(hubs)
        return network, trimmed(self.ascent.tariff, network, climb.prices, climb.draft)

    def _plan_on(self, hubs: Flags, climb: Climb) -> float:
        """Where sites mix levels, this starts from the levels that they send at, and from their means."""
        network, draft = self._draft(hubs, climb)
        cost = plan_from(self.search, network, draft)
        if climb.mixed_kg.sum() > 0.1 * network.required_kg and network.least_kg is None:
            cost = min(cost, plan_from(self.search, network, replace(draft, levels=climb.mean_levels)))
        return cost

    def _plan(self, hubs: Flags, climb: Climb) -> None:
        is_promising = climb.bound < min(self._best_rating, self.search.cost)
        if is_promising and math.isfinite(self._plan_on(hubs, climb)):
            self._best_rating = climb.bound


def _rounded(openness: Floats, region: Network) -> Flags:
    """The region's sites that open most often: as many as open on average, or as may if they cost nothing."""
    count = (
        region.max_hubs if region.hubs_are_free else min(region.max_hubs, math.ceil(openness.sum() - 0.05))
    )
    hubs = region.must_open.copy()
    hubs[np.argsort(-np.where(region.may_open, openness + 2 * hubs, -1), kind="stable")[:count]] = True
    return hubs & region.may_open
