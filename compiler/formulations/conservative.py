"""The conservative model, for given hubs, around a draft's routes and levels.

Secants overstate `L` where a queue costs, and the tangent at the draft's level `ρ₀` understates it where a
queue helps. So with whole routes, a solution that breaks no rule is a true plan. With fractional routes
the model only improves the draft: a route then carries `ρ₀ y + y₀ (ρ − ρ₀)`, which is `ρ y` to first order.
"""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np

from compiler.formulations.hubs import Hubs, add_hubs
from compiler.formulations.labels import label, route_labels, station_labels
from compiler.formulations.model import Expression, Model, grouping, picking, summing
from compiler.formulations.operations import ElasticSlack, Load, Operations, add_operations, add_promises
from compiler.network import Network
from compiler.network.levels import level_grid, secant
from compiler.network.plan import Draft
from compiler.network.routes import Routes
from compiler.rules.rulebook import Rulebook
from dsl.scenario import Flags, Floats

# Keeps a solution on the safe side of the solver's feasibility tolerance.
_MARGIN = 1e-7
# Secants meet at these distances from the draft's level, as shares of the room above it.
_NEAR = np.array([0.001, 0.004, 0.012, 0.03, 0.06, 0.1, 0.16, 0.25])
_FAR_SECANTS = 12


@dataclass(frozen=True, eq=False)
class Freedom:
    """It says what may change from the draft."""

    routes: Flags
    radius: float = np.inf  # how far a level may move, as a share of its room up to 1
    whole_routes: bool = True
    whole_fleet: bool = True
    may_break_rules: bool = True


@dataclass(frozen=True, eq=False)
class ConservativeModel:
    model: Model
    operations: Operations
    chosen: cp.Variable  # of the free routes


def conservative_model(
    network: Network, rulebook: Rulebook, draft: Draft, freedom: Freedom, breach_price: float
) -> ConservativeModel:
    """`breach_price` is what it costs to break a rule by its whole size, and is many times a plan's cost."""
    model, stations = Model("conservative"), network.stations
    hubs = add_hubs(model, network)
    routes, free = draft.routes, np.flatnonzero(freedom.routes)
    labels = route_labels(network, routes.take(free))
    choice = model.variable("chosen", len(free), upper=1, integer=freedom.whole_routes, labels=labels)
    held = np.where(freedom.routes, 0.0, draft.chosen)
    chosen = summing(free, len(routes)) @ choice + held
    shared = np.intersect1d(np.flatnonzero(np.bincount(routes.pair) > 1), routes.pair[free])
    by_pair = summing(routes.pair, len(network.demand))
    model.require("one_route", by_pair[shared] @ chosen <= 1, label(network, pair=shared))

    reach = freedom.radius * np.maximum(1 - draft.levels, 0.05)
    low, high = np.maximum(draft.levels - reach, 0), np.minimum(draft.levels + reach, network.level_cap)
    if not rulebook.wants_waiting:  # then only a station that sends parcels has a use for a level
        sends = np.bincount(routes.sender, minlength=stations) > 0
        low, high = low * sends, high * sends
    model.require("level_fall", hubs.level >= low, station_labels(network))
    model.require("level_rise", hubs.level <= high, station_labels(network))
    shift = hubs.level - draft.levels
    if freedom.whole_routes:
        sender = routes.sender[free]
        level = picking(sender, stations) @ hubs.level
        products = model.product("share", choice, level, low[sender], high[sender], labels)
        share = picking(routes.sender, stations, held) @ hubs.level + summing(free, len(routes)) @ products
    else:
        share = cp.multiply(draft.levels[routes.sender], chosen)
        share += picking(routes.sender, stations, draft.chosen) @ shift
    loads = [Load(routes, rulebook.routes(routes), cp.multiply(network.demand[routes.pair], share))]

    over = _add_secants(model, hubs, draft.levels, low, high, bool(len(free)))
    under = network.queue.value(draft.levels) + cp.multiply(network.queue.slope(draft.levels), shift)
    slack = ElasticSlack(model, breach_price if freedom.may_break_rules else None)
    operations = add_operations(
        model,
        rulebook,
        hubs,
        loads,
        (over, (1 - _MARGIN) * under),
        empty_legs=draft.empty_legs,
        slack=slack,
        whole_fleet=freedom.whole_fleet,
    )
    add_promises(model, network, loads, chosen, slack)
    if network.least_kg is not None and len(free):
        _serve_given_pairs(model, hubs, routes, chosen, network.least_kg, slack)
    if not rulebook.vehicles.cost[-1] or not operations.empty.columns.cost.all():
        # Among plans that cost the same, prefer the one with fewer vehicles.
        model.add_cost(2e-9 * breach_price * cp.sum(operations.vehicles[:-1]))
        model.add_cost(2e-11 * breach_price * cp.sum(operations.empty.kg))
    return ConservativeModel(model, operations, choice)


def _serve_given_pairs(
    model: Model, hubs: Hubs, routes: Routes, chosen: Expression, least_kg: Floats, slack: ElasticSlack
) -> None:
    """Fractional routes could evade what `same_pairs_as` implies: a route, at a hub with enough level."""
    network = hubs.network
    pairs, by_pair = grouping(routes.pair)
    model.require("some_route", by_pair @ chosen >= 1, label(network, pair=pairs))
    stations, least_share = network.stations, least_kg[routes.pair] / network.demand[routes.pair]
    links, least_level = grouping(routes.pair * stations + routes.sender, least_share * (1 - 1e-9))
    level = picking(links % stations, stations) @ (hubs.level + slack("level", stations, 1))
    model.require("level_for_pair", least_level @ chosen <= level)


def _add_secants(
    model: Model, hubs: Hubs, around: Floats, low: Floats, high: Floats, rough: bool
) -> cp.Variable:
    """Gives a variable that is at least `L(ρ)` at each station, and closest to it near `around`."""
    network = hubs.network
    used = np.flatnonzero(network.may_open[network.site_of])
    anchor, offsets = around[used, None], _NEAR[3::2] if rough else _NEAR
    far = level_grid(network.queue, float(network.level_cap.max(initial=0.0)), _FAR_SECANTS)
    near = anchor + np.maximum(1 - anchor, 0.01) * np.concatenate([-offsets, [0], offsets])
    points = np.hstack([np.broadcast_to(far, (len(used), len(far))), near])
    points = np.sort(np.clip(points, low[used, None], high[used, None]), axis=1)
    row, column = np.nonzero(np.diff(points, axis=1) > 1e-9)
    slope, intercept = secant(network.queue, points[row, column], points[row, column + 1])
    rising = slope > 0
    station, slope, intercept = used[row[rising]], slope[rising], intercept[rising]

    waiting = model.variable("waiting", network.stations, labels=station_labels(network))
    secants = picking(station, network.stations, slope) @ hubs.level + intercept
    model.require("secant", picking(station, network.stations) @ waiting >= (1 + _MARGIN) * secants)
    return waiting
