"""A network's cost and rules as one matrix over the quantities, and its columns for each kind of decision."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from compiler.network import Network
from compiler.network.routes import Flows, RoutePrices, Routes, cheapest_by_pair
from compiler.rules import quantities
from compiler.rules.declared import BALANCE, DUTY, FLEET, cost, rules_of
from compiler.rules.quantities import QUANTITIES, Effect, Quantity, State
from compiler.rules.rule import Rule, Scope, Terms
from dsl.measures import Activity
from dsl.scenario import Flags, Floats

_OF_EMPTY_TRIPS = (Activity.EMPTY_TRIP, Activity.EMPTY_KM, Activity.EMPTY_MINUTE, State.ARRIVAL)
_NEVER_WANTED = (
    *_OF_EMPTY_TRIPS,
    *(Activity.COLLECTION_KG_KM, Activity.DISTRIBUTION_KG_KM, State.FALLBACK_SAVED),
    *(Activity.VEHICLE, Activity.VEHICLE_HOUR),
)


@dataclass(frozen=True, eq=False)
class Columns:
    """A block of decisions has a cost for each, and coefficients in the rules' rows."""

    cost: Floats
    matrix: sp.csc_array

    @cached_property
    def _transposed(self) -> sp.csr_array:
        return self.matrix.T

    def reduced_costs(self, multipliers: Floats) -> Floats:
        return self.cost + self._transposed @ multipliers if self.matrix.nnz else self.cost


@dataclass(frozen=True, eq=False)
class Prices:
    """These say what one unit of each quantity costs at each station."""

    network: Network
    table: Floats

    def __getitem__(self, quantity: Quantity) -> Floats:
        return self.table[QUANTITIES[quantity]]

    def of(self, effects: Sequence[Effect]) -> Floats:
        priced = [effect for effect in effects if self[effect.quantity].any()] or effects[:1]
        total = sum(self[quantity][station] * amount for quantity, station, amount in priced)
        return np.asarray(total, dtype=float)

    def least(self, quantity: Quantity) -> Floats:
        """Gives the lowest price at any site, for each situation."""
        return self[quantity].reshape(-1, self.network.size).min(axis=1)

    def most(self, quantity: Quantity) -> Floats:
        return self[quantity].reshape(-1, self.network.size).max(axis=1)

    @property
    def for_routes(self) -> RoutePrices:
        """These never overstate a route's price. They understate it where access is dearer at some hubs."""
        return RoutePrices(
            self.least(Activity.COLLECTION_KG_KM),
            self.least(Activity.DISTRIBUTION_KG_KM),
            lambda flows: self.of(quantities.of_trunk_kg(self.network, flows)),
            -self.network.by_pair(self.least(State.FALLBACK_SAVED)) * self.network.fallback_rate,
        )


