"""Raises a node's Lagrangian bound.

Steps are taken over working lists of routes and empty legs, and prove nothing. After each pass both are
priced afresh, and only the value over all of them counts as a bound.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from compiler.lagrangian.balance import EmptyTrips, best_empty_legs, enforce_balance
from compiler.lagrangian.dual import Dual
from compiler.lagrangian.function import Evaluation, LagrangianFunction
from compiler.lagrangian.multipliers import Multipliers
from compiler.lagrangian.scales import Scales
from compiler.lagrangian.vehicles import Vehicles
from compiler.network import Network
from dsl.scenario import Floats
from runtime.solving.auto.volume import MeanSolution, Priced, Volume
from runtime.solving.search import Search


@dataclass(frozen=True, eq=False)
class DualSolution:
    """These are the best multipliers of an ascent, with what they give."""

    bound: float  # infinite if the node has no plan
    multipliers: Multipliers
    function: LagrangianFunction
    evaluation: Evaluation
    mean: MeanSolution
    kg_price: Floats  # by situation


class Ascent:
    def __init__(self, search: Search) -> None:
        self.search, self.settings = search, search.tuning.ascent
        with search.phase("enumerate"):
            self.dual = Dual(search.rulebook, self.settings)
            self.scales = Scales(self.dual)
        self._hopeless = self.dual.most_a_plan_needs()

    def run(
        self,
        network: Network,
        start: Multipliers | None,
        target: float,
        patience: float,
        on_the_way: Callable[[float], None] | None = None,
    ) -> DualSolution:
        """Goes on until the bound is at `target`, or a pass gains less than `patience` times what is left.

        The start may come from another node. `on_the_way` hears of each better bound.
        """
        settings, start = self.settings, (start or self.scales.start).copy()
        Vehicles(self.dual, network).substitute(start.vector)
        enforce_balance(self.dual.rulebook, network, start.vector)
        self.scales.covering_pairs(network, start)
        margin = settings.margins[
            int(len(network.pairs_to_serve) * network.may_open.sum() < 10 * settings.short_list)
        ]
        best = latest = self._priced(network, start, margin, None)
        volume = Volume(latest)

        for _ in range(settings.passes):
            if best.evaluation.value >= min(target, self._hopeless) or self.search.should_stop:
                break
            before = latest
            moved, is_held_back = self._pass(volume, before, margin, target)
            is_short = len(before.function.routes) < settings.short_list * (4 if is_held_back else 1)
            margin = settings.margins[is_short]
            latest = self._priced(network, moved, margin, before.empty_trips)
            value, stake = latest.evaluation.value, self.search.stake(latest.evaluation.value)
            if value > best.evaluation.value:
                best = latest
                if on_the_way and value < self._hopeless:
                    on_the_way(value)
            left = min(target - value, settings.horizon * stake) if target < np.inf else 0.05 * stake
            promise = volume.value - min(before.evaluation.value - volume.stride / 2, value)
            if volume.step < settings.shortest_step or (promise <= patience * left and not is_held_back):
                break

        value, vector = best.evaluation.value, best.multipliers.vector
        return DualSolution(
            np.inf if value >= self._hopeless else value,
            best.multipliers.compact(),
            best.function,
            best.evaluation,
            volume.mean,
            self.scales.kg_price(vector),
        )

    def _pass(self, volume: Volume, start: Priced, margin: float, target: float) -> tuple[Multipliers, bool]:
        """Also says whether the price of a kg, or of many pairs, moved as far as the routes listed allow."""
        dual, network, centre = self.dual, start.function.network, start.multipliers.vector
        kg_price, rows, pairs = self.scales.kg_price(centre), dual.share_rows, dual.layout.pairs
        floor, ceiling = start.function.floor(), np.full(len(centre), np.inf)
        ceiling[rows] = centre[rows] + dual.share_row_maxima(margin * kg_price)
        level = np.where(centre[pairs] > 0, network.level_cap.max(), dual.least_share)
        lowest = centre[pairs] - margin * self._pair_prices(centre) * network.demand * level
        is_limited = lowest > floor[pairs]
        floor[pairs] = np.maximum(floor[pairs], lowest)
        stake = max(self.search.stake(start.evaluation.value), float(kg_price @ network.usual_kg) / 2)
        with self.search.phase("solve"):
            moved = volume.run(
                start, target, stake, self.scales.sizes(start.function, kg_price), (floor, ceiling)
            )
        rose = moved.vector[rows] > 0.1 * centre[rows] + 0.9 * ceiling[rows]
        fell = is_limited & (moved.vector[pairs] < 0.1 * centre[pairs] + 0.9 * lowest)
        return moved, bool(rose.any() or fell.sum() > 0.1 * is_limited.sum())

    def _pair_prices(self, vector: Floats) -> Floats:
        """Gives about what a kg of each pair is worth, of which the margin is a share."""
        network = self.dual.network
        own_price = np.abs(vector[self.dual.layout.pairs]) / np.maximum(network.demand, 1e-300)
        return np.maximum(network.by_pair(self.scales.kg_price(vector)), own_price)

    def _priced(
        self, network: Network, multipliers: Multipliers, margin: float, trips: EmptyTrips | None
    ) -> Priced:
        dual, multipliers = self.dual, multipliers.copy()
        with self.search.phase("enumerate"):
            losses = enforce_balance(dual.rulebook, network, multipliers.vector)
            legs = best_empty_legs(network, losses, self.settings.empty_legs)
            routes = dual.paying_routes(network, multipliers, margin * self._pair_prices(multipliers.vector))
            function = LagrangianFunction(dual, network, routes, dual.priced_links(multipliers))
            multipliers = multipliers.over(function.keys)
            trips = EmptyTrips(dual, network, legs, trips)
            return Priced(multipliers, function, trips, function.evaluate(multipliers.vector))
