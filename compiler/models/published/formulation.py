"""The published formulation. Its variants differ only in what stands for `L(ρ)`."""

import math
from dataclasses import dataclass

import cvxpy as cp
import numpy as np

from compiler.models.hubs import add_hubs
from compiler.models.labels import label, route_labels, site_labels
from compiler.models.model import Expression, Model, Values, picking, summing
from compiler.models.operations import Load, Operations, add_operations, add_promises
from compiler.models.published.lines import Lines
from compiler.network import Network
from compiler.plan import Plan
from compiler.routes import Routes, route_keys
from dsl.scenario import Floats

Start = list[tuple[cp.Variable, Floats]]


@dataclass(frozen=True, eq=False)
class _Bands:
    """The binaries `β` that pick a line for each site's charging row, and `π = ρ β`."""

    lines: Lines
    in_band: cp.Variable
    level: cp.Variable

    def value(self, sites: int) -> Expression:
        lines = self.lines
        return (
            summing(lines.site, sites, lines.slope) @ self.level
            + summing(lines.site, sites, lines.intercept) @ self.in_band
        )

    def start(self, levels: Floats) -> Start:
        holding = self.lines.holding(levels)
        return [(self.in_band, holding), (self.level, holding * levels[self.lines.site])]


@dataclass(frozen=True, eq=False)
class PublishedModel:
    network: Network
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
        """The inverse of `read`, with the fleet that this model needs for the plan."""
        network, operations, routes = self.network, self.operations, self.routes
        in_plan = Routes(plan.first, plan.last, np.zeros((0, len(plan.pair))), plan.pair)
        chosen = np.isin(route_keys(network, routes), route_keys(network, in_plan))
        share = chosen * plan.levels[routes.first]
        empty = np.zeros((network.size, network.size))
        empty[plan.empty_from, plan.empty_to] = plan.empty_trips
        loaded_trips = share * network.demand[routes.pair] / network.mode.pooling
        moving = (
            loaded_trips @ network.busy_days[routes.first, routes.last] + (empty * network.busy_days).sum()
        )
        lines = self.fleet_lines
        waiting = network.queue.value(plan.levels) if lines is None else lines.at(plan.levels)
        return [
            *operations.hubs.start(plan.is_open, plan.aprons),
            *(self.bands.start(plan.levels) if self.bands else []),
            (operations.hubs.level, plan.levels),
            (self.chosen, chosen.astype(float)),
            (self.share, share),
            (operations.empty_trips, empty[operations.empty_from, operations.empty_to]),
            (self.waiting, waiting),
            (operations.fleet, np.array([math.ceil(waiting.sum() + moving - 5e-7)])),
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
    model = Model(name)
    hubs = add_hubs(model, network, always_choose_aprons=True)
    chosen = add_route_choice(model, network, routes, hubs.is_open, hold=hold_routes)
    share = _add_shares(model, network, routes, chosen, hubs.level)

    most_waiting = (
        network.queue.value(network.level_cap) * network.may_open if fleet_lines is None else np.inf
    )
    waiting = model.variable("waiting", network.size, upper=most_waiting, labels=site_labels(network))
    if fleet_lines is not None:
        site = fleet_lines.site
        model.require(
            "waiting_over_line",
            picking(site, network.size) @ waiting
            >= picking(site, network.size, fleet_lines.slope) @ hubs.level + fleet_lines.intercept,
            label(network, sites=[site], number=fleet_lines.number),
        )
    bands = None
    if network.drain and charging_lines is not None:
        bands = _add_bands(model, network, charging_lines, hubs.level)

    loads: list[Load] = [(routes, cp.multiply(network.demand[routes.pair], share))]
    operations = add_operations(model, hubs, loads, waiting, bands.value(network.size) if bands else waiting)
    add_promises(model, network, routes, loads, chosen)
    return PublishedModel(network, model, operations, routes, chosen, share, waiting, fleet_lines, bands)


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
    first_level = picking(routes.first, network.size) @ level
    model.require("whole_level_if_chosen", share >= first_level - (1 - chosen), labels)
    model.require("share_within_level", share <= first_level, labels)
    model.require("share_if_chosen", share <= chosen, labels)
    return share


def _add_bands(model: Model, network: Network, lines: Lines, level: cp.Variable) -> _Bands:
    """`Σ β = 1`, `Σ low β ≤ ρ ≤ Σ high β`, and `π = ρ β` in the same way as `α = ρ y`."""
    labels = label(network, sites=[lines.site], number=lines.number)
    in_band = model.variable("in_band", len(lines), upper=1, integer=True, labels=labels)
    band_level = model.variable("band_level", len(lines), labels=labels)
    sites, row = np.unique(lines.site, return_inverse=True)
    by_site, site_level = label(network, sites=[sites]), picking(sites, network.size) @ level
    model.require("one_band", summing(row, len(sites)) @ in_band == 1, by_site)
    model.require("band_floor", site_level >= summing(row, len(sites), lines.low) @ in_band, by_site)
    model.require("band_ceiling", site_level <= summing(row, len(sites), lines.high) @ in_band, by_site)
    own_level = picking(lines.site, network.size) @ level
    model.require("whole_level_in_band", band_level >= own_level - (1 - in_band), labels)
    model.require("band_within_level", band_level <= own_level, labels)
    model.require("level_if_in_band", band_level <= in_band, labels)
    return _Bands(lines, in_band, band_level)
