"""Looks for good sets of hubs. It proves nothing: its bounds hold for one set each, and only rank them."""

import math

import numpy as np

from compiler.lagrangian.multipliers import Multipliers
from compiler.lagrangian.swaps import best_swaps
from compiler.network import Network
from compiler.network.reach import falls_short, timely_kg
from dsl.scenario import Flags, Floats
from runtime.solving.auto.ascent import Ascent, DualSolution
from runtime.solving.auto.rounding import plan_from
from runtime.solving.search import Search


class HubSearch:
    def __init__(self, search: Search) -> None:
        self.search, self.ascent, self.settings = search, search.part(Ascent), search.tuning.hub_search
        self._tried: set[bytes] = set()
        self._best_rating = math.inf
        self.first_sets: list[Flags] = []  # ever smaller, down to the first plan's hubs
        self._work = 0  # the part of the ascents' that went into swaps from sets that were not the best

    def explore(self, openness: Floats, node: Network, start: Multipliers | None) -> None:
        """Rates the sites that open most often, improves them by swaps, and plans if they are the best yet.

        Swaps from a set that is not the best get only a share of the work.
        """
        search, began = self.search, self.ascent.work
        is_wide = self._work <= self.settings.wide_share * began
        to_beat, rated = min(self._best_rating, search.cost), None
        allowed = to_beat + (self.settings.width * search.stake(search.bound) if is_wide else 0.0)
        for sites in (_rounded(openness, node, spread=False), _rounded(openness, node, spread=True)):
            sites = self.covering_more(sites) if is_wide or search.best is None else sites
            if better := self._rate(sites, start, allowed):
                hubs, rated, allowed = sites, better, better.bound
        if rated is not None:
            self._improve(hubs, rated)
        if is_wide and (rated is None or rated.bound >= to_beat):
            self._work += self.ascent.work - began + self.search.tuning.ascent.short_list

    def improve_the_first_plan(self) -> tuple[Flags, DualSolution] | None:
        """Gives its hubs after swaps, with their rating. It does so once."""
        if not self.first_sets or (rated := self._rate(self.first_sets[-1], None, math.inf)) is None:
            return None
        return self._improve(self.first_sets[-1], rated)

    def sites_in_use(self, count: int) -> Flags:
        """Gives the sites that the first plan still had when it was down to this many."""
        return next(sites for sites in self.first_sets if sites.sum() <= count)

    def _improve(self, hubs: Flags, rated: DualSolution) -> tuple[Flags, DualSolution]:
        search = self.search
        if search.best is None and math.isfinite(self.plan_on(hubs, rated)):
            self._best_rating = rated.bound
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
        hubs = _rounded(solved.mean.openness, node, spread=True)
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
            covered = [timely_kg(network.with_hubs(one)).sum() for one in (hubs, *swaps)]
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
        self._tried.add(hubs.tobytes())
        return plan_from(self.search, solved)


def _rounded(openness: Floats, node: Network, *, spread: bool) -> Flags:
    """Picks as many sites as open on average, or as may if they cost nothing.

    Those that open most often come first. To `spread` them, each makes up the rest of a hub from its nearest
    neighbours, so that sites which take turns count as one.
    """
    count = node.max_hubs if node.hubs_are_free else min(node.max_hubs, math.ceil(openness.sum() - 0.05))
    hubs, left = node.must_open & node.may_open, np.where(node.is_free, openness, -np.inf)
    neighbours = 2 * node.size // max(count, 1) if spread else 0
    for _ in range(min(max(count, node.min_hubs) - hubs.sum(), node.is_free.sum())):
        site = np.argmax(left + 1e-3 * openness)
        hubs[site], lacking, left[site] = True, 1 - left[site], -np.inf
        near = np.argsort(node.trunk.km[site], kind="stable")[:neighbours]
        spare = np.maximum(left[near], 0)
        left[near] -= np.clip(lacking - (np.cumsum(spare) - spare), 0, spare)
    return hubs
