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
from runtime.solving.auto.volume import MeanSolution, Volume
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


@dataclass(frozen=True, eq=False)
class _Priced:
    """These multipliers are allowed, and the lists have all that pays at them."""

    multipliers: Multipliers
    function: LagrangianFunction
    empty_trips: EmptyTrips
    evaluation: Evaluation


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
        enforce_balance(self.dual, network, start.vector)
        self.scales.covering_pairs(network, start)
        best = latest = self._priced(network, start, None)
        volume = Volume(latest.function, latest.evaluation)

        for _ in range(settings.passes):
            if best.evaluation.value >= min(target, self._hopeless) or self.search.should_stop:
                break
            before = latest
            moved, is_held_back = self._pass(volume, before, target)
            latest = self._priced(network, moved, before.empty_trips)
            value = latest.evaluation.value
            if value > best.evaluation.value:
                best = latest
                if on_the_way and value < self._hopeless:
                    on_the_way(value)
            left = (
                min(target - value, settings.horizon * self.search.stake(value))
                if target < np.inf
                else 0.05 * self.search.stake(value)
            )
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

    def _pass(self, volume: Volume, start: _Priced, target: float) -> tuple[Multipliers, bool]:
        """Also says whether the price of a kg rose as far as the list of routes allows."""
        dual, network, centre = self.dual, start.function.network, start.multipliers.vector
        kg_price, rows, pairs = self.scales.kg_price(centre), dual.share_rows, dual.layout.pairs
        reach = self.settings.margin * kg_price
        floor, ceiling = start.function.floor(), np.full(len(centre), np.inf)
        ceiling[rows] = centre[rows] + dual.share_row_maxima(reach)
        level = np.where(centre[pairs] > 0, network.level_cap.max(), dual.least_share)
        floor[pairs] = np.maximum(
            floor[pairs], centre[pairs] - self._margins(centre) * network.demand * level
        )
        with self.search.phase("solve"):
            moved = volume.run(
                start.function,
                start.empty_trips,
                start.multipliers,
                start.evaluation,
                target=target,
                stake=max(self.search.stake(start.evaluation.value), float(kg_price @ network.usual_kg) / 2),
                scales=self.scales.steps(start.function, kg_price),
                box=(floor, ceiling),
            )
        return moved, bool((moved.vector[rows] > 0.1 * centre[rows] + 0.9 * ceiling[rows]).any())

    def _margins(self, vector: Floats) -> Floats:
        """Gives how far each pair's price of a kg may move in a pass, and so which routes are listed."""
        network = self.dual.network
        own_price = vector[self.dual.layout.pairs] / np.maximum(network.demand, 1e-300)
        return self.settings.margin * np.maximum(network.by_pair(self.scales.kg_price(vector)), own_price)

    def _priced(self, network: Network, multipliers: Multipliers, trips: EmptyTrips | None) -> _Priced:
        dual, multipliers = self.dual, multipliers.copy()
        with self.search.phase("enumerate"):
            losses = enforce_balance(dual, network, multipliers.vector)
            legs = best_empty_legs(network, losses, self.settings.empty_legs)
            margin = self._margins(multipliers.vector)
            function = LagrangianFunction(dual, network, dual.paying_routes(network, multipliers, margin))
            multipliers = multipliers.over(function.keys)
            trips = EmptyTrips(dual, network, legs, trips)
            return _Priced(multipliers, function, trips, function.evaluate(multipliers.vector))
