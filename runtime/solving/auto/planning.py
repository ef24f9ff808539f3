"""Makes true plans on given hubs, by a short series of conservative models.

Each model moves the levels and the routes that are in doubt. Its multipliers say which routes those are in
the next. Then the routes are made whole, and the levels are settled for them.
"""

import math
from dataclasses import replace

import numpy as np

from compiler.formulations.conservative import ConservativeModel, Freedom
from compiler.lagrangian.guesses import most_chosen, with_likely_empty_legs, with_rivals
from compiler.network import Network
from compiler.network.leg_choice import LegChoice
from compiler.network.plan import Draft, Plan
from dsl.scenario import Flags, Floats
from runtime.solving.backends.task import Task
from runtime.solving.search import Search


def build_nothing(search: Search) -> None:
    """Offers the plan that carries nothing, and opens only the hubs that it must."""
    network, none = search.network, np.zeros(0, dtype=np.intp)
    is_open, levels = network.must_open, np.zeros(network.stations)
    aprons, on_duty = network.most_aprons * is_open, np.zeros(len(network.situations), np.intp)
    search.offer(Plan(is_open, aprons, levels, none, none, none, none, none, np.zeros(0), on_duty, fleet=0))


class Planner:
    """It holds a draft on the network's hubs, and the multipliers of the rules that go with it."""

    def __init__(self, search: Search, network: Network, draft: Draft, multipliers: Floats | None) -> None:
        self.search, self.network, self.settings = search, network, search.tuning.planning
        self.draft, self.multipliers = draft, multipliers
        self.value = math.inf  # the last model's cost, breaches included
        self._pairs_in_doubt = round(self.settings.pairs_in_doubt * len(network.situations) ** 0.5)
        self._free: Flags = np.ones(len(draft.routes), dtype=bool)

    def plan(self, *, thorough: bool = False) -> float:
        """Takes every step, and gives the cost of the plan. A thorough one ends with MILPs, not dives."""
        if self.network.has_batch_times:
            self._fill_batches()
        self.improve(self.settings.first_radius)
        start, free, hoped, cost = self.draft, self._free, self.value, math.inf
        for attempt in range(self.settings.roundings):
            if attempt:
                # A whole vehicle may hang on the rounding, so this starts again from whole routes.
                self.draft = replace(self.draft, promised_kg=start.promised_kg)
                self._step(self.settings.whole_radius / 2, whole_fleet=False)
            self._solve(Freedom(self._free, self.settings.whole_radius, whole_routes=True))
            hoped, cost = min(hoped, self.value), min(cost, self.settle())
            if min(cost, self.search.cost) - hoped < self.search.gap / 4 * self.search.stake(hoped):
                break
        if thorough and free.sum() <= self.settings.exact_routes and not self.search.is_proven:
            self.draft = replace(start, promised_kg=None)
            self._solve(Freedom(free, self.settings.exact_radius, exact_routes=True), thorough=True)
            cost = min(cost, self.settle(thorough=True))
        return cost

    def round_timed_routes(self) -> float:
        """Plans from a draft that already heeds the lead times, and gives the cost.

        The routes that the draft is surest of are rounded first, each the better way.
        """
        draft, settings = self.draft, self.settings
        kept = np.argsort(draft.chosen, kind="stable")[np.count_nonzero(draft.chosen < 0.02) :]
        if np.count_nonzero(draft.chosen[kept] < 0.9) > settings.timed_routes * len(self.network.situations):
            return math.inf
        self.draft = replace(draft, routes=draft.routes.take(kept), chosen=draft.chosen[kept])
        free = np.ones(len(kept), dtype=bool)
        self._solve(Freedom(free, settings.exact_radius, timed_routes=True, whole_fleet=False))
        return self.settle()

    def improve(self, radius: float) -> None:
        """Moves fractional routes and levels together, in ever smaller steps, until that gains little."""
        enough = self.search.gap * self.settings.settled
        for number in range(self.settings.models):
            before, value = self.draft.levels, self.value
            if not self._step(radius, whole_fleet=number > 0):
                break
            moved = np.abs(self.draft.levels - before) / np.maximum(1 - before, 0.05)
            if number > 1 and abs(value - self.value) <= enough * self.search.stake(self.value):
                break
            # A step that went as far as it could, and gained much, is on its way somewhere.
            is_rushing = moved.max(
                initial=0.0
            ) > 0.99 * radius and value - self.value > 0.02 * self.search.stake(self.value)
            radius = radius if number == 0 else min(2 * radius, 1) if is_rushing else radius / 2

    def settle(self, *, thorough: bool = False) -> float:
        """Rounds the routes, finds their best levels and fleet, offers the plan, and gives its cost."""
        search, draft = self.search, self.draft
        routes = draft.routes.take(most_chosen(draft.routes, draft.chosen))
        fixed = Freedom(np.zeros(len(routes), dtype=bool))
        self.draft = replace(self.draft, routes=routes, chosen=np.ones(len(routes)), promised_kg=None)
        cost = offered = math.inf
        # A breach can be worth its price, to shorten a steep queue or save a vehicle. Then it is forbidden.
        for elastic in (True, False):
            for _ in range(self.settings.level_rounds):
                before, solved = self.draft.levels, self._solve(fixed, elastic, thorough)
                offered = math.inf if solved is None else search.offer(solved[0].plan(solved[1]))
                gain, cost = cost - min(cost, offered), min(cost, offered)
                # Secants and tangent are only accurate near the levels that they were drawn around.
                moved = np.abs(self.draft.levels - before) / np.maximum(1 - before, 0.01)
                if moved.max(initial=0.0) < min(
                    search.gap * 5, 0.05
                ) or gain < search.gap / 20 * search.stake(cost):
                    break
            if math.isfinite(offered):
                break
        return cost

    def _step(self, radius: float, *, whole_fleet: bool) -> tuple[ConservativeModel, Floats] | None:
        if (known := self.multipliers) is not None:
            with self.search.phase("enumerate"):
                prices = self.search.rulebook.prices(known)
                self.draft, self._free = with_rivals(
                    self.network, prices, self.draft, self.settings, self._pairs_in_doubt
                )
        solved = self._solve(Freedom(self._free, radius, whole_fleet=whole_fleet))
        if solved is not None and known is not None and solved[0].breaks_rules(solved[1]):
            # The multipliers of a broken rule say little of the others. More routes may mend it.
            self._pairs_in_doubt *= 2
        return solved

    def _fill_batches(self) -> None:
        """Closes the trunk legs that are too thin for their lead times, and promises the others enough kg."""
        batches = LegChoice(self.network)
        for _ in range(self.settings.batch_rounds):
            solved = self._step(self.settings.first_radius, whole_fleet=False)
            if solved is None:
                return
            self.draft, is_done = batches.decided(self.draft, solved[0].broken_legs(solved[1]))
            if is_done:
                return

    def _solve(
        self, freedom: Freedom, elastic: bool = True, thorough: bool = False
    ) -> tuple[ConservativeModel, Floats] | None:
        search, settings, network = self.search, self.settings, self.network
        a_plan = max(search.cost if search.best else search.bound, search.rulebook.usual_cost)
        freedom = replace(freedom, breach_price=settings.breach_price * a_plan if elastic else np.inf)
        with search.phase("enumerate"):
            if self.multipliers is not None:
                self.draft = with_likely_empty_legs(
                    network, search.rulebook, self.multipliers, self.draft, settings.empty_legs
                )
            model = ConservativeModel(network, search.rulebook, self.draft, freedom)
        task = Task(gap=min(search.gap, 0.01) / 20, nodes=settings.nodes, dives=not thorough)
        answer, _ = search.solve(model.form, task)
        if answer.vector is None:
            return None
        self.draft, self.value = model.draft(answer.vector), answer.objective
        if answer.duals is not None and freedom.routes.any() and not freedom.whole_routes:
            self.multipliers = model.multipliers(answer.duals)
        return model, answer.vector