class Rulebook:
    """Every plan has `matrix @ quantities ≤ bound`, with equality in some rows, and pays `cost` for them."""

    def __init__(self, network: Network) -> None:
        self.network, self.rules = network, rules_of(network)
        blocks = [self._matrix(rule.scope, rule.terms) for rule in self.rules]
        self._heights = [block.shape[0] for block in blocks]
        ends = np.cumsum(self._heights).tolist()
        self.rows = {
            rule.name: slice(end - height, end)
            for rule, height, end in zip(self.rules, self._heights, ends, strict=True)
        }
        self.matrix = sp.vstack(blocks, format="csc")
        self.matrix.eliminate_zeros()
        self.bound = self.by_row([rule.bound for rule in self.rules])
        self.size = self.by_row([rule.size for rule in self.rules])
        self.is_equality = self.by_row([rule.is_equality for rule in self.rules]) > 0
        self._quantities = Columns(
            self._matrix(Scope("expected day"), cost(network)).toarray()[0], self.matrix
        )
        self.cost = self.prices(np.zeros(len(self.bound)))
        self._in_rules = np.diff(self.matrix.indptr).reshape(len(QUANTITIES), -1).any(axis=1)
        self._check_signs()

        self.hubs = self.columns(quantities.of_building(network, Activity.HUB))
        self.aprons = self.columns(quantities.of_building(network, Activity.APRON))
        self.waiting = self.columns(quantities.of_waiting_vehicle(network))
        self.vehicles = self._vehicle_columns()

    def by_row(self, by_rule: Sequence[Floats | float]) -> Floats:
        """Joins a value for each rule, or for each of its rows."""
        parts = zip(by_rule, self._heights, strict=True)
        return np.concatenate([np.broadcast_to(values, height) for values, height in parts]).astype(float)

    def labels(self) -> list[str]:
        rows = ((rule.name, row) for rule in self.rules for row in rule.scope.labels(self.network))
        return [",".join(filter(None, row)) for row in rows]

    @cached_property
    def usual_cost(self) -> float:
        """Guesses a plan's cost, from a few vehicles and routes of a middling price. It only sets scales."""
        network, prices = self.network, self.cost.for_routes
        cheapest = cheapest_by_pair(network, prices) + prices.credit
        a_kg = np.median(cheapest[np.isfinite(cheapest)]) if np.isfinite(cheapest).any() else 0.0
        return max(
            float(a_kg * network.usual_kg.sum() + 3 * self.vehicles.cost.sum() + self.hubs.cost.max()), 1.0
        )

    def prices(self, multipliers: Floats) -> Prices:
        """Gives the reduced cost of every quantity."""
        return Prices(self.network, self._quantities.reduced_costs(multipliers).reshape(len(QUANTITIES), -1))

    def routes(self, routes: Routes) -> Columns:
        """Gives the columns of a kg on each route."""
        return self.columns(quantities.of_route_kg(self.network, routes))

    def empty_trips(self, legs: Flows) -> Columns:
        return self.columns(quantities.of_empty_trip(self.network, legs))

    def columns(self, effects: Sequence[Effect]) -> Columns:
        count, stations = len(effects[0].station), self.network.stations
        in_rules = [effect for effect in effects if self._in_rules[QUANTITIES[effect.quantity]]]
        rows, amounts = np.empty((count, len(in_rules)), dtype=np.int32), np.empty((count, len(in_rules)))
        for column, (quantity, station, amount) in enumerate(in_rules):
            rows[:, column], amounts[:, column] = QUANTITIES[quantity] * stations + station, amount
        starts = np.arange(count + 1, dtype=np.int32) * len(in_rules)
        made = sp.csc_array((amounts.ravel(), rows.ravel(), starts), shape=(self.matrix.shape[1], count))
        return Columns(self.cost.of(effects), self.matrix @ made)

    def gains_from(self, quantity: Quantity) -> Flags:
        """Says which rows more of a quantity helps to keep."""
        first = QUANTITIES[quantity] * self.network.stations
        span = slice(self.matrix.indptr[first], self.matrix.indptr[first + self.network.stations])
        rows = self.matrix.indices[span][self.matrix.data[span] < 0]
        return np.bincount(rows, minlength=len(self.bound)) > 0

    @cached_property
    def wants_waiting(self) -> bool:
        """Says whether a longer queue can help a plan, as it does where vehicles charge."""
        return bool(self.gains_from(State.WAITING).any())

    @cached_property
    def is_hub_median(self) -> bool:
        """Says whether every pair is carried whole, and a route's own cost is all that speaks for it.

        Then some best plan uses only routes that are the cheapest way to use their two hubs.
        """
        network, access = self.network, (Activity.COLLECTION_KG_KM, Activity.DISTRIBUTION_KG_KM)
        return (
            self.rows.keys() <= {"market_share", FLEET, DUTY}
            and network.scenario.market_share >= network.level_cap.max(initial=0.0)
            and not (network.queue.waits or network.is_narrowed or self.vehicles.cost.any())
            and network.mode.max_lead_time is None
            and all((self.cost.least(km) == self.cost.most(km)).all() for km in access)
        )

    def waiting_needed(self, usage: Floats) -> Floats:
        """Gives the vehicles that must wait at each station, given what all else puts into the rows."""
        entries, needed = self.waiting.matrix.tocoo(), np.zeros(self.network.stations)
        row, station, weight = (part[entries.data < 0] for part in (*entries.coords, entries.data))
        np.maximum.at(needed, station, (self.bound - usage)[row] / weight)
        return needed

    def _matrix(self, scope: Scope, terms: Terms) -> sp.csc_array:
        network, stations = self.network, self.network.stations
        rows, weights = scope.rows(network), np.zeros((len(QUANTITIES), stations))
        for quantity, weight in terms.items():
            weights[QUANTITIES[quantity]] = weight * scope.weights(network)
        used = np.flatnonzero(weights)
        entries = weights.ravel()[used], (rows[used % stations].astype(np.int32), used.astype(np.int32))
        return sp.csc_array(entries, shape=(rows.max() + 1, weights.size))

    def _vehicle_columns(self) -> Columns:
        """There is a column for the vehicles on duty in each situation, and a last one for the fleet."""
        network, count = self.network, len(self.network.situations)
        made, stations = np.zeros((len(QUANTITIES), network.stations, count + 1)), np.arange(network.stations)
        on_duty = quantities.of_vehicle_on_duty(network)
        made[QUANTITIES[Activity.VEHICLE_HOUR], stations, network.situation_of] = on_duty
        made[QUANTITIES[Activity.VEHICLE], :, count] = quantities.of_vehicle_in_fleet(network)
        flat = made.reshape(-1, count + 1)
        # Rounding undoes what dividing a vehicle among the sites did to whole coefficients.
        return Columns((self._quantities.cost @ flat).round(12), sp.csc_array((self.matrix @ flat).round(12)))

    def _check_signs(self) -> None:
        """Refuses a further rule that would void a bound, or that `Network`'s shortcuts know nothing of."""
        gains = self.is_equality | np.any([self.gains_from(quantity) for quantity in _NEVER_WANTED], axis=0)
        for rule in self.rules:
            if rule.name in (BALANCE, FLEET, DUTY):
                continue
            if gains[self.rows[rule.name]].any():
                raise ValueError(
                    f"the rule {rule.name} is an equality, or gains from empty trips, access km, vehicles "
                    "or the fallback's saving"
                )
            if limited := _limited_unawares(self.network, rule):
                raise ValueError(
                    f"the rule {rule.name} limits {limited}, which the network takes to be free. "
                    "Add it to `_counted_activities`."
                )
            if self.network.direct_is_best and _makes_a_stop_pay(self.network, rule):
                raise ValueError(
                    f"the rule {rule.name} counts empty trips by hub, but the network takes a direct one to "
                    "be best. Add it to `_direct_is_best`."
                )


def _limited_unawares(network: Network, rule: Rule) -> Activity | None:
    """Unless they are `counted`, all hubs may as well open with the most aprons, and duty is not whole."""
    shortcuts = (Activity.HUB, Activity.APRON, Activity.VEHICLE_HOUR)
    unheeded = (one for one in shortcuts if one not in network.counted)
    return next((one for one in unheeded if np.max(rule.terms.get(one, 0.0)) > 0), None)


def _makes_a_stop_pay(network: Network, rule: Rule) -> bool:
    """Says whether an empty trip counts differently, or in another row, for leaving from another hub."""
    weights = np.array(
        [np.broadcast_to(rule.terms.get(one, 0.0), network.stations) for one in _OF_EMPTY_TRIPS]
    )
    differ = weights if rule.scope.each_hub else np.ptp(weights.reshape(-1, network.size), axis=1)
    return network.mode.repositioning and bool(differ.any())
