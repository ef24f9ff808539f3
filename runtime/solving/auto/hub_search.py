"""Looks for good sets of hubs. It proves nothing: its bounds hold for one set each, and only rank them."""

import math
from dataclasses import replace

import numpy as np

from compiler.lagrangian.lifting import lifted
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
        self.first_hubs: Flags | None = None
        self._work = 0  # the part of the ascents' that went into swaps from sets that were not the best

    def explore(self, openness: Floats, node: Network, start: Multipliers | None) -> None:
        """Rates the sites that open most often, improves them by swaps, and plans if they are the best yet.

        Swaps from a set that is not the best get only a share of the work.
        """
        search, began = self.search, self.ascent.work
        is_wide = self._work <= self.settings.wide_share * began
        hubs = _rounded(openness, node)
        if is_wide or search.best is None:
            hubs = self.covering_more(hubs)
        to_beat = min(self._best_rating, search.cost)
        rated = self._rate(hubs, start, to_beat + is_wide * self.settings.width * search.stake(search.bound))
        if rated is not None:
            self._improve(hubs, rated)
        if is_wide and (rated is None or rated.bound >= to_beat):
            self._work += self.ascent.work - began + self.search.tuning.ascent.short_list

    def lifted_start(self, network: Network) -> Multipliers | None:
        """Improves the first plan's hubs, and extends their multipliers to the whole network."""
        if self.first_hubs is None or (rated := self._rate(self.first_hubs, None, math.inf)) is None:
            return None
        hubs, rated = self._improve(self.first_hubs, rated)
        if network.has_batch_times:  # the lifting knows nothing of what fills a leg
            return None
        levels = rated.mean.draft().levels
        with self.search.phase("enumerate"):
            return lifted(
                self.ascent.dual, network, hubs, rated.multipliers, levels[levels > 0.1 * levels.max()].mean()
            )

    def _improve(self, hubs: Flags, rated: DualSolution) -> tuple[Flags, DualSolution]:
        search = self.search
        while not (search.should_stop or self._is_good_enough(rated)) and (better := self._swap(hubs, rated)):
            hubs, rated = better
        if rated.bound < min(self._best_rating, search.cost) and math.isfinite(self.plan_on(hubs, rated)):
            self._best_rating = rated.bound
        return hubs, rated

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
        to_beat = rated.bound - settings.least_gain * min(self.search.gap, 0.02) * self.search.stake(
            rated.bound
        )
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
        rated = self.ascent.run(network, start, to_beat, self.settings.patience)
        return rated if rated.bound < to_beat else None

    def plan_on(self, hubs: Flags, solved: DualSolution) -> float:
        """Where stations mix levels, this starts from the levels that they send at, and from their means."""
        self._tried.add(hubs.tobytes())
        search, network = self.search, self.search.network.with_hubs(hubs)
        if network.has_batch_times:  # the rounding is only as good as the mean solution
            again = solved.function.network, solved.multipliers, search.cost, self.settings.patience / 10
            solved = self.ascent.run(*again, volume=solved.volume)
        draft = solved.mean.draft()
        multipliers = solved.multipliers.vector[self.ascent.dual.layout.rules]
        cost = math.inf
        if network.has_batch_times:
            cost = Planner(search, network, draft, multipliers).round_timed_routes()
            if cost - solved.bound < search.gap * search.stake(solved.bound):
                return cost
        cost = min(cost, Planner(search, network, draft, multipliers).plan())
        if (
            solved.mean.mixed_kg().sum() > self.settings.mixing * network.usual_kg.sum()
            and network.least_kg is None
        ):
            cost = min(
                cost, Planner(search, network, replace(draft, levels=solved.mean.levels), multipliers).plan()
            )
        return cost


def _rounded(openness: Floats, node: Network) -> Flags:
    """Picks as many sites as open on average, or as may if they cost nothing.

    The site that opens most often is picked, and makes up the rest of a hub from its nearest neighbours. So
    sites that take turns count as one.
    """
    count = node.max_hubs if node.hubs_are_free else min(node.max_hubs, math.ceil(openness.sum() - 0.05))
    hubs, left = node.must_open & node.may_open, np.where(node.is_free, openness, -np.inf)
    neighbours = 2 * node.size // max(count, 1)
    for _ in range(min(max(count, node.min_hubs) - hubs.sum(), node.is_free.sum())):
        site = np.argmax(left + 1e-3 * openness)
        hubs[site], lacking, left[site] = True, 1 - left[site], -np.inf
        near = np.argsort(node.trunk.km[site], kind="stable")[:neighbours]
        spare = np.maximum(left[near], 0)
        left[near] -= np.clip(lacking - (np.cumsum(spare) - spare), 0, spare)
    return hubs
