"""The conservative model, for given hubs, around a draft's routes and levels.

Secants overstate `L` where a queue costs, and the tangent at the draft's level `ρ₀` understates it where a
queue helps. So where each route's `ρ y` is exact, a whole solution that breaks no rule is a true plan.
Otherwise the model only improves the draft: a route carries `ρ₀ y + y₀ (ρ − ρ₀)`, which is `ρ y` to
first order.

Rules that are elastic may be broken at a price, so that a search can pass through plans that break them.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from compiler.formulations.labels import label, leg_labels, route_labels, station_labels, vehicle_labels
from compiler.formulations.matrices import grouping, picking, summing
from compiler.formulations.program import Program, Variables
from compiler.network import Network
from compiler.network.levels import level_grid, secant, tangent
from compiler.network.plan import Draft, Plan
from compiler.network.routes import flows_from, least_leg_kg, useful_empty_legs
from compiler.rules.rulebook import Rulebook
from dsl.scenario import Flags, Floats, Indices

# Keeps a solution on the safe side of the solver's feasibility tolerance.
_MARGIN = 1e-7
# Secants meet at these distances from the draft's level, as shares of the room above it.
_NEAR = np.array([0.001, 0.004, 0.012, 0.03, 0.06, 0.1, 0.16, 0.25])
_FAR_SECANTS = 12


@dataclass(frozen=True, eq=False)
class Freedom:
    """It says what may change from the draft, and how exactly."""

    routes: Flags
    radius: float = np.inf  # how far a level may move, as a share of its room up to 1
    whole_routes: bool = False
    exact_routes: bool = False  # whole ones, with McCormick's rows in place of the first-order product
    timed_routes: bool = False  # whole ones, each bound by its lead time and rounded the better way
    whole_fleet: bool = True  # and whole aprons
    breach_price: float = np.inf  # of breaking a rule by its whole size


class ConservativeModel:
    def __init__(self, network: Network, rulebook: Rulebook, draft: Draft, freedom: Freedom) -> None:
        self.network, self._rulebook, self._draft, self._freedom = network, rulebook, draft, freedom
        routes, self._free = draft.routes, np.flatnonzero(freedom.routes)
        self._low, self._high = self._level_range()
        self._segments = self._secant_segments()
        self._steps = self._apron_steps()
        usable = useful_empty_legs(network, [routes]) if draft.empty_legs is None else draft.empty_legs
        self._empty = flows_from(network, *np.nonzero(usable))
        # Lead times bind the routes that are sure to be chosen, or are made whole with exact products.
        self._needed = least_leg_kg(network, routes) * np.where(
            freedom.routes, freedom.exact_routes or freedom.timed_routes, draft.chosen > 0
        )
        self._timed_legs = np.unique(routes.legs(network)[(self._needed > 0) | (self._promised > 0)])
        self._owed = np.flatnonzero(
            np.bincount(routes.pair, minlength=len(network.demand)) * network.least_share
        )

        self.program = program = self._declare()
        held = program.constant(np.where(freedom.routes, 0.0, draft.chosen))
        chosen = summing(self._free, len(routes)) @ program.term("chosen") + held
        kg = self._add_loads(chosen)
        self._add_rules(kg)
        self._add_pair_rules(chosen, kg)
        self._add_lead_times(chosen, kg)
        self.form, self._rows = program.matrix_form()

    def draft(self, vector: Floats) -> Draft:
        chosen, legs = (
            self._draft.chosen.copy(),
            np.zeros((self.network.stations, self.network.size), dtype=bool),
        )
        chosen[self._free] = self._read(vector, "chosen").clip(0, 1)
        legs[self._empty.sender, self._empty.last] = self._read(vector, "empty_trips") > 1e-9
        levels = self._read(vector, "level").clip(self._low, self._high)
        return replace(self._draft, levels=levels, chosen=chosen, empty_legs_used=legs)

    def plan(self, vector: Floats) -> Plan:
        draft, trips = self.draft(vector), self._read(vector, "empty_trips")
        routes, used = draft.routes.take(draft.chosen > 0.5), trips > 1e-9
        vehicles = np.ceil(self._read(vector, "vehicles") - 1e-5).astype(np.intp)
        return Plan(
            is_open=self.network.may_open,
            aprons=(self._aprons() @ np.append(vector, 1.0)).round().astype(np.intp),
            levels=draft.levels,
            pair=routes.pair,
            first=routes.first,
            last=routes.last,
            empty_from=self._empty.sender[used],
            empty_to=self._empty.receiver[used],
            empty_trips=trips[used],
            on_duty=vehicles[:-1],
            fleet=int(vehicles[-1]),
        )

    def multipliers(self, duals: Floats) -> Floats:
        """Picks the rulebook's from those of all the rows."""
        return duals[self._rows[: len(self._rulebook.bound)]]

    def breaks_rules(self, vector: Floats) -> bool:
        return any((self._read(vector, f"{kind}_breach") > 1e-7).any() for kind in ("rule", "pair", "leg"))

    def broken_legs(self, vector: Floats) -> Indices:
        """Gives the trunk legs that carry less than their lead times need."""
        return self._timed_legs[self._read(vector, "leg_breach") > 1e-7]

    def _read(self, vector: Floats, name: str) -> Floats:
        return vector[self.program.columns(name)]

    @property
    def _promised(self) -> Floats:
        """Gives the kg that each route's trunk leg has been promised."""
        promised, routes = self._draft.promised_kg, self._draft.routes
        return np.zeros(len(routes)) if promised is None else promised[routes.sender, routes.last]

    def _level_range(self) -> tuple[Floats, Floats]:
        network, levels = self.network, self._draft.levels
        reach = self._freedom.radius * np.maximum(1 - levels, 0.05)
        used = network.may_open[network.site_of]
        if not self._rulebook.wants_waiting:  # then only a station that sends parcels has a use for a level
            used = np.bincount(self._draft.routes.sender, minlength=network.stations) > 0
        high = np.minimum(levels + reach, network.level_cap) * used
        return (levels - reach).clip(0, high), high

    def _secant_segments(self) -> tuple[Indices, Floats, Floats]:
        """Gives the station, width and slope of each piece of a line over `L`, closest to it at the draft."""
        network, used = self.network, np.flatnonzero(self._high > self._low)
        anchor, offsets = self._draft.levels[used, None], _NEAR[3::2] if len(self._free) else _NEAR
        far = level_grid(network.queue, float(network.level_cap.max(initial=0.0)), _FAR_SECANTS)
        near = anchor + np.maximum(1 - anchor, 0.01) * np.concatenate([-offsets, [0], offsets])
        points = np.hstack([np.broadcast_to(far, (len(used), len(far))), near])
        points = np.sort(points.clip(self._low[used, None], self._high[used, None]), axis=1)
        row, column = np.nonzero(np.diff(points, axis=1) > 1e-9)
        low, high = points[row, column], points[row, column + 1]
        return used[row], high - low, secant(network.queue, low, high)[0]

    def _apron_steps(self) -> tuple[Indices, Indices]:
        """Gives the site and count of each step up from a smaller count. Free aprons are at their most."""
        allowed = (
            self.network.apron_allowed & self.network.may_open[:, None] & (not self.network.aprons_are_free)
        )
        site, smaller = np.nonzero(allowed[:, :-1] & allowed[:, 1:])
        return site, smaller + 1

    def _aprons(self, by_count: Floats | None = None) -> sp.csr_array:
        """Gives each site's aprons, or whatever else goes with their count, as an expression."""
        network, (site, count) = self.network, self._steps
        values = network.apron_counts if by_count is None else by_count
        steps = summing(site, network.size, values[count] - values[count - 1])
        most = (network.apron_allowed * values).max(axis=1) * network.may_open
        return self.program.constant(most - steps.sum(axis=1)) + steps @ self.program.term("more_aprons")

    def _declare(self) -> Program:
        network, freedom, free = self.network, self._freedom, self._draft.routes.take(self._free)
        least, most = network.vehicle_bounds
        breach, by_route = np.inf if freedom.breach_price < np.inf else 0.0, route_labels(network, free)
        is_elastic = self._rulebook.by_row([rule.is_elastic for rule in self._rulebook.rules]) > 0
        is_whole = freedom.whole_routes or freedom.exact_routes or freedom.timed_routes
        site, count = self._steps
        steps = label(network, sites=[site], number=network.apron_counts[count])
        return Program(
            chosen=Variables(len(free), 0, 1, is_whole, freedom.timed_routes, by_route),
            share=Variables(len(free), labels=by_route) if freedom.exact_routes else Variables(0),
            level=Variables(network.stations, self._low, self._high, labels=station_labels(network)),
            segment=Variables(len(self._segments[0]), 0, self._segments[1]),
            empty_trips=Variables(len(self._empty), labels=leg_labels(network, self._empty)),
            more_aprons=Variables(len(site), 0, 1, freedom.whole_fleet, True, steps),
            vehicles=Variables(
                len(least),
                least,
                most,
                network.whole_vehicles & freedom.whole_fleet,
                True,
                vehicle_labels(network),
            ),
            rule_breach=Variables(len(is_elastic), 0, np.where(is_elastic, breach, 0.0)),
            pair_breach=Variables(len(self._owed), 0, breach),
            leg_breach=Variables(len(self._timed_legs), 0, breach),
        )

    def _add_loads(self, chosen: sp.csr_array) -> sp.csr_array:
        """Gives each route's kg. With exact products, McCormick's rows make `α = ρ y` for a binary `y`."""
        program, draft, free, exact = self.program, self._draft, self._free, self._freedom.exact_routes
        sender, demand = draft.routes.sender, self.network.demand[draft.routes.pair]
        if not exact:
            at_draft = demand * draft.levels[sender]
            by_level = program.term("level", sender, demand * draft.chosen)
            return sp.diags_array(at_draft) @ chosen + by_level - program.constant(at_draft * draft.chosen)
        by_level = program.term("level", sender, demand * np.where(self._freedom.routes, 0.0, draft.chosen))
        return by_level + summing(free, len(demand), demand[free]) @ program.term("share")

    def _add_rules(self, kg: sp.csr_array) -> None:
        """Adds the cost and the rulebook's rows, and ties the queues and the aprons to the levels."""
        network, rulebook, program = self.network, self._rulebook, self.program
        station, _, slope = self._segments
        rising, level = summing(station, network.stations), program.term("level")
        over = program.constant(network.queue.value(self._low)) + rising @ program.term(
            "segment", None, slope
        )
        slope, intercept = tangent(network.queue, self._draft.levels * (self._high > 0))
        under = program.term("level", None, slope) + program.constant(intercept)

        rows = program.constant(-rulebook.bound) - program.term(
            "rule_breach", None, np.maximum(rulebook.size, 1e-6)
        )
        rows += (1 + _MARGIN) * rulebook.waiting.matrix.maximum(0) @ over
        rows += (1 - _MARGIN) * rulebook.waiting.matrix.minimum(0) @ under
        for columns, amounts in (
            (rulebook.routes(self._draft.routes), kg),
            (rulebook.empty_trips(self._empty), program.term("empty_trips")),
            (rulebook.vehicles, program.term("vehicles")),
            (rulebook.aprons, self._aprons()),
            (rulebook.hubs, program.constant(network.may_open.astype(float))),
        ):
            rows += columns.matrix @ amounts
            program.add_cost(columns.cost, amounts)
        program.require("rule", rows, rulebook.labels, rulebook.is_equality)
        program.add_cost(np.ones(1), program.constant(np.array([network.baseline_cost])))
        # Among plans that cost the same, these prefer the one with fewer vehicles.
        hair = 1e-7 * max(rulebook.vehicles.cost.sum(), 1.0)
        for name, price in (("vehicles", 100 * hair), ("empty_trips", hair)):
            program.add_cost(np.full(len(program.columns(name)), price), program.term(name))
        for name in (
            ("rule_breach", "pair_breach", "leg_breach") if self._freedom.breach_price < np.inf else ()
        ):
            program.add_cost(
                np.full(len(program.columns(name)), self._freedom.breach_price), program.term(name)
            )

        segments = program.constant(self._low) + rising @ program.term("segment")
        program.require("level_in_segments", level - segments, station_labels(network))
        if len(site := self._steps[0]):
            program.require(
                "overflow", level - self._aprons(network.apron_caps)[network.site_of], station_labels(network)
            )
            later = np.flatnonzero(site[1:] == site[:-1])
            program.require(
                "aprons_in_order", program.term("more_aprons", later + 1) - program.term("more_aprons", later)
            )
        if self._freedom.exact_routes:
            self._add_products()

    def _add_products(self) -> None:
        program, free = self.program, self._draft.routes.take(self._free)
        low, high, labels = self._low[free.sender], self._high[free.sender], route_labels(self.network, free)
        share = program.term("share")
        rest = program.term("level", free.sender) - share
        at_low, at_high = program.term("chosen", None, low), program.term("chosen", None, high)
        program.require("share_at_least", at_low - share, labels)
        program.require("share_at_most", share - at_high, labels)
        program.require("rest_at_least", program.constant(low) - at_low - rest, labels)
        program.require("rest_at_most", rest + at_high - program.constant(high), labels)

    def _add_pair_rules(self, chosen: sp.csr_array, kg: sp.csr_array) -> None:
        """A pair has at most one route. If it must be served it has one, at a hub with enough level."""
        network, program, routes, pairs = (
            self.network,
            self.program,
            self._draft.routes,
            len(self.network.demand),
        )
        by_pair, is_owed = summing(routes.pair, pairs), network.least_share > 0
        open_pairs = np.unique(routes.pair[self._free])
        open_pairs = open_pairs[is_owed[open_pairs] | (np.diff(by_pair.indptr)[open_pairs] > 1)]
        excess = by_pair[open_pairs] @ chosen - program.constant(np.ones(len(open_pairs)))
        program.require("one_route", excess, label(network, pair=open_pairs), is_owed[open_pairs])
        if network.least_kg is None:
            return
        least, owed = network.least_kg[self._owed] * (1 - 1e-9), label(network, pair=self._owed)
        short = program.constant(least) - program.term("pair_breach", None, least)
        program.require("same_pairs", short - by_pair[self._owed] @ kg, owed)
        if len(self._free):
            links, least_level = grouping(
                routes.pair * network.stations + routes.sender, network.least_share[routes.pair]
            )
            pair, station = np.divmod(links, network.stations)
            level = program.term("level", station) + program.term(
                "pair_breach", np.searchsorted(self._owed, pair)
            )
            program.require("level_for_pair", least_level @ chosen - level)

    def _add_lead_times(self, chosen: sp.csr_array, kg: sp.csr_array) -> None:
        """A trunk leg carries what it was promised, and what each of its chosen routes needs."""
        network, program, legs = self.network, self.program, self._draft.routes.legs(self.network)
        if not len(self._timed_legs):
            return
        timed = np.isin(legs, self._timed_legs)
        leg = np.minimum(np.searchsorted(self._timed_legs, legs), len(self._timed_legs) - 1)
        carried = summing(leg, len(self._timed_legs), timed) @ kg + program.term(
            "leg_breach", None, network.usual_kg.mean()
        )
        least = np.zeros(len(self._timed_legs))
        np.maximum.at(least, leg, np.maximum(self._promised, self._needed * ~self._freedom.routes))
        program.require("leg_load", program.constant(least * (1 + _MARGIN)) - carried)
        slow = np.flatnonzero(self._needed * self._freedom.routes)
        program.require(
            "lead_time", picking(slow, len(legs), self._needed[slow]) @ chosen - carried[leg[slow]]
        )
