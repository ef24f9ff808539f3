"""The volume algorithm of Barahona and Anbil, which steps along a running mean of subgradients."""

from dataclasses import dataclass, replace

import numpy as np

from compiler.lagrangian.balance import EmptyTrips
from compiler.lagrangian.function import Evaluation, LagrangianFunction
from compiler.lagrangian.multipliers import Multipliers
from compiler.network.plan import Draft
from compiler.network.routes import Routes, route_keys, routes_of_keys
from dsl.scenario import Floats


@dataclass(frozen=True, eq=False)
class Priced:
    """These multipliers are allowed, and the lists have all that pays at them. So the value is a bound."""

    multipliers: Multipliers
    function: LagrangianFunction
    empty_trips: EmptyTrips
    evaluation: Evaluation


class MeanSolution:
    """The running mean of the subproblems' solutions nears the optimum of the relaxation."""

    def __init__(self, function: LagrangianFunction, evaluation: Evaluation) -> None:
        self.openness, self._levels = evaluation.sites.is_open.astype(float), evaluation.levels.copy()
        self.vehicles = np.zeros(len(function.network.situations) + 1)  # on duty, and in the fleet
        self._network, self._sent = function.network, [(1.0, function.routes, evaluation.sent)]
        self._in_use: tuple[Routes, Floats, Floats] | None = None

    def add(self, routes: Routes, evaluation: Evaluation, weight: float) -> None:
        self.openness += weight * (evaluation.sites.is_open - self.openness)
        self._levels += weight * (evaluation.levels - self._levels)
        # The routes are only added up when they are asked for.
        kept = [(before * (1 - weight), listed, sent) for before, listed, sent in self._sent if before > 1e-3]
        self._in_use = None
        self._sent = [*kept, (weight, routes, evaluation.sent)]

    @property
    def levels(self) -> Floats:
        """Gives each station's mean level over the times that it was open."""
        return self._levels / np.maximum(self.openness, 1e-9)[self._network.site_of]

    def draft(self) -> Draft:
        """Gives the mean routes, with each station at the level that it sends them at."""
        routes, chosen, shares = self._routes_in_use
        carried, offered = self._by_station(routes, shares), self._by_station(routes, chosen)
        return Draft(np.divide(carried, offered, out=self.levels, where=offered > 1e-6), routes, chosen)

    def mixed_kg(self) -> Floats:
        """Gives how far each station is from carrying `ρ y` of each pair, as a plan must."""
        routes, chosen, shares = self._routes_in_use
        return self._by_station(routes, np.abs(shares - self.levels[routes.sender] * chosen))

    @property
    def _routes_in_use(self) -> tuple[Routes, Floats, Floats]:
        """Gives them with their mean `y` and `ρ y`."""
        self._in_use = self._in_use or self._added_up()
        return self._in_use

    def _added_up(self) -> tuple[Routes, Floats, Floats]:
        network, total = self._network, sum(weight for weight, _, _ in self._sent)
        listed = np.concatenate(
            [route_keys(network, routes.take(sent.routes)) for _, routes, sent in self._sent]
        )
        amounts = np.hstack(
            [weight / total * np.array([sent.chosen, sent.shares]) for weight, _, sent in self._sent]
        )
        keys, route = np.unique(listed, return_inverse=True)
        chosen, shares = (np.bincount(route, row, len(keys)).astype(float) for row in amounts)
        return routes_of_keys(network, keys), chosen, shares

    def _by_station(self, routes: Routes, shares: Floats) -> Floats:
        return np.bincount(
            routes.sender, self._network.demand[routes.pair] * shares, self._network.stations
        ).astype(float)


class Volume:
    """The step's length and the running means carry over from one pass to the next.

    Each multiplier's step is also divided by the size that its slope has had of late, so that those of rarely
    open sites move as readily as any.
    """

    def __init__(self, start: Priced) -> None:
        self.settings = start.function.dual.settings
        self.step = self.settings.first_step
        self.stride = 0.0  # the gain that the last step aimed at
        self.value = start.evaluation.value  # over the working lists, so it proves nothing
        self.mean = MeanSolution(start.function, start.evaluation)
        self._slope = Multipliers(start.evaluation.subgradient.copy(), start.function.keys)
        self._squares, self._squares_weight = replace(self._slope, vector=self._slope.vector**2), 1.0

    def run(
        self,
        start: Priced,
        target: float,
        stake: float,
        scales: tuple[Floats, Floats],
        box: tuple[Floats, Floats],
    ) -> Multipliers:
        """Makes one pass, which keeps the multipliers within the box. Its aims are shares of `stake`.

        The scales are the usual sizes of the multipliers and of their slopes.
        """
        settings, function, trips, rules = (
            self.settings,
            start.function,
            start.empty_trips,
            start.function.dual.layout.rules,
        )
        centre, (floor, ceiling), failures = start.multipliers.vector, box, 0
        self.value, self._slope, self._squares = (
            start.evaluation.value,
            self._slope.over(function.keys),
            self._squares.over(function.keys),
        )
        mean, squares, least_size = self._slope.vector, self._squares.vector, settings.least_slope * scales[1]
        for _ in range(settings.steps):
            slope = mean.copy()
            slope[rules] += trips.usage()
            self.mean.vehicles = function.vehicles.complete(centre, slope)
            slope *= (centre > floor) | (slope > 0)
            steps = scales[0] / (np.sqrt(squares) + least_size)
            move = steps * slope
            length = _dot(move, slope)
            if length <= 1e-18:
                self.stride = 0.0
                break
            least, most = (share * stake for share in settings.aim)
            self.stride = self.step * min(max(target - self.value, least), most + max(-self.value, 0))
            trial = np.minimum(np.maximum(centre + self.stride / length * move, floor), ceiling)
            function.vehicles.substitute(trial)
            trips.project(trial, self.stride / length * steps[rules], settings.sweeps)

            evaluation = function.evaluate(trial)
            # Short steps come near the optimum, where it takes a long memory to find a way up.
            weight = min(max(settings.newest_weight * self.step**0.5, settings.least_weight), 0.3)
            self.mean.add(function.routes, evaluation, weight)
            newest = evaluation.subgradient.copy()
            mean += weight * (newest - mean)
            newest[rules] += trips.usage()
            function.vehicles.complete(trial, newest)
            self._squares_weight = max(
                self._squares_weight / (1 + self._squares_weight), settings.size_weight
            )
            squares += self._squares_weight * (newest * newest - squares)

            if evaluation.value > self.value:
                if _dot(move, newest) >= 0:
                    self.step = min(self.step * settings.growth, settings.longest_step)
                centre, self.value, failures = trial, evaluation.value, 0
                if self.value >= target * (1 + 1e-6):
                    break
            elif (failures := failures + 1) >= settings.failures:
                self.step, failures = self.step * settings.shrinkage, 0
        return Multipliers(centre, function.keys)


def _dot(one: Floats, other: Floats) -> float:
    """It avoids BLAS, whose threads would make the sum, and so the plan, depend on the machine's cores."""
    return float(np.einsum("i,i", one, other))
