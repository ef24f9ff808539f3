"""Looks for good sets of hubs. It proves nothing: its bounds hold for one set each, and only rank them."""

import math
from dataclasses import replace

import numpy as np

from compiler.lagrangian.multipliers import Multipliers
from compiler.lagrangian.swaps import best_swaps
from compiler.network import Network
from compiler.network.reach import falls_short, reachable_kg
from dsl.scenario import Flags, Floats
from runtime.solving.auto.ascent import Ascent, DualSolution
from runtime.solving.auto.planning import Planner
from runtime.solving.search import Search


class HubSearch:
    def __init__(self, search: Search) -> None:
        self.search, self.ascent, self.settings = search, search.part(Ascent), search.tuning.hub_search
        self._tried: set[bytes] = set()
        self._best_rating = math.inf

    def explore(self, openness: Floats, node: Network, start: Multipliers | None) -> None:
        """Rates the sites that open most often. If they are the best set yet, swaps some and plans."""
        search, hubs = self.search, _rounded(openness, node)
        if search.best is None:
            hubs = self.covering_more(hubs)
        rated = self._rate(hubs, start, self._best_rating)
        if rated is None:
            return
        while (
            not search.should_stop and not self._is_good_enough(rated) and (better := self._swap(hubs, rated))
        ):
            hubs, rated = better
        if rated.bound < min(self._best_rating, search.cost) and math.isfinite(self.plan_on(hubs, rated)):
            self._best_rating = rated.bound

    def _is_good_enough(self, rated: DualSolution) -> bool:
        """Says whether a plan on these hubs is likely to close the gap."""
        search = self.search
        return rated.bound - search.bound < self.settings.enough * search.gap * search.stake(search.bound)

    def plan_as_drafted(self, node: Network, solved: DualSolution) -> None:
        """Plans within a node's narrowed levels and fleet, which a rating of its hubs knows nothing of."""
        hubs = _rounded(solved.mean.openness, node)
        if not node.is_decided:
            if falls_short(node.with_hubs(hubs)):
                return
            patience = self.search.tuning.branching.root_patience
            solved = self.ascent.run(node.with_hubs(hubs), solved.multipliers, self.search.cost, patience)
        if solved.bound < self.search.cost:
            self.plan_on(hubs, solved)

    def covering_more(self, hubs: Flags) -> Flags:
        """Swaps hubs for coverage alone, as if a kg were worth any price, until the share is within reach."""
        network, dual, dear = self.search.network, self.ascent.dual, self.ascent.scales.start.vector.copy()
        dear[dual.share_rows] = 1000 * self.ascent.scales.kg_price(dear).max()
        while falls_short(network.with_hubs(hubs)) and not self.search.should_stop:
            swaps = best_swaps(dual, hubs, dear, network.level_cap, 1, self.settings.swap_loss)
            covered = [reachable_kg(network.with_hubs(one)).sum() for one in (hubs, *swaps)]
            if covered[-1] <= covered[0]:
                break
            hubs = swaps[0]
        return hubs

    def _swap(self, hubs: Flags, rated: DualSolution) -> tuple[Flags, DualSolution] | None:
        if self.search.network.narrowed().is_decided or math.isinf(rated.bound):
            return None
        settings, levels = self.settings, rated.mean.draft().levels
        with self.search.phase("solve"):
            swaps = best_swaps(
                self.ascent.dual, hubs, rated.multipliers.vector, levels, settings.swaps, settings.swap_loss
            )
        to_beat = rated.bound - settings.least_gain * self.search.stake(rated.bound)
        for swapped in swaps:
            if better := self._rate(swapped, rated.multipliers, to_beat):
                return swapped, better
        return None

    def _rate(self, hubs: Flags, start: Multipliers | None, to_beat: float) -> DualSolution | None:
        if hubs.tobytes() in self._tried:
            return None
        self._tried.add(hubs.tobytes())
        network = self.search.network.with_hubs(hubs)
        if falls_short(network):
            return None
        to_beat = min(to_beat, self.search.cost)
        rated = self.ascent.run(network, start, to_beat, self.settings.patience)
        return rated if rated.bound < to_beat else None

    def plan_on(self, hubs: Flags, solved: DualSolution) -> float:
        """Where stations mix levels, this starts from the levels that they send at, and from their means."""
        self._tried.add(hubs.tobytes())
        search, network, draft = self.search, self.search.network.with_hubs(hubs), solved.mean.draft()
        multipliers = solved.multipliers.vector[self.ascent.dual.layout.rules]
        cost = Planner(search, network, draft, multipliers).plan()
        if (
            solved.mean.mixed_kg().sum() > self.settings.mixing * network.usual_kg.sum()
            and network.least_kg is None
        ):
            cost = min(
                cost, Planner(search, network, replace(draft, levels=solved.mean.levels), multipliers).plan()
            )
        return cost


def _rounded(openness: Floats, node: Network) -> Flags:
    """Picks the sites that open most often: as many as open on average, or as may if they cost nothing."""
    count = node.max_hubs if node.hubs_are_free else min(node.max_hubs, math.ceil(openness.sum() - 0.05))
    hubs = node.must_open.copy()
    hubs[np.argsort(-np.where(node.may_open, openness + 2 * hubs, -1), kind="stable")[:count]] = True
    return hubs & node.may_open
