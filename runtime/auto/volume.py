"""The volume algorithm of Barahona and Anbil: subgradient steps along a running mean, from the best prices yet."""

import os

import numpy as np

from compiler.lagrangian.balance import Balance
from compiler.lagrangian.prices import Prices
from compiler.lagrangian.relaxation import Relaxation, Response
from compiler.lagrangian.scales import step_scales
from compiler.models.conservative import Draft
from dsl.scenario import Floats

P = dict(
    steps=30,
    margin=0.15,
    al=0.1,
    red=5,
    f0=0.1,
    keep=0.3,
    cl=1,
    cu=1,
    ck=1,
    over=1.0,
    rootkeep=0.05,
    every=4,
    br=0,
    cm=1,
    sweeps=2,
    hope=0.5,
    cd=4,
    ce=1,
    dec=0.66,
    inc=1.1,
    amin=0.01,
    amax=0.15,
    ct=1,
    rate=0.03,
)
P.update(eval(os.environ.get("TUNE", "{}")))
STATS = dict(passes=0, steps=0, nodes=0, leaves=0)


class Walk:
    """The step size and the running means carry over from one list of routes to the next."""

    def __init__(self, relaxation: Relaxation, balance: Balance, response: Response) -> None:
        self._balance = balance
        self.size = P["f0"]
        self.stride = 0.0  # the gain that the last step aimed at
        self.value = response.value
        self.openness = response.is_open.astype(float)
        self._levels = response.levels * response.is_open
        self._routes, self._chosen = relaxation.routes, response.chosen
        self._empty_kg = np.zeros((len(balance.sites), len(balance.sites)))

    def draft(self) -> Draft:
        """The mean response, which nears an optimum of the relaxed problem."""
        return Draft(self._levels / np.maximum(self.openness, 1e-9), self._routes, self._chosen)

    def run(
        self,
        relaxation: Relaxation,
        prices: Prices,
        response: Response,
        target: float,
        unit: float,
        reach: float,
    ) -> Prices:
        """Some steps. `unit` is about the price of a kg, and `reach` how far it may rise before the list is too short."""
        tariff, network, layout = relaxation.tariff, relaxation.network, relaxation.tariff.layout
        scales, floor = step_scales(relaxation, unit, P), relaxation.floor()
        balance, charging = self._balance.entries, layout.charging.start + self._balance.sites
        centre, self.value, mean_violation = prices.vector, response.value, response.violation.copy()
        highest_share_price = centre[layout.share] + reach
        floor[layout.pairs] = np.maximum(
            floor[layout.pairs],
            np.minimum(centre[layout.pairs], 0) - reach * network.demand * tariff.least_share,
        )
        self._routes, self._chosen = relaxation.routes, response.chosen.copy()
        failures = 0
        for _ in range(P["steps"]):
            STATS["steps"] += 1
            slope = mean_violation.copy()
            slope[balance] += self._empty_kg.sum(axis=1) - self._empty_kg.sum(axis=0)
            if network.drain:
                slope[charging] += network.drain * (self._empty_kg * self._balance.busy_a_kg).sum(axis=1)
            slope[(centre <= floor) & (slope < 0)] = 0
            move = scales * slope
            length = np.einsum("i,i", move, slope)
            if length <= 1e-18:
                self.stride = 0.0
                break
            scale = max(abs(self.value), 0.5 * unit * network.required_kg)
            self.stride = self.size * np.clip(
                P["over"] * (target - self.value), P["amin"] * scale, P["amax"] * scale + max(-self.value, 0)
            )
            step = self.stride / length
            trial = np.maximum(centre + step * move, floor)
            trial[layout.share] = min(trial[layout.share], highest_share_price)
            self._project(trial, step * scales[balance])

            response = relaxation.respond(trial)
            mean_violation += P["al"] * (response.violation - mean_violation)
            self.openness += P["al"] * (response.is_open - self.openness)
            self._levels += P["al"] * (response.levels * response.is_open - self._levels)
            self._chosen += P["al"] * (response.chosen - self._chosen)
            if response.value > self.value:
                if np.einsum("i,i", move, response.violation) >= 0:
                    self.size = min(self.size * P["inc"], 2.0)
                centre, self.value, failures = trial, response.value, 0
                if self.value >= target * (1 + 1e-6):
                    break
            elif (failures := failures + 1) >= P["red"]:
                self.size, failures = self.size * P["dec"], 0
        return Prices(centre, prices.keys)

    def _project(self, vector: Floats, step: Floats) -> None:
        """Moves to the nearest balance prices at which no empty trip pays. The multipliers are empty trips."""
        balance, room = vector[self._balance.entries], self._balance.room(vector)
        for _ in range(P["sweeps"]):
            excess = balance - balance[:, None] - room
            tight = (excess > 0) | (self._empty_kg > 0)
            give = step * np.maximum(tight.sum(axis=0) + tight.sum(axis=1), 1)
            empty_kg = np.maximum(0, self._empty_kg + excess / (give[:, None] + give))
            change, self._empty_kg = empty_kg - self._empty_kg, empty_kg
            balance = balance + step * (change.sum(axis=1) - change.sum(axis=0))
        vector[self._balance.entries] = balance
        self._balance.enforce(vector, room)  # the sweeps only come close, and the bound depends on it
