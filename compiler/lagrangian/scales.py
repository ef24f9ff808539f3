"""Where an ascent starts, and how large its steps are. Only its speed depends on these."""

import numpy as np

from compiler.lagrangian.dual import Dual
from compiler.lagrangian.function import LagrangianFunction
from compiler.lagrangian.multipliers import Multipliers
from compiler.lagrangian.vehicles import Vehicles
from compiler.network import Network
from compiler.network.routes import cheapest_by_pair
from compiler.rules.declared import DUTY, FLEET, usual_kg_at_stations
from compiler.rules.quantities import State
from compiler.rules.rule import Rule
from dsl.scenario import Floats


class Scales:
    def __init__(self, dual: Dual) -> None:
        self._dual, network, situations = dual, dual.network, dual.network.situations
        vector = np.zeros(dual.layout.pairs.stop)
        rates = network.usual_kg / situations.hours
        vector[dual.layout.fleet_split] = (
            rates**4 / (rates**4).sum()
        )  # the busiest most likely sets the fleet
        Vehicles(dual, network).substitute(vector)
        self._typical = self._typical_price(vector)
        assured = (dual.least_share * network.demand).reshape(situations.kg.shape).sum(axis=1) * (1 + 1e-6)
        self._share_can_bind = bool(
            (situations.by_forecast(assured) < network.owed_kg).any()
            or (assured < network.owed_kg_in_period).any()
        )
        if self._share_can_bind and network.owed_kg.any():
            days = situations.by_forecast(self._typical * situations.day_share)
            vector[dual.rulebook.rows["market_share"]] = days * (network.owed_kg > 0)
        if not network.mode.door_to_door:
            # At these μ only each pair's best routes pay, so few are listed.
            gain = np.maximum(-cheapest_by_pair(network, dual.prices(vector).for_routes), 0)
            vector[dual.layout.pairs] = 0.9 * network.level_cap.max() * network.demand * gain
        self.start = Multipliers(vector, np.zeros(0, dtype=np.intp))

    def kg_price(self, vector: Floats) -> Floats:
        """Gives about what the last kg costs in each situation, weighted by its probability."""
        return np.maximum(self._dual.reward(vector), self._typical)

    def covering_pairs(self, network: Network, multipliers: Multipliers) -> None:
        """Sets μ, in place, so that each pair that must be served has a route on the verge of paying."""
        dual = self._dual
        if not dual.least_share.any():
            return
        cheapest = cheapest_by_pair(network, dual.prices(multipliers.vector).for_routes)
        must = (dual.least_share > 0) & np.isfinite(cheapest)
        verge = -(dual.least_share * network.demand)[must] * cheapest[must]
        pair_prices = multipliers.vector[dual.layout.pairs]
        no_choice = network.is_decided and not dual.rulebook.vehicles.cost.any()
        pair_prices[must] = verge if no_choice else np.minimum(pair_prices[must], verge)

    def sizes(self, function: LagrangianFunction, kg_price: Floats) -> tuple[Floats, Floats]:
        """Gives the usual size of each multiplier, and of its slope. A multiplier of size 0 stays put."""
        dual, network, layout = self._dual, function.network, self._dual.layout
        at_stake = (kg_price * network.usual_kg).sum()
        vehicle = max(dual.rulebook.vehicles.cost.sum(), 1e-3 * at_stake)
        worth, slope = (
            np.zeros(layout.pairs.stop + len(function.keys)),
            np.ones(layout.pairs.stop + len(function.keys)),
        )
        worth[layout.rules] = dual.rulebook.by_row(
            [self._worth(rule, kg_price, vehicle) for rule in dual.rulebook.rules]
        )
        slope[layout.rules] = dual.rulebook.size
        worth[dual.share_rows] *= self._share_can_bind
        worth[dual.rulebook.rows[FLEET]] = worth[dual.rulebook.rows[DUTY]] = 0
        worth[layout.fleet_split], slope[layout.fleet_split] = 0.5, at_stake / 4
        least, most = network.vehicle_bounds
        worth[layout.surcharges] = 5 * vehicle
        slope[layout.surcharges] = (
            np.maximum(np.where(least > 0, least, np.where(most < np.inf, most, 1)), 1) / 4
        )
        worth[layout.pairs] = network.demand * network.by_pair(kg_price)
        worth[layout.keyed] = worth[layout.pairs][function.keyed_pairs]
        return worth, slope

    def _worth(self, rule: Rule, kg_price: Floats, vehicle: float) -> Floats | float:
        """Guesses a rule's multipliers: a vehicle's price if it counts vehicles, else its rows' stake."""
        network = self._dual.network
        if rule.counts_vehicles:
            return vehicle / len(network.situations) ** (rule.scope.time == "period")
        each_hub, situation = rule.scope.each_hub, network.situation_of
        kg = usual_kg_at_stations(network) if each_hub else network.usual_kg[situation] / network.size
        return np.bincount(rule.scope.rows(network), kg_price[situation] * kg) / rule.size

    def _typical_price(self, vector: Floats) -> Floats:
        """Guesses what the last kg costs in each situation: its route, and the longer queues it brings."""
        dual, network = self._dual, self._dual.network
        situations, prices = network.situations, dual.prices(vector)
        routes = prices.for_routes
        cheapest = (cheapest_by_pair(network, routes) + routes.credit).reshape(situations.kg.shape)
        level = 0.5 * network.level_cap.max()
        a_hub = prices.most(State.WAITING) * level * network.queue.slope(np.array(level))
        a_hub += dual.rulebook.hubs.cost.mean() * situations.probability * situations.day_share
        typical = np.zeros(len(situations))
        for situation, (price, kg, usual) in enumerate(
            zip(cheapest, situations.kg, network.usual_kg, strict=True)
        ):
            order = np.argsort(price, kind="stable")[: np.isfinite(price).sum()]
            if len(order) and usual > 1e-9:
                last = int(np.searchsorted(np.cumsum(kg[order[:-1]]), 1.5 * usual))
                typical[situation] = (
                    price[order[last]] + min(network.max_hubs, last + 2) * a_hub[situation] / usual
                )
        # A kg may wait for another period of its day, so all of a forecast's periods have one price.
        days = situations.by_forecast(typical * network.usual_kg) / situations.by_forecast(network.usual_kg)
        return np.where(days[situations.forecast] > 0, days[situations.forecast], situations.probability)
