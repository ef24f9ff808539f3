"""The tight relaxed model. Every plan fits it at no greater cost, so its dual bound is a lower bound.

`α[r]` is the share of its pair that route `r` carries. Only the discretisation's exact pairs have route
binaries. With all pairs exact and ever finer bands and tangents, the model converges on the true one.
"""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np

from compiler.discretisation import Bands, Discretisation
from compiler.models.hubs import Hubs, add_hubs
from compiler.models.labels import label, route_labels, site_labels
from compiler.models.model import Expression, Model, Values, picking, summing
from compiler.models.operations import Load, Operations, add_operations, add_promises
from compiler.network import Network
from compiler.pruning import PseudoPairs
from compiler.routes import Routes
from dsl.scenario import Flags, Floats, Indices


@dataclass(frozen=True, eq=False)
class RelaxedSolution:
    is_open: Flags
    levels: Floats
    routes: Routes
    shares: Floats
    pseudo_pairs: PseudoPairs
    pseudo_kg: Floats
    waiting: Floats  # the model's own `L(ρ)`, which is too low
    moving: Floats
    empty_legs: tuple[Indices, Indices]  # those in use


@dataclass(frozen=True, eq=False)
class RelaxedModel:
    model: Model
    operations: Operations
    routes: Routes
    pseudo_pairs: PseudoPairs
    share: cp.Variable
    pseudo_kg: cp.Variable
    waiting: cp.Variable
    moving: cp.Variable
    bands: Bands

    def read(self, values: Values) -> RelaxedSolution:
        hubs, in_use = self.operations.hubs, values[self.operations.empty_trips] > 1e-9
        return RelaxedSolution(
            is_open=hubs.read(values)[0],
            levels=np.clip(values[hubs.level], 0, hubs.network.level_cap),
            routes=self.routes,
            shares=np.maximum(values[self.share], 0),
            pseudo_pairs=self.pseudo_pairs,
            pseudo_kg=values[self.pseudo_kg],
            waiting=summing(self.bands.site, hubs.network.size) @ values[self.waiting],
            moving=values[self.moving],
            empty_legs=(self.operations.empty_from[in_use], self.operations.empty_to[in_use]),
        )


def relaxed_model(
    network: Network, routes: Routes, pseudo_pairs: PseudoPairs, grid: Discretisation
) -> RelaxedModel:
    model = Model("relaxed")
    hubs = add_hubs(model, network)
    bands = grid.bands(network.may_open)
    band_level, waiting, charging = _add_bands(model, hubs, bands, grid)
    cap = np.maximum(network.level_cap[routes.first], 1e-9)
    share = model.variable("share", len(routes), upper=cap, labels=route_labels(network, routes))
    chosen = _add_route_binaries(model, hubs, routes, share, grid.exact_pairs)
    _link_to_first_hubs(model, network, routes, share, bands, band_level)
    _link_to_last_hubs(model, hubs, routes, chosen)

    pseudo_kg = _add_pseudo_pairs(model, hubs, pseudo_pairs)
    loads: list[Load] = [(routes, cp.multiply(network.demand[routes.pair], share)), (pseudo_pairs, pseudo_kg)]
    operations = add_operations(model, hubs, loads, waiting, charging)
    add_promises(model, network, routes, loads, chosen)
    # Named only so that refinement can see where charging is overstated.
    moving = model.variable("moving", network.size if network.drain else 0, labels=site_labels(network))
    if network.drain:
        model.require("vehicles_moving", moving == operations.moving, site_labels(network))
    return RelaxedModel(model, operations, routes, pseudo_pairs, share, pseudo_kg, waiting, moving, bands)


def _add_bands(
    model: Model, hubs: Hubs, bands: Bands, grid: Discretisation
) -> tuple[cp.Variable, cp.Variable, Expression]:
    """`Σ_k β = x`, `lo β ≤ π ≤ hi β`, and `L` between tangents and the band's secant, in perspective form."""
    network, count = hubs.network, len(bands)
    labels = label(network, sites=[bands.site], number=bands.number)
    in_band = model.variable("in_band", count, upper=1, integer=True, labels=labels)
    level = model.variable("band_level", count, labels=labels)
    waiting = model.variable("waiting", count, labels=labels)
    by_site = summing(bands.site, network.size)
    model.require("one_band", by_site @ in_band == hubs.is_open, site_labels(network))
    model.require("level_in_band", by_site @ level == hubs.level, site_labels(network))
    model.require("band_floor", level >= cp.multiply(bands.low, in_band), labels)
    model.require("band_ceiling", level <= cp.multiply(bands.high, in_band), labels)

    band, point = _tangent_points(bands, grid)
    slope = network.queue.slope(point)
    intercept = network.queue.value(point) - slope * point
    rising = slope > 0
    band, slope, intercept = band[rising], slope[rising], intercept[rising]
    model.require(
        "tangent",
        picking(band, count) @ waiting
        >= picking(band, count, slope) @ level + picking(band, count, intercept) @ in_band,
    )

    at_low = network.queue.value(bands.low)
    rise = (network.queue.value(bands.high) - at_low) / np.maximum(bands.high - bands.low, 1e-300)
    secant = cp.multiply(rise, level) + cp.multiply(at_low - rise * bands.low, in_band)
    if network.drain:
        # The vehicles that charge are those that the fleet pays for, so one variable serves both rules.
        model.require("secant", waiting <= secant, labels)
    return level, waiting, by_site @ waiting


