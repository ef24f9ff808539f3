"""The tight relaxed model. Every plan fits it at no greater cost, so its dual bound is a lower bound.

`α[r]` is the share of its pair that route `r` carries. Only the discretisation's exact pairs have route
binaries. With all pairs exact and ever finer bands and tangents, the model converges on the true one.
"""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np

from compiler.formulations.discretisation import Bands, Breakpoints, Discretisation
from compiler.formulations.hubs import Hubs, add_hubs
from compiler.formulations.labels import label, leg_labels, route_labels, station_labels
from compiler.formulations.matrices import Values, grouping, picking, summing
from compiler.formulations.model import Expression, Model
from compiler.formulations.operations import Load, Operations, add_operations, add_promises
from compiler.formulations.pruning import PseudoPairs
from compiler.network import Network
from compiler.network.levels import secant, tangent
from compiler.network.plan import RelaxedSolution
from compiler.network.routes import Routes, least_leg_kg
from compiler.rules.rulebook import Columns, Rulebook
from dsl.scenario import Flags, Floats, Indices


@dataclass(frozen=True, eq=False)
class RelaxedModel:
    model: Model
    rulebook: Rulebook
    operations: Operations
    routes: Routes
    route_columns: Columns
    pruned: Load
    share: cp.Variable
    waiting: cp.Variable
    bands: Bands

    def read(self, values: Values) -> RelaxedSolution:
        hubs, empty, routes = self.operations.hubs, self.operations.empty, self.routes
        network, shares, in_use = hubs.network, np.maximum(values[self.share], 0), values[empty.kg] > 1e-9
        usage = self.route_columns.matrix @ (shares * network.demand[routes.pair])
        usage += sum(load.columns.matrix @ values[load.kg] for load in (self.pruned, empty))
        empty_legs = np.zeros((network.stations, network.size), dtype=bool)
        empty_legs[empty.flows.sender[in_use], empty.flows.last[in_use]] = True
        return RelaxedSolution(
            is_open=hubs.read(values)[0],
            levels=np.clip(values[hubs.level], 0, network.level_cap),
            routes=routes,
            shares=shares,
            uses_pruned_routes=bool((values[self.pruned.kg] > 1e-7).any()),
            waiting=summing(self.bands.station, network.stations) @ values[self.waiting],
            waiting_needed=self.rulebook.waiting_needed(usage),
            empty_legs=empty_legs,
        )


def relaxed_model(
    network: Network, rulebook: Rulebook, routes: Routes, pseudo_pairs: PseudoPairs, grid: Discretisation
) -> RelaxedModel:
    model = Model("relaxed")
    lowest = _lowest_levels(network, routes)
    thresholds = {
        station: lowest[routes.sender == station] for station in np.unique(routes.sender[lowest > 0])
    }
    hubs, bands = add_hubs(model, network), grid.edges.adding(thresholds).bands(network)
    band_level, waiting = _add_bands(model, hubs, bands, grid.tangents, rulebook.wants_waiting)

    cap = np.maximum(network.level_cap[routes.sender], 1e-9)
    share = model.variable("share", len(routes), upper=cap, labels=route_labels(network, routes))
    chosen = _add_route_binaries(model, hubs, routes, share, grid.exact_pairs)
    _link_to_first_hubs(model, network, routes, share, bands, band_level, lowest)
    _link_to_last_hubs(model, hubs, routes, chosen)
    columns, pruned = rulebook.routes(routes), _add_pseudo_pairs(model, hubs, pseudo_pairs)
    loads = [Load(routes, columns, cp.multiply(network.demand[routes.pair], share)), pruned]

    # The vehicles that charge are those that the fleet pays for, so one variable serves both sides.
    queues = summing(bands.station, network.stations) @ waiting
    operations = add_operations(model, rulebook, hubs, loads, (queues, queues))
    add_promises(model, network, loads, chosen)
    return RelaxedModel(model, rulebook, operations, routes, columns, pruned, share, waiting, bands)


