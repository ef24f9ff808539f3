"""The conservative model, for given hubs, around a draft's routes and levels.

Secants overstate `L` in the fleet row, and the tangent at the draft's level `ρ₀` understates it in the
charging rows. So with whole routes, a solution that breaks no rule is a true plan. With fractional routes
the model only improves the draft: a route then carries `ρ₀ y + y₀ (ρ − ρ₀)`, which is `ρ y` to first order.
"""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np

from compiler.models.hubs import Hubs, add_hubs
from compiler.models.labels import label, route_labels, site_labels
from compiler.models.model import Expression, Model, picking, summing
from compiler.models.operations import Leeway, Load, Operations, add_operations, add_promises
from compiler.network import Network
from compiler.queueing import level_grid
from compiler.routes import Routes
from dsl.scenario import Flags, Floats

# Keeps a solution on the safe side of the solver's feasibility tolerance.
_MARGIN = 1e-7
# Secants meet at these distances from the draft's level, as shares of the room above it.
_NEAR = np.array([0.001, 0.004, 0.012, 0.03, 0.06, 0.1, 0.16, 0.25])
_FAR_SECANTS = 12


@dataclass(frozen=True, eq=False)
class Draft:
    """Levels and routes that need not make a plan yet."""

    levels: Floats
    routes: Routes
    chosen: Floats  # `y₀`, which may be fractional
    empty_legs: Flags | None = None  # the legs that empty trips may use, where all would be too many
    held: Flags | None = None  # chosen routes that are too clearly right to put in question


@dataclass(frozen=True, eq=False)
class Freedom:
    """What may change from the draft."""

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
    network: Network, draft: Draft, freedom: Freedom, cost_scale: float
) -> ConservativeModel:
    """`cost_scale` is about what a plan costs. Rules can be broken, at many times that."""
    model = Model("conservative")
    hubs = add_hubs(model, network)
    routes, free = draft.routes, np.flatnonzero(freedom.routes)
    choice = model.variable(
        "chosen",
        len(free),
        upper=1,
        integer=freedom.whole_routes,
        labels=route_labels(network, routes.take(free)),
    )
    chosen = summing(free, len(routes)) @ choice + np.where(freedom.routes, 0.0, draft.chosen)
    shared = np.flatnonzero(np.bincount(routes.pair, minlength=len(network.demand)) > 1)
    shared = np.intersect1d(shared, routes.pair[free])
    model.require(
        "one_route",
        summing(routes.pair, len(network.demand))[shared] @ chosen <= 1,
        label(network, pair=shared),
    )

    reach = freedom.radius * np.maximum(1 - draft.levels, 0.05)
    low, high = np.maximum(draft.levels - reach, 0), np.minimum(draft.levels + reach, network.level_cap)
    if not network.drain:  # then only a hub that sends parcels has a use for a level
        sends = np.bincount(routes.first, minlength=network.size) > 0
        low, high = low * sends, high * sends
    model.require("level_fall", hubs.level >= low, site_labels(network))
    model.require("level_rise", hubs.level <= high, site_labels(network))
    shift = hubs.level - draft.levels
    if freedom.whole_routes:
        held = picking(routes.first, network.size, np.where(freedom.routes, 0.0, draft.chosen)) @ hubs.level
        share = held + summing(free, len(routes)) @ _add_products(
            model, hubs, routes.take(free), choice, low, high
        )
    else:
        share = (
            cp.multiply(draft.levels[routes.first], chosen)
            + picking(routes.first, network.size, draft.chosen) @ shift
        )
    kg = cp.multiply(network.demand[routes.pair], share)

    waiting = _add_secants(model, hubs, draft.levels, low, high, bool(len(free)))
    tangent = network.queue.value(draft.levels) + cp.multiply(network.queue.slope(draft.levels), shift)
    loads: list[Load] = [(routes, kg)]
    leeway = Leeway(model, 50 * cost_scale if freedom.may_break_rules else None)
    operations = add_operations(
        model,
        hubs,
        loads,
        waiting,
        (1 - _MARGIN) * tangent,
        empty_legs=draft.empty_legs,
        leeway=leeway,
        whole_fleet=freedom.whole_fleet,
    )
    add_promises(model, network, routes, loads, chosen, leeway)
    if network.least_kg is not None and len(free):
        _serve_given_pairs(model, hubs, routes, chosen, network.least_kg, leeway)
    if not network.cost.vehicle or not network.cost.empty_trip.any():
        # Among plans that cost the same, prefer the one with fewer vehicles.
        model.add_cost(1e-7 * cost_scale * (cp.sum(waiting) + cp.sum(operations.moving)))
    return ConservativeModel(model, operations, choice)


def _serve_given_pairs(
    model: Model, hubs: Hubs, routes: Routes, chosen: Expression, least_kg: Floats, leeway: Leeway
) -> None:
    """What `same_pairs_as` implies, and fractional routes evade: a route, at a hub with enough level."""
    network = hubs.network
    pairs, row = np.unique(routes.pair, return_inverse=True)
    model.require("some_route", summing(row, len(pairs)) @ chosen >= 1, label(network, pair=pairs))
    links, link = np.unique(routes.pair * network.size + routes.first, return_inverse=True)
    least_level = summing(link, len(links), (least_kg / network.demand)[routes.pair] * (1 - 1e-9)) @ chosen
    level = picking(links % network.size, network.size) @ (hubs.level + leeway("level", network.size, 1))
    model.require("level_for_pair", least_level <= level)


def _add_products(
    model: Model, hubs: Hubs, routes: Routes, chosen: cp.Variable, low: Floats, high: Floats
) -> cp.Variable:
    """McCormick's rows make `α = ρ y` exact for a binary `y`, and are tight on a narrow range of levels."""
    labels = route_labels(hubs.network, routes)
    share = model.variable("share", len(routes), labels=labels)
    if len(routes):
        level, low, high = picking(routes.first, len(low)) @ hubs.level, low[routes.first], high[routes.first]
        model.require("share_at_least", share >= cp.multiply(low, chosen), labels)
        model.require("share_at_most", share <= cp.multiply(high, chosen), labels)
        model.require("rest_at_least", level - share >= cp.multiply(low, 1 - chosen), labels)
        model.require("rest_at_most", level - share <= cp.multiply(high, 1 - chosen), labels)
    return share


def _add_secants(
    model: Model, hubs: Hubs, around: Floats, low: Floats, high: Floats, rough: bool
) -> cp.Variable:
    network = hubs.network
    sites = np.flatnonzero(network.may_open)
    anchor, offsets = around[sites, None], _NEAR[3::2] if rough else _NEAR
    far = level_grid(network.queue, float(network.level_cap.max(initial=0.0)), _FAR_SECANTS)
    near = anchor + np.maximum(1 - anchor, 0.01) * np.concatenate([-offsets, [0], offsets])
    points = np.hstack([np.broadcast_to(far, (len(sites), len(far))), near])
    points = np.sort(np.clip(points, low[sites, None], high[sites, None]), axis=1)
    row, column = np.nonzero(np.diff(points, axis=1) > 1e-9)
    low, high = points[row, column], points[row, column + 1]
    at_low = network.queue.value(low)
    slope = (network.queue.value(high) - at_low) / (high - low)
    rising = slope > 0
    site, slope, intercept = sites[row[rising]], slope[rising], (at_low - slope * low)[rising]
    waiting = model.variable("waiting", network.size, labels=site_labels(network))
    secants = picking(site, network.size, slope) @ hubs.level + intercept
    model.require("secant", picking(site, network.size) @ waiting >= (1 + _MARGIN) * secants)
    return waiting
