"""The volume algorithm of Barahona and Anbil: steps along a running mean of subgradients."""

import numpy as np

from compiler.lagrangian.balance import Balance
from compiler.lagrangian.prices import Prices
from compiler.lagrangian.relaxation import Relaxation, Response, fleet_price_range
from compiler.lagrangian.scales import step_scales
from compiler.models.conservative import Draft
from dsl.scenario import Floats

_STEPS = 30  # in a pass
_NEWEST = 0.1  # the latest response's weight in the running means
_FIRST_SIZE, _LARGEST_SIZE, _GROWTH, _SHRINKAGE = 0.3, 2.0, 1.1, 0.66
_FAILURES = 5  # in a row, before the step shrinks
_LEAST_AIM, _MOST_AIM = 0.01, 0.15  # as shares of the bound
_SWEEPS = 2


class Walk:
    """The step size and the running means carry over from one list of routes to the next."""

    def __init__(self, relaxation: Relaxation, balance: Balance, response: Response) -> None:
        self.size = _FIRST_SIZE
        self.stride = 0.0  # the gain that the last step aimed at
        self.value = response.value
        self.fleet = response.fleet
        self.openness = response.is_open.astype(float)
        self._levels = response.levels * response.is_open
        self._routes, self._chosen, self._shares = relaxation.routes, response.chosen, response.shares
        self._balance = balance
        self._empty_kg = np.zeros((len(balance.sites), len(balance.sites)))

    @property
    def mean_levels(self) -> Floats:
        """While open."""
        return self._levels / np.maximum(self.openness, 1e-9)

    def draft(self) -> Draft:
        """The mean response, which nears the relaxed optimum, with each site at the level it sends at."""
        routes, network = self._routes, self._balance.tariff.network
        carried, offered = (
            np.bincount(routes.first, network.demand[routes.pair] * part, network.size)
            for part in (self._shares, self._chosen)
        )
        return Draft(
            np.divide(carried, offered, out=self.mean_levels, where=offered > 1e-6), routes, self._chosen
        )

    def mixed_kg(self) -> Floats:
        """By site, how far the mean response is from carrying `ρ y` of each pair, as a plan must."""
        routes, network = self._routes, self._balance.tariff.network
        off = np.abs(self._shares - self.mean_levels[routes.first] * self._chosen)
        return np.bincount(routes.first, network.demand[routes.pair] * off, network.size).astype(float)

    def run(
        self,
        relaxation: Relaxation,
        prices: Prices,
        response: Response,
        target: float,
        unit: float,
        reach: float,
    ) -> Prices:
        """One pass. `unit` is about the price of a kg; the list has the routes for a rise of `reach`."""
        tariff, network, layout = relaxation.tariff, relaxation.network, relaxation.tariff.layout
        centre, self.value, mean_violation = prices.vector, response.value, response.violation.copy()
        self._routes, self._chosen, self._shares = (
            relaxation.routes,
            response.chosen.copy(),
            response.shares.copy(),
        )
        scales, floor = step_scales(relaxation, unit), relaxation.floor()
        highest_share_price = centre[layout.share] + reach
        lowest_pair_price = np.minimum(centre[layout.pairs], 0) - reach * network.demand * tariff.least_share
        floor[layout.pairs] = np.maximum(floor[layout.pairs], lowest_pair_price)

        failures = 0
        for _ in range(_STEPS):
            slope = self._with_empty_trips(mean_violation)
            slope[(centre <= floor) & (slope < 0)] = 0
            move = scales * slope
            length = _dot(move, slope)
            if length <= 1e-18:
                self.stride = 0.0
                break
            scale = max(abs(self.value), 0.5 * unit * network.required_kg)
            aim = min(max(target - self.value, _LEAST_AIM * scale), _MOST_AIM * scale + max(-self.value, 0))
            self.stride = self.size * aim
            trial = np.maximum(centre + self.stride / length * move, floor)
            trial[layout.share] = min(trial[layout.share], highest_share_price)
            trial[layout.fleet] = min(trial[layout.fleet], fleet_price_range(network)[1])
            self._project(trial, self.stride / length * scales[self._balance.entries])

            response = relaxation.respond(trial)
            mean_violation += _NEWEST * (response.violation - mean_violation)
            self.fleet += _NEWEST * (response.fleet - self.fleet)
            self.openness += _NEWEST * (response.is_open - self.openness)
            self._levels += _NEWEST * (response.levels * response.is_open - self._levels)
            self._chosen += _NEWEST * (response.chosen - self._chosen)
            self._shares += _NEWEST * (response.shares - self._shares)
            if response.value > self.value:
                if _dot(move, response.violation) >= 0:
                    self.size = min(self.size * _GROWTH, _LARGEST_SIZE)
                centre, self.value, failures = trial, response.value, 0
                if self.value >= target * (1 + 1e-6):
                    break
            elif (failures := failures + 1) >= _FAILURES:
                self.size, failures = self.size * _SHRINKAGE, 0
        return Prices(centre, prices.keys)

    def _with_empty_trips(self, violation: Floats) -> Floats:
        balance, tariff, slope = self._balance, self._balance.tariff, violation.copy()
        slope[balance.entries] += self._empty_kg.sum(axis=1) - self._empty_kg.sum(axis=0)
        if drain := tariff.network.drain:
            slope[tariff.layout.charging.start + balance.sites] += drain * (
                self._empty_kg * balance.busy_a_kg
            ).sum(axis=1)
        return slope

    def _project(self, vector: Floats, step: Floats) -> None:
        """Moves to the nearest balance prices at which no empty trip pays. Its multipliers are the trips."""
        balance, room = vector[self._balance.entries], self._balance.room(vector)
        for _ in range(_SWEEPS):
            excess = balance - balance[:, None] - room
            tight = (excess > 0) | (self._empty_kg > 0)
            give = step * np.maximum(tight.sum(axis=0) + tight.sum(axis=1), 1)
            empty_kg = np.maximum(0, self._empty_kg + excess / (give[:, None] + give))
            change, self._empty_kg = empty_kg - self._empty_kg, empty_kg
            balance = balance + step * (change.sum(axis=1) - change.sum(axis=0))
        vector[self._balance.entries] = balance
        self._balance.enforce(vector, room)  # the sweeps only come close, and the bound depends on it


def _dot(one: Floats, other: Floats) -> float:
    """Not through BLAS, whose threads would make the sum, and so the plan, depend on the machine's cores."""
    return float(np.einsum("i,i", one, other))