def _lowest_levels(network: Network, routes: Routes) -> Floats:
    """Door to door a route has its leg to itself, so its lead time asks for a level of its own."""
    if not network.mode.door_to_door:
        return np.zeros(len(routes))
    return least_leg_kg(network, routes) * (1 - 1e-7) / network.demand[routes.pair]


def _add_bands(
    model: Model, hubs: Hubs, bands: Bands, tangents: Breakpoints, needs_secants: bool
) -> tuple[cp.Variable, cp.Variable]:
    """`Σ_k β = x`, `lo β ≤ π ≤ hi β`, and `L` lies between tangents and the secant, in perspective form."""
    network, count = hubs.network, len(bands)
    labels = label(network, station=bands.station, number=bands.number)
    in_band = model.variable("in_band", count, upper=1, integer=True, labels=labels)
    level = model.variable("band_level", count, labels=labels)
    waiting = model.variable("waiting", count, labels=labels)
    by_station, is_open = summing(bands.station, network.stations), hubs.is_open[network.site_of]
    model.require("one_band", by_station @ in_band == is_open, station_labels(network))
    model.require("level_in_band", by_station @ level == hubs.level, station_labels(network))
    model.require("band_floor", level >= cp.multiply(bands.low, in_band), labels)
    model.require("band_ceiling", level <= cp.multiply(bands.high, in_band), labels)

    band, point = _tangent_points(bands, tangents)
    slope, intercept = tangent(network.queue, point)
    rising = slope > 0
    band, slope, intercept = band[rising], slope[rising], intercept[rising]
    model.require(
        "tangent",
        picking(band, count) @ waiting
        >= picking(band, count, slope) @ level + picking(band, count, intercept) @ in_band,
    )
    if needs_secants:
        slope, intercept = secant(network.queue, bands.low, bands.high)
        model.require(
            "secant", waiting <= cp.multiply(slope, level) + cp.multiply(intercept, in_band), labels
        )
    return level, waiting


def _tangent_points(bands: Bands, tangents: Breakpoints) -> tuple[Indices, Floats]:
    points = [
        np.unique(np.clip([low, *tangents.by_station[station], high], low, high))
        for station, low, high in zip(bands.station, bands.low, bands.high, strict=True)
    ]
    counts = np.array([len(band) for band in points], dtype=np.intp)
    return np.repeat(np.arange(len(bands)), counts), np.concatenate([np.zeros(0), *points])


def _link_to_first_hubs(
    model: Model,
    network: Network,
    routes: Routes,
    share: cp.Variable,
    bands: Bands,
    band_level: cp.Variable,
    lowest: Floats,
) -> None:
    """`Σ_j α[s,i,j] = Σ_k a[s,i,k]`, `a[s,i,k] ≤ π[i,k]`, and one route a pair: `Σ a[s,i,k] / hi[k] ≤ 1`.

    A route has no share in a band that ends at or under its `lowest` level, unless that is the last band.
    """
    keys, sent = grouping(routes.pair * network.stations + routes.sender)
    pair, station = np.divmod(keys, network.stations)
    site = network.site_of[station]
    band_counts = np.bincount(bands.station, minlength=network.stations)
    first_band = np.cumsum(band_counts) - band_counts
    high = np.maximum(bands.high, 1e-9)

    # With one band, `a` is the sum of the shares itself.
    plain = np.flatnonzero(band_counts[station] == 1)
    model.require(
        "share_within_level",
        sent[plain] @ share <= picking(first_band[station[plain]], len(bands)) @ band_level,
        label(network, pair=pair[plain], sites=[site[plain]]),
    )
    split = np.flatnonzero(band_counts[station] > 1)
    counts = band_counts[station[split]]
    row = np.repeat(np.arange(len(split)), counts)
    link, number = split[row], np.arange(len(row)) - (np.cumsum(counts) - counts)[row]
    band = first_band[station[link]] + number
    labels = label(network, pair=pair[link], sites=[site[link]], number=number)
    too_low = (bands.high[band] <= (sent @ lowest)[link]) & (number < counts[row] - 1)
    band_share = model.variable("band_share", len(link), upper=np.where(too_low, 0.0, np.inf), labels=labels)
    model.require(
        "share_by_band",
        sent[split] @ share == summing(row, len(split)) @ band_share,
        label(network, pair=pair[split], sites=[site[split]]),
    )
    model.require("share_within_band", band_share <= picking(band, len(bands)) @ band_level, labels)

    pairs = len(network.demand)
    shared = np.flatnonzero(np.bincount(pair, minlength=pairs) > 1)
    plain_use = summing(pair[plain], pairs, 1 / high[first_band[station[plain]]])[shared] @ sent[plain]
    split_use = summing(pair[link], pairs, 1 / high[band])[shared]
    model.require("one_route", plain_use @ share + split_use @ band_share <= 1, label(network, pair=shared))


