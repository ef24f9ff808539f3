"""The volume algorithm of Barahona and Anbil, which steps along a running mean of subgradients."""

import numpy as np

from compiler.lagrangian.balance import EmptyTrips
from compiler.lagrangian.function import Evaluation, LagrangianFunction
from compiler.lagrangian.multipliers import Multipliers
from compiler.network.plan import Draft
from dsl.scenario import Floats


class MeanSolution:
    """The running mean of the subproblems' solutions nears the optimum of the relaxation."""

    def __init__(self, function: LagrangianFunction, evaluation: Evaluation) -> None:
        self.openness, self._levels = evaluation.sites.is_open.astype(float), evaluation.levels.copy()
        self.vehicles = np.zeros(len(function.network.situations) + 1)  # on duty, and in the fleet
        self.restart(function, evaluation)

    def restart(self, function: LagrangianFunction, evaluation: Evaluation) -> None:
        """Takes up a new list of routes. What is known of the sites carries over."""
        self._network, self._routes = function.network, function.routes
        self._chosen, self._shares = evaluation.chosen.copy(), evaluation.shares.copy()
        self.subgradient = evaluation.subgradient.copy()

    def add(self, evaluation: Evaluation, weight: float) -> None:
        for mean, newest in (
            (self.subgradient, evaluation.subgradient),
            (self.openness, evaluation.sites.is_open),
            (self._levels, evaluation.levels),
            (self._chosen, evaluation.chosen),
            (self._shares, evaluation.shares),
        ):
            mean *= 1 - weight
            mean += weight * newest

    @property
    def levels(self) -> Floats:
        """Gives each station's mean level over the times that it was open."""
        return self._levels / np.maximum(self.openness, 1e-9)[self._network.site_of]

    def draft(self) -> Draft:
        """Gives the mean routes, with each station at the level that it sends them at."""
        carried, offered = self._by_station(self._shares), self._by_station(self._chosen)
        return Draft(
            np.divide(carried, offered, out=self.levels, where=offered > 1e-6), self._routes, self._chosen
        )

    def mixed_kg(self) -> Floats:
        """Gives how far each station is from carrying `ρ y` of each pair, as a plan must."""
        return self._by_station(np.abs(self._shares - self.levels[self._routes.sender] * self._chosen))

    def _by_station(self, shares: Floats) -> Floats:
        network, routes = self._network, self._routes
        return np.bincount(routes.sender, network.demand[routes.pair] * shares, network.stations).astype(
            float
        )


class Volume:
    """The step's length and the mean solution carry over from one pass to the next."""

    def __init__(self, function: LagrangianFunction, evaluation: Evaluation) -> None:
        self.settings = function.dual.settings
        self.step = self.settings.first_step
        self.stride = 0.0  # the gain that the last step aimed at
        self.value = evaluation.value  # over the working lists, so it proves nothing
        self.mean = MeanSolution(function, evaluation)

    def run(
        self,
        function: LagrangianFunction,
        empty_trips: EmptyTrips,
        start: Multipliers,
        evaluation: Evaluation,
        *,
        target: float,
        stake: float,
        scales: Floats,
        box: tuple[Floats, Floats],
    ) -> Multipliers:
        """Makes one pass, which keeps the multipliers within the box. Its aims are shares of `stake`."""
        settings, centre, (floor, ceiling), failures = self.settings, start.vector, box, 0
        self.value = evaluation.value
        self.mean.restart(function, evaluation)
        for _ in range(settings.steps):
            slope = self.mean.subgradient.copy()
            slope[function.dual.layout.rules] += empty_trips.usage()
            self.mean.vehicles = function.vehicles.needed(centre, slope)
            function.vehicles.complete(centre, slope)
            slope[(centre <= floor) & (slope < 0)] = 0
            move = scales * slope
            length = _dot(move, slope)
            if length <= 1e-18:
                self.stride = 0.0
                break
            least, most = (share * stake for share in settings.aim)
            self.stride = self.step * min(max(target - self.value, least), most + max(-self.value, 0))
            trial = (centre + self.stride / length * move).clip(floor, ceiling)
            function.vehicles.substitute(trial)
            empty_trips.project(trial, self.stride / length * scales, settings.sweeps)

            evaluation = function.evaluate(trial)
            self.mean.add(evaluation, settings.newest_weight)
            if evaluation.value > self.value:
                ahead = evaluation.subgradient.copy()
                function.vehicles.complete(trial, ahead)
                if _dot(move, ahead) >= 0:
                    self.step = min(self.step * settings.growth, settings.longest_step)
                centre, self.value, failures = trial, evaluation.value, 0
                if self.value >= target * (1 + 1e-6):
                    break
            elif (failures := failures + 1) >= settings.failures:
                self.step, failures = self.step * settings.shrinkage, 0
        return Multipliers(centre, start.keys)


def _dot(one: Floats, other: Floats) -> float:
    """It avoids BLAS, whose threads would make the sum, and so the plan, depend on the machine's cores."""
    return float(np.einsum("i,i", one, other))
