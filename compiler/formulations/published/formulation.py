"""The published formulation. Its variants differ only in what stands for `L(ρ)`."""

from dataclasses import dataclass, replace

import cvxpy as cp
import numpy as np

from compiler.formulations.discretisation import Bands, Breakpoints
from compiler.formulations.hubs import add_hubs
from compiler.formulations.labels import label, route_labels, station_labels
from compiler.formulations.matrices import Values, grouping, picking, summing
from compiler.formulations.model import Expression, Model
from compiler.formulations.operations import Load, add_operations, add_promises
from compiler.network import Network
from compiler.network.levels import secant, tangent
from compiler.network.plan import Plan
from compiler.network.routes import Routes, make_routes, route_keys
from compiler.rules.declared import FLEET
from compiler.rules.rulebook import Rulebook
from dsl.scenario import Floats, Indices

Start = list[tuple[cp.Variable, np.ndarray]]


@dataclass(frozen=True, eq=False)
class Lines(Bands):
    """These stand in for `L(ρ)`. Over its band, a line is the highest of its station's."""

    slope: Floats
    intercept: Floats

    def at(self, levels: Floats) -> Floats:
        """Gives each station's value at its level."""
        values = np.zeros(len(levels))
        np.maximum.at(values, self.station, self.slope * levels[self.station] + self.intercept)
        return values

    def holding(self, levels: Floats) -> Floats:
        """Gives 1 for the line whose band holds its station's level, and 0 for the others."""
        is_below = (self.number > 0) & (self.low < levels[self.station])
        return (self.number == np.bincount(self.station, is_below, len(levels))[self.station]).astype(float)

    def times(self, factor: float) -> "Lines":
        return replace(self, slope=factor * self.slope, intercept=factor * self.intercept)


def secants(network: Network, breakpoints: Breakpoints) -> Lines:
    bands = breakpoints.bands(network)
    return Lines(bands.station, bands.low, bands.high, *secant(network.queue, bands.low, bands.high))


def tangents(network: Network, breakpoints: Breakpoints) -> Lines:
    return tangents_at(network, *breakpoints.points(network))


def tangents_at(network: Network, station: Indices, point: Floats) -> Lines:
    """Each tangent's band ends where it meets the next."""
    slope, intercept = tangent(network.queue, point)
    before = np.flatnonzero(station[:-1] == station[1:])
    bend = np.maximum(slope[before + 1] - slope[before], 1e-12)
    meeting = np.clip((intercept[before] - intercept[before + 1]) / bend, point[before], point[before + 1])
    low, high = np.zeros(len(station)), network.level_cap[station].astype(float)
    high[before] = low[before + 1] = meeting
    return Lines(station, low, high, slope, intercept)


