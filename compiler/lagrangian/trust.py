"""How far the multipliers may move before routes that are not listed could pay. Only speed depends on it."""

import numpy as np

from compiler.lagrangian.function import LagrangianFunction
from compiler.rules.declared import BALANCE, DUTY, FLEET
from dsl.scenario import Floats


class TrustRegion:
    """No multiplier may make a kg cheaper by more than the list's margin, which is given for each pair."""

    def __init__(
        self, function: LagrangianFunction, centre: Floats, by_pair: Floats, by_situation: Floats
    ) -> None:
        dual, network = function.dual, function.network
        layout, rulebook, self._centre, self._dual = dual.layout, dual.rulebook, centre, dual
        self.ceiling = np.full(len(centre), np.inf)
        self.ceiling[dual.share_rows] = centre[dual.share_rows] + dual.share_row_maxima(by_situation)

        fall, a_pair = np.full(len(centre), np.inf), by_pair * network.demand
        fall[layout.pairs] = a_pair * np.where(
            centre[layout.pairs] > 0, network.level_cap.max(), dual.least_share
        )
        fall[layout.keyed] = a_pair[function.keyed_pairs]
        # A rule on the vehicles reaches the routes through the fleet's price.
        leverage, a_kg = function.leverage(), float(np.median(by_pair[network.pairs_to_serve]))
        a_vehicle = leverage[rulebook.rows[FLEET]].max()
        leverage += a_vehicle * np.maximum(rulebook.vehicles.matrix.toarray(), 0).sum(axis=1)
        for name in {BALANCE, FLEET, DUTY} & rulebook.rows.keys():
            leverage[rulebook.rows[name]] = 0
        with np.errstate(divide="ignore"):
            fall[layout.rules] = a_kg / leverage
            fall[layout.fleet_split] = a_kg / (a_vehicle * centre[rulebook.rows[DUTY]].sum())
        self._is_limited = centre - fall > (allowed := function.floor())
        self.floor = np.maximum(allowed, centre - fall)

    def held_back(self, moved: Floats) -> bool:
        """Says whether the price of a kg, or those of many pairs, went as far as they could."""
        rows, pairs, centre = self._dual.share_rows, self._dual.layout.pairs, self._centre
        rose = moved[rows] > 0.1 * centre[rows] + 0.9 * self.ceiling[rows]
        fell = self._is_limited[pairs] & (moved[pairs] < 0.1 * centre[pairs] + 0.9 * self.floor[pairs])
        return bool(rose.any() or fell.sum() > 0.1 * self._is_limited[pairs].sum())
