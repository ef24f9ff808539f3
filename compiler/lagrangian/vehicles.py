"""The multipliers of the fleet and duty rules, which follow from all the others.

Vehicles have no ceiling, so their reduced cost must be 0. The fleet's price is therefore divided among the
situations in the shares `w`, and a vehicle that waits or moves pays its situation's share and its wage. Where
a node gives a count of vehicles a range, its price may differ from that by a surcharge `σ`.
"""

import numpy as np

from compiler.lagrangian.dual import Dual
from compiler.network import Network
from compiler.rules.declared import DUTY, FLEET
from dsl.scenario import Floats


class Vehicles:
    """Each array of counts has those on duty in each situation, and then the fleet."""

    def __init__(self, dual: Dual, network: Network) -> None:
        self._layout, (self._least, self._most) = dual.layout, network.vehicle_bounds
        self._cost, self._matrix = dual.rulebook.vehicles.cost, dual.rulebook.vehicles.matrix.toarray()
        self._fleet_rows, self._duty_rows = dual.rulebook.rows[FLEET], dual.rulebook.rows[DUTY]
        self._has_ranges = network.vehicle_range is not None
        self._highest_surcharge = np.where(np.isfinite(self._most), np.inf, 0.0)

    def substitute(self, vector: Floats) -> None:
        """Moves `w` and `σ` to where they are allowed, and fills in the two rules' multipliers, in place."""
        split, surcharges = vector[self._layout.fleet_split], vector[self._layout.surcharges]
        split[:] = _nearest_shares(split) if len(split) > 1 else 1
        vector[self._fleet_rows] = vector[self._duty_rows] = 0
        prices = self._cost + vector[self._layout.rules] @ self._matrix
        # The fleet comes first, since its price is part of the others'.
        surcharges[-1] = self._allowed(surcharges, prices)[-1]
        vector[self._duty_rows] = split * (prices[-1] + surcharges[-1])
        prices[:-1] += vector[self._duty_rows]
        surcharges[:] = self._allowed(surcharges, prices)
        vector[self._fleet_rows] = (prices + surcharges)[:-1]

    def value(self, vector: Floats) -> float:
        """Gives the vehicles' part of the Lagrangian function. Each count's reduced cost is `−σ`."""
        surcharges = vector[self._layout.surcharges]
        return -float(surcharges @ np.where(surcharges > 0, self._most, self._least))

    def complete(self, vector: Floats, slope: Floats) -> Floats:
        """Adds the vehicles to a subgradient that has none yet, in place, and gives their counts."""
        layout, split, needed = self._layout, vector[self._layout.fleet_split], np.empty(len(self._cost))
        needed[:-1], needed[-1] = slope[self._fleet_rows], split @ slope[self._fleet_rows]
        slope[layout.rules] += self._matrix @ needed
        slope[self._fleet_rows] = slope[self._duty_rows] = 0
        if self._has_ranges:
            surcharges, least, most = vector[layout.surcharges], self._least, self._most
            paid_for = np.where(
                surcharges > 0, most, np.where(surcharges < 0, least, needed.clip(least, most))
            )
            is_free = np.append(vector[self._fleet_rows], vector[self._duty_rows].sum()) <= 0
            slope[layout.surcharges] = np.maximum(needed - paid_for, np.where(is_free, 0, -np.inf))
        if len(split) > 1:
            may_move = (split > 0) | (needed[:-1] > needed[-1])
            excess = needed[:-1] - needed[:-1][may_move].mean()
            slope[layout.fleet_split] = may_move * excess * vector[self._duty_rows].sum()
        return needed

    def _allowed(self, surcharges: Floats, prices: Floats) -> Floats:
        """No price may become negative, and a surcharge needs an end of the range to be paid at."""
        return np.minimum(np.maximum(surcharges, -prices * (self._least > 0)), self._highest_surcharge)


def _nearest_shares(values: Floats) -> Floats:
    """Projects on to the shares that are at least 0 and add up to 1."""
    excess = (np.cumsum(np.sort(values)[::-1]) - 1) / np.arange(1, len(values) + 1)
    shares = np.maximum(values - excess.max(), 0)
    return shares / shares.sum()