class PublishedModel:
    """A rule without lines uses `waiting` as it is, and the solver is left to tie that to `L(ρ)`."""

    def __init__(
        self,
        name: str,
        network: Network,
        routes: Routes,
        *,
        fleet: Lines | None = None,
        charging: Lines | None = None,
        hold_routes: bool = False,
    ) -> None:
        self.network, self.routes, self.rulebook = network, routes, Rulebook(network)
        self._fleet, self._charging = fleet, charging if self.rulebook.wants_waiting else None
        self.model = model = Model(name)
        self.hubs = hubs = add_hubs(model, network, always_choose_aprons=True)
        self._chosen = add_route_choice(model, network, routes, hubs.is_open, hold=hold_routes)
        level = picking(routes.sender, network.stations) @ hubs.level
        self._share = model.product("share", self._chosen, level, 0, 1, route_labels(network, routes))
        kg = cp.multiply(network.demand[routes.pair], self._share)
        self._load = Load(routes, self.rulebook.routes(routes), kg)

        self.waiting = self._add_waiting(fleet)
        charged = self.waiting if self._charging is None else self._add_bands(self._charging)
        self._operations = add_operations(model, self.rulebook, hubs, [self._load], (self.waiting, charged))
        add_promises(model, network, [self._load], self._chosen)

    def read(self, values: Values) -> Plan:
        return self._operations.plan(values, self.routes.take(values[self._chosen] > 0.5))

    def start(self, plan: Plan) -> Start:
        """It is the inverse of `read`, with the fleet that this model needs for the plan."""
        network, routes, empty = self.network, self.routes, self._operations.empty
        in_plan = make_routes(network, plan.pair, plan.first, plan.last)
        chosen = np.isin(route_keys(network, routes), route_keys(network, in_plan))
        share = chosen * plan.levels[routes.sender]
        by_leg = np.zeros((network.stations, network.size))
        by_leg[plan.empty_from, network.site_of[plan.empty_to]] = plan.empty_trips
        trips = by_leg[empty.flows.sender, empty.flows.last]
        waiting = network.queue.value(plan.levels) if self._fleet is None else self._fleet.at(plan.levels)
        usage = (
            self._load.columns.matrix @ (share * network.demand[routes.pair])
            + empty.columns.matrix @ trips
            + self.rulebook.waiting.matrix @ waiting
        )
        on_duty = np.ceil(usage[self.rulebook.rows[FLEET]] - 5e-7)
        start = [
            *self.hubs.start(plan.is_open, plan.aprons),
            (self.hubs.level, plan.levels),
            (self._chosen, chosen),
            (self._share, share),
            (empty.kg, trips),
            (self.waiting, waiting),
            (self._operations.vehicles, np.append(on_duty, on_duty.max())),
        ]
        if (lines := self._charging) is not None:
            holding = lines.holding(plan.levels)
            start += [(self._in_band, holding), (self._band_level, holding * plan.levels[lines.station])]
        return start

    def _add_waiting(self, lines: Lines | None) -> cp.Variable:
        """Gives the queues that the fleet pays for, which lie over all the lines."""
        network, stations = self.network, self.network.stations
        at_cap = network.queue.value(network.level_cap) * network.may_open[network.site_of]
        most = at_cap if lines is None else np.inf
        waiting = self.model.variable("waiting", stations, upper=most, labels=station_labels(network))
        if lines is not None:
            at_station = picking(lines.station, stations)
            on_line = cp.multiply(lines.slope, at_station @ self.hubs.level) + lines.intercept
            labels = label(network, station=lines.station, number=lines.number)
            self.model.require("waiting_over_line", at_station @ waiting >= on_line, labels)
        return waiting

    def _add_bands(self, lines: Lines) -> Expression:
        """Gives the queues that charge, on the line that `β` picks: `Σ β = 1`, `Σ low β ≤ ρ ≤ Σ high β`."""
        network, model, stations = self.network, self.model, self.network.stations
        labels = label(network, station=lines.station, number=lines.number)
        in_band = model.variable("in_band", len(lines), upper=1, integer=True, labels=labels)
        used, by_station = grouping(lines.station)
        level, rows = picking(used, stations) @ self.hubs.level, label(network, station=used)
        model.require("one_band", by_station @ in_band == 1, rows)
        model.require("band_floor", level >= by_station @ cp.multiply(lines.low, in_band), rows)
        model.require("band_ceiling", level <= by_station @ cp.multiply(lines.high, in_band), rows)
        band_level = model.product("band_level", in_band, by_station.T @ level, 0, 1, labels)
        self._in_band, self._band_level = in_band, band_level
        on_line = cp.multiply(lines.slope, band_level) + cp.multiply(lines.intercept, in_band)
        return summing(lines.station, stations) @ on_line


def add_route_choice(
    model: Model, network: Network, routes: Routes, is_open: cp.Variable, *, hold: bool = False
) -> cp.Variable:
    """Adds `y`, with `y ≤ x[i]`, `y ≤ x[j]`, and `Σ y ≤ 1` for each pair."""
    labels = route_labels(network, routes)
    chosen = model.variable("chosen", len(routes), float(hold), 1, integer=True, labels=labels)
    model.require("first_hub_open", chosen <= picking(routes.first, network.size) @ is_open, labels)
    model.require("last_hub_open", chosen <= picking(routes.last, network.size) @ is_open, labels)
    pairs, by_pair = grouping(routes.pair)
    model.require("one_route", by_pair @ chosen <= 1, label(network, pair=pairs))
    return chosen