def _tangent_points(bands: Bands, grid: Discretisation) -> tuple[Indices, Floats]:
    points = [
        np.unique(
            [low, *grid.tangents[site][(low < grid.tangents[site]) & (grid.tangents[site] < high)], high]
        )
        for site, low, high in zip(bands.site, bands.low, bands.high, strict=True)
    ]
    counts = np.array([len(band) for band in points], dtype=np.intp)
    return np.repeat(np.arange(len(bands)), counts), np.concatenate([np.zeros(0), *points])


def _link_to_first_hubs(
    model: Model, network: Network, routes: Routes, share: cp.Variable, bands: Bands, band_level: cp.Variable
) -> None:
    """`Σ_j α[s,i,j] = Σ_k a[s,i,k]`, `a[s,i,k] ≤ π[i,k]`, and one route a pair: `Σ a[s,i,k] / hi[k] ≤ 1`."""
    keys, link_of_route = np.unique(routes.pair * network.size + routes.first, return_inverse=True)
    pair, site = np.divmod(keys, network.size)
    sent = summing(link_of_route, len(keys))
    band_counts = np.bincount(bands.site, minlength=network.size)
    first_band = np.cumsum(band_counts) - band_counts
    high = np.maximum(bands.high, 1e-9)

    # With one band, `a` is the sum of the shares itself.
    plain = np.flatnonzero(band_counts[site] == 1)
    model.require(
        "share_within_level",
        sent[plain] @ share <= picking(first_band[site[plain]], len(bands)) @ band_level,
        label(network, pair=pair[plain], sites=[site[plain]]),
    )
    split = np.flatnonzero(band_counts[site] > 1)
    counts = band_counts[site[split]]
    row = np.repeat(np.arange(len(split)), counts)
    link, number = split[row], np.arange(len(row)) - (np.cumsum(counts) - counts)[row]
    band = first_band[site[link]] + number
    labels = label(network, pair=pair[link], sites=[site[link]], number=number)
    band_share = model.variable("band_share", len(link), labels=labels)
    model.require(
        "share_by_band",
        sent[split] @ share == summing(row, len(split)) @ band_share,
        label(network, pair=pair[split], sites=[site[split]]),
    )
    model.require("share_within_band", band_share <= picking(band, len(bands)) @ band_level, labels)

    pairs = len(network.demand)
    shared = np.flatnonzero(np.bincount(pair, minlength=pairs) > 1)
    plain_use = (summing(pair[plain], pairs, 1 / high[first_band[site[plain]]]) @ sent[plain])[shared] @ share
    split_use = summing(pair[link], pairs, 1 / high[band])[shared] @ band_share
    model.require("one_route", plain_use + split_use <= 1, label(network, pair=shared))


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
    network, size = hubs.network, hubs.network.size
    cap = np.maximum(network.level_cap, 1e-9)
    is_exact = exact_pairs[routes.pair]
    which = np.flatnonzero(is_exact)
    exact = routes.take(which)
    labels = route_labels(network, exact)
    chosen = model.variable("chosen", len(exact), upper=1, integer=True, labels=labels)
    exact_share = picking(which, len(routes)) @ share
    model.require("share_if_chosen", exact_share <= cp.multiply(cap[exact.first], chosen), labels)
    pairs, row = np.unique(exact.pair, return_inverse=True)
    model.require("one_chosen", summing(row, len(pairs)) @ chosen <= 1, label(network, pair=pairs))

    keys, link = np.unique(exact.pair * size + exact.first, return_inverse=True)
    pair, site = np.divmod(keys, size)
    by_link = summing(link, len(keys))
    not_chosen = picking(site, size) @ hubs.is_open - by_link @ chosen
    model.require(
        "whole_level_if_chosen",
        by_link @ exact_share >= picking(site, size) @ hubs.level - cp.multiply(cap[site], not_chosen),
        label(network, pair=pair, sites=[site]),
    )
    return cp.multiply(~is_exact / cap[routes.first], share) + summing(which, len(routes)) @ chosen


def _add_pseudo_pairs(model: Model, hubs: Hubs, pseudo: PseudoPairs) -> cp.Variable:
    network = hubs.network
    labels = label(network, sites=(pseudo.first, pseudo.last))
    kg = model.variable("pruned_kg", len(pseudo), labels=labels)
    model.require(
        "pruned_within_level",
        kg <= picking(pseudo.first, network.size, pseudo.kg_per_day) @ hubs.level,
        labels,
    )
    most = pseudo.kg_per_day * network.level_cap[pseudo.first]
    model.require("pruned_at_open_hub", kg <= picking(pseudo.last, network.size, most) @ hubs.is_open, labels)
    return kg