def _link_to_last_hubs(model: Model, hubs: Hubs, routes: Routes, chosen: Expression) -> None:
    """A pair's routes through a site, at either end, add up to at most `x` of that site."""
    network = hubs.network
    at_last, at_first = routes.pair * network.size + routes.last, routes.pair * network.size + routes.first
    keys = np.unique(at_last[~network.must_open[routes.last]])
    if not len(keys):
        return
    through = 0
    for ends, counted in ((at_last, True), (at_first, routes.first != routes.last)):
        row = np.minimum(np.searchsorted(keys, ends), len(keys) - 1)
        through += summing(row, len(keys), (keys[row] == ends) & counted)
    pair, site = np.divmod(keys, network.size)
    model.require(
        "route_at_open_hub",
        through @ chosen <= picking(site, network.size) @ hubs.is_open,
        label(network, pair=pair, sites=[site]),
    )


def _add_route_binaries(
    model: Model, hubs: Hubs, routes: Routes, share: cp.Variable, exact_pairs: Flags
) -> Expression:
    """Makes `α = ρ y` exact for some pairs. Gives each route's `y`, or `α / cap`, which is no greater."""
    network, size, stations = hubs.network, hubs.network.size, hubs.network.stations
    cap = np.maximum(network.level_cap, 1e-9)
    is_exact = exact_pairs[routes.pair]
    which = np.flatnonzero(is_exact)
    exact = routes.take(which)
    labels = route_labels(network, exact)
    chosen = model.variable("chosen", len(exact), upper=1, integer=True, labels=labels)
    exact_share = picking(which, len(routes)) @ share
    model.require("share_if_chosen", exact_share <= cp.multiply(cap[exact.sender], chosen), labels)
    pairs, by_pair = grouping(exact.pair)
    model.require("one_chosen", by_pair @ chosen <= 1, label(network, pair=pairs))

    keys, by_link = grouping(exact.pair * stations + exact.sender)
    pair, station = np.divmod(keys, stations)
    site = network.site_of[station]
    not_chosen = picking(site, size) @ hubs.is_open - by_link @ chosen
    model.require(
        "whole_level_if_chosen",
        by_link @ exact_share
        >= picking(station, stations) @ hubs.level - cp.multiply(cap[station], not_chosen),
        label(network, pair=pair, sites=[site]),
    )
    return cp.multiply(~is_exact / cap[routes.sender], share) + summing(which, len(routes)) @ chosen


def _add_pseudo_pairs(model: Model, hubs: Hubs, pseudo: PseudoPairs) -> Load:
    """A pseudo-pair carries at most its first hub's level of its demand, and only to an open hub."""
    network, flows = hubs.network, pseudo.flows
    labels = leg_labels(network, flows)
    kg = model.variable("pruned_kg", len(flows), labels=labels)
    model.require(
        "pruned_within_level", kg <= picking(flows.sender, network.stations, pseudo.kg) @ hubs.level, labels
    )
    most = pseudo.kg * network.level_cap[flows.sender]
    model.require("pruned_at_open_hub", kg <= picking(flows.last, network.size, most) @ hubs.is_open, labels)
    return Load(flows, pseudo.columns, kg)
