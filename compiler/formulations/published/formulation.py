"""The published formulation. Its variants differ only in what stands for `L(ρ)`."""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np

from compiler.formulations.hubs import add_hubs
from compiler.formulations.labels import label, route_labels, station_labels
from compiler.formulations.model import Expression, Model, Values, picking, summing
from compiler.formulations.operations import Load, Operations, add_operations, add_promises
from compiler.formulations.published.lines import Lines
from compiler.network import Network
from compiler.network.plan import Plan
from compiler.network.routes import Routes, make_routes, route_keys
from compiler.rules.declared import FLEET
from compiler.rules.rulebook import Rulebook
from dsl.scenario import Floats

Start = list[tuple[cp.Variable, Floats]]


@dataclass(frozen=True, eq=False)
class _Bands:
    """The binaries `β` pick a line for each station's charging row, and `π = ρ β`."""

    lines: Lines
    in_band: cp.Variable
    level: cp.Variable

    def value(self, stations: int) -> Expression:
        lines = self.lines
        return (
            summing(lines.station, stations, lines.slope) @ self.level
            + summing(lines.station, stations, lines.intercept) @ self.in_band
        )

    def start(self, levels: Floats) -> Start:
        holding = self.lines.holding(levels)
        return [(self.in_band, holding), (self.level, holding * levels[self.lines.station])]


@dataclass(frozen=True, eq=False)
class PublishedModel:
    network: Network
    rulebook: Rulebook
    model: Model
    operations: Operations
    routes: Routes
    chosen: cp.Variable
    share: cp.Variable
    waiting: cp.Variable
    fleet_lines: Lines | None
    bands: _Bands | None

    def read(self, values: Values) -> Plan:
        return self.operations.plan(values, self.routes.take(values[self.chosen] > 0.5))

    def start(self, plan: Plan) -> Start:
        """It is the inverse of `read`, with the fleet that this model needs for the plan."""
        network, operations, routes = self.network, self.operations, self.routes
        in_plan = make_routes(network, plan.pair, plan.first, plan.last)
        chosen = np.isin(route_keys(network, routes), route_keys(network, in_plan))
        share = chosen * plan.levels[routes.sender]
        empty = np.zeros((network.stations, network.size))
        empty[plan.empty_from, network.site_of[plan.empty_to]] = plan.empty_trips
        trips = empty[operations.empty.flows.sender, operations.empty.flows.last]
        lines = self.fleet_lines
        waiting = network.queue.value(plan.levels) if lines is None else lines.at(plan.levels)
        usage = (
            self.rulebook.routes(routes).matrix @ (share * network.demand[routes.pair])
            + operations.empty.columns.matrix @ trips
            + self.rulebook.waiting.matrix @ waiting
        )
        on_duty = np.ceil(usage[self.rulebook.rows[FLEET]] - 5e-7)
        return [
            *operations.hubs.start(plan.is_open, plan.aprons),
            *(self.bands.start(plan.levels) if self.bands else []),
            (operations.hubs.level, plan.levels),
            (self.chosen, chosen.astype(float)),
            (self.share, share),
            (operations.empty.kg, trips),
            (self.waiting, waiting),
            (operations.vehicles, np.append(on_duty, on_duty.max())),
        ]


def published_model(
    name: str,
    network: Network,
    routes: Routes,
    *,
    fleet_lines: Lines | None,
    charging_lines: Lines | None,
    hold_routes: bool = False,
) -> PublishedModel:
    """A rule without lines uses `waiting` as it is, and the solver is left to tie that to `L(ρ)`."""
    model, rulebook, stations = Model(name), Rulebook(network), network.stations
    hubs = add_hubs(model, network, always_choose_aprons=True)
    chosen = add_route_choice(model, network, routes, hubs.is_open, hold=hold_routes)
    share = _add_shares(model, network, routes, chosen, hubs.level)

    at_cap = network.queue.value(network.level_cap) * network.may_open[network.site_of]
    most_waiting = at_cap if fleet_lines is None else np.inf
    waiting = model.variable("waiting", stations, upper=most_waiting, labels=station_labels(network))
    if fleet_lines is not None:
        station = fleet_lines.station
        model.require(
            "waiting_over_line",
            picking(station, stations) @ waiting
            >= picking(station, stations, fleet_lines.slope) @ hubs.level + fleet_lines.intercept,
            label(network, station=station, number=fleet_lines.number),
        )
    bands = None
    if rulebook.wants_waiting and charging_lines is not None:
        bands = _add_bands(model, network, charging_lines, hubs.level)

    loads = [Load(routes, rulebook.routes(routes), cp.multiply(network.demand[routes.pair], share))]
    charging = bands.value(stations) if bands else waiting
    operations = add_operations(model, rulebook, hubs, loads, (waiting, charging))
    add_promises(model, network, loads, chosen)
    return PublishedModel(
        network, rulebook, model, operations, routes, chosen, share, waiting, fleet_lines, bands
    )


def add_route_choice(
    model: Model, network: Network, routes: Routes, is_open: cp.Variable, *, hold: bool = False
) -> cp.Variable:
    """`y ≤ x[i]`, `y ≤ x[j]`, and `Σ y ≤ 1` for each pair."""
    labels = route_labels(network, routes)
    chosen = model.variable("chosen", len(routes), float(hold), 1, integer=True, labels=labels)
    model.require("first_hub_open", chosen <= picking(routes.first, network.size) @ is_open, labels)
    model.require("last_hub_open", chosen <= picking(routes.last, network.size) @ is_open, labels)
    pairs, row = np.unique(routes.pair, return_inverse=True)
    model.require("one_route", summing(row, len(pairs)) @ chosen <= 1, label(network, pair=pairs))
    return chosen


def _add_shares(
    model: Model, network: Network, routes: Routes, chosen: cp.Variable, level: cp.Variable
) -> cp.Variable:
    """`α = ρ y`, as `ρ − (1 − y) ≤ α ≤ ρ` and `α ≤ y`."""
    labels = route_labels(network, routes)
    share = model.variable("share", len(routes), labels=labels)
    first_level = picking(routes.sender, network.stations) @ level
    model.require("whole_level_if_chosen", share >= first_level - (1 - chosen), labels)
    model.require("share_within_level", share <= first_level, labels)
    model.require("share_if_chosen", share <= chosen, labels)
    return share


def _add_bands(model: Model, network: Network, lines: Lines, level: cp.Variable) -> _Bands:
    """`Σ β = 1`, `Σ low β ≤ ρ ≤ Σ high β`, and `π = ρ β` in the same way as `α = ρ y`."""
    labels = label(network, station=lines.station, number=lines.number)
    in_band = model.variable("in_band", len(lines), upper=1, integer=True, labels=labels)
    band_level = model.variable("band_level", len(lines), labels=labels)
    used, row = np.unique(lines.station, return_inverse=True)
    by_station, its_level = label(network, station=used), picking(used, network.stations) @ level
    model.require("one_band", summing(row, len(used)) @ in_band == 1, by_station)
    model.require("band_floor", its_level >= summing(row, len(used), lines.low) @ in_band, by_station)
    model.require("band_ceiling", its_level <= summing(row, len(used), lines.high) @ in_band, by_station)
    own_level = picking(lines.station, network.stations) @ level
    model.require("whole_level_in_band", band_level >= own_level - (1 - in_band), labels)
    model.require("band_within_level", band_level <= own_level, labels)
    model.require("level_if_in_band", band_level <= in_band, labels)
    return _Bands(lines, in_band, band_level)
