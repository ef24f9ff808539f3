"""Raises a node's Lagrangian bound.

Steps are taken over working lists of routes and empty legs, and prove nothing. After each pass both are
priced afresh, and only the value over all of them counts as a bound.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from compiler.lagrangian.balance import EmptyTrips, best_empty_legs, enforce_balance
from compiler.lagrangian.dual import Dual
from compiler.lagrangian.function import Evaluation, LagrangianFunction
from compiler.lagrangian.lifting import lifted
from compiler.lagrangian.multipliers import Multipliers
from compiler.lagrangian.scales import Scales
from compiler.lagrangian.trust import TrustRegion
from compiler.lagrangian.vehicles import Vehicles
from compiler.network import Network
from compiler.network.reach import count_routes
from compiler.network.routes import all_routes
from dsl.scenario import Flags, Floats
from runtime.solving.auto.volume import MeanSolution, Priced, Volume
from runtime.solving.search import Search

_ALL_ROUTES = 1e6  # a margin that lists them all


@dataclass(frozen=True, eq=False)
class DualSolution:
    """These are the best multipliers of an ascent, with what they give."""

    bound: float  # infinite if the node has no plan
    multipliers: Multipliers
    function: LagrangianFunction
    evaluation: Evaluation
    volume: Volume
    kg_price: Floats  # by situation
    is_paused: bool  # it has used up its work, and could go on

    @property
    def mean(self) -> MeanSolution:
        return self.volume.mean


class Ascent:
    def __init__(self, search: Search) -> None:
        self.search, self.settings = search, search.tuning.ascent
        with search.phase("enumerate"):
            self.dual = Dual(search.rulebook, self.settings)
            self.scales = Scales(self.dual)
        self._hopeless = self.dual.most_a_plan_needs()
        self.work = 0  # of all passes so far, in listed routes

    def run(
        self,
        network: Network,
        start: Multipliers | None,
        target: float,
        patience: float,
        on_the_way: Callable[[float], None] | None = None,
        volume: Volume | None = None,
    ) -> DualSolution:
        """Goes on until the bound is at `target`, or a pass gains less than `patience` times what is left.

        The start may come from another node. `on_the_way` hears of each better bound. Given the `volume` of
        an earlier ascent, this goes on from there.
        """
        settings, is_cold = self.settings, start is None
        margins, margin = self._margins(network)
        best = latest = self._priced(
            network, self._allowed(network, start or self.scales.start), margin, None
        )
        volume, began, is_paused = volume or Volume(latest), self.work, False
        volume.step = max(volume.step, settings.resumed_step)

        for number in range(1, settings.passes + 1):
            if best.evaluation.value >= min(target, self._hopeless) or self.search.should_stop:
                break
            before, listed = latest, len(latest.function.routes)
            self.work += (
                listed * (settings.batch_work if network.has_batch_times else 1) + settings.short_list
            )
            moved, is_held_back = self._pass(volume, before, min(margin, settings.widest_move), target)
            margin = margins[
                listed < (settings.cold_list if is_held_back and is_cold else settings.short_list)
            ]
            latest = self._priced(network, moved, margin, before.empty_trips)
            value, stake = latest.evaluation.value, self.search.stake(latest.evaluation.value)
            if value > best.evaluation.value:
                best = latest
                if on_the_way and value < self._hopeless:
                    on_the_way(value)
            aimless, horizon = settings.aimless_horizon * stake, settings.horizon * stake
            left = min(target - value, horizon) if target < np.inf else aimless
            promise = volume.value - min(before.evaluation.value - volume.stride / 2, value)
            has_tried = network.is_decided or number >= settings.least_passes
            if volume.step < settings.shortest_step or (
                has_tried and promise <= patience * left and not is_held_back
            ):
                break
            # One that paused before its steps could shrink would be taken up again for ever.
            is_slowing = value - before.evaluation.value < settings.slowing * (target - value)
            if (
                is_paused := number >= settings.least_passes
                and is_slowing
                and self.work - began > settings.work
            ):
                break

        return self._solution(best, volume, is_paused)

    def evaluate(self, network: Network, multipliers: Multipliers) -> DualSolution:
        """Gives the bound at these multipliers, and lists no more routes than that takes."""
        priced = self._priced(network, self._allowed(network, multipliers), 0.0, None)
        return self._solution(priced, Volume(priced), False)

    def lifted(self, network: Network, sites: Flags, solved: DualSolution) -> Multipliers:
        """Extends the multipliers that were found on some of the network's sites."""
        with self.search.phase("enumerate"):
            return lifted(self.dual, network, sites, solved.multipliers, solved.mean.draft().levels)

    def _margins(self, network: Network) -> tuple[tuple[float, float], float]:
        """Gives the margins that follow a long list of routes and a short one, and the one to start with."""
        settings, routes = self.settings, count_routes(network)
        whole_list = settings.whole_list * len(network.situations)
        if network.has_batch_times and routes * self._timely_share < whole_list:
            return (_ALL_ROUTES, _ALL_ROUTES), _ALL_ROUTES
        return settings.margins, settings.margins[routes < settings.few_routes]

    @cached_property
    def _timely_share(self) -> float:
        """Gives the share of the routes within range that can meet their lead time, from a sample."""
        network = self.dual.network
        stride = math.ceil(math.sqrt(max(count_routes(network), 1) / 1e6))
        sample = network.with_hubs(network.may_open & (np.arange(network.size) % stride == 0))
        return (len(all_routes(sample)) + 1) / (count_routes(sample) + 1)

    def _allowed(self, network: Network, multipliers: Multipliers) -> Multipliers:
        multipliers = multipliers.copy()
        self.dual.move_tolls_to_pairs(network, multipliers)
        Vehicles(self.dual, network).substitute(multipliers.vector)
        enforce_balance(self.dual.rulebook, network, multipliers.vector)
        self.scales.covering_pairs(network, multipliers)
        return multipliers

    def _solution(self, best: Priced, volume: Volume, is_paused: bool) -> DualSolution:
        value, kg_price = best.evaluation.value, self.scales.kg_price(best.multipliers.vector)
        bound = np.inf if value >= self._hopeless else value
        return DualSolution(
            bound, best.multipliers.compact(), best.function, best.evaluation, volume, kg_price, is_paused
        )

    def _pass(self, volume: Volume, start: Priced, margin: float, target: float) -> tuple[Multipliers, bool]:
        """Also says whether the list of routes held the multipliers back."""
        centre, kg_price = start.multipliers.vector, self.scales.kg_price(start.multipliers.vector)
        region = TrustRegion(start.function, centre, margin * self._pair_prices(centre), margin * kg_price)
        kg_at_stake = float(kg_price @ self.dual.network.usual_kg) / 2
        stake = max(self.search.stake(start.evaluation.value), kg_at_stake)
        with self.search.phase("solve"):
            sizes = self.scales.sizes(start.function, kg_price)
            moved = volume.run(start, target, stake, sizes, (region.floor, region.ceiling))
        return moved, region.held_back(moved.vector)

    def _pair_prices(self, vector: Floats) -> Floats:
        """Gives about what a kg of each pair is worth, of which the margin is a share."""
        network = self.dual.network
        own_price = np.abs(vector[self.dual.layout.pairs]) / np.maximum(network.demand, 1e-300)
        saved = network.fallback_rate * network.by_pair(network.situations.probability)
        return np.maximum(network.by_pair(self.scales.kg_price(vector)), np.maximum(own_price, saved / 2))

    def _priced(
        self, network: Network, multipliers: Multipliers, margin: float, trips: EmptyTrips | None
    ) -> Priced:
        dual, multipliers = self.dual, multipliers.copy()
        with self.search.phase("enumerate"):
            losses = enforce_balance(dual.rulebook, network, multipliers.vector)
            legs = best_empty_legs(network, losses, self.settings.empty_legs)
            by_pair = margin * self._pair_prices(multipliers.vector)
            routes, least = dual.paying_routes(network, multipliers, by_pair), by_pair[network.pairs_to_serve]
            links = multipliers.compact().links(dual.layout)[0]
            function = LagrangianFunction(dual, network, routes, links, least.min(initial=np.inf))
            multipliers = multipliers.over(function.keys)
            trips = EmptyTrips(dual, network, legs, trips)
            return Priced(multipliers, function, trips, function.evaluate(multipliers.vector))
