"""Narrows a region by reduced cost, and divides what is left: on the fleet, a level or a site."""

import math

import numpy as np

from compiler.network import Network
from dsl.scenario import Floats
from runtime.solving.auto.ascent import Climb
from runtime.solving.auto.regions import Frontier, Region

# Mixing levels, as a share of the cost: enough to split on once the hubs are decided, and before they are.
_SOME_MIXING, _MUCH_MIXING = 0.02, 0.1


def split_on_the_fleet(frontier: Frontier, region: Region, climb: Climb) -> bool:
    """Splits a fractional fleet, if it is so small that part of a vehicle is much of the gap."""
    network, search = region.network, frontier.search
    least, most = network.fleet_range
    fewer = math.floor(climb.fleet)
    fraction = min(climb.fleet - fewer, fewer + 1 - climb.fleet)
    if not least <= fewer < most or network.cost.vehicle * fraction < max(search.gap, 0.005) * region.bound:
        return False
    halves = network.with_fleet(least, fewer), network.with_fleet(fewer + 1, most)
    frontier.replace(region, [Region(half, region.bound, climb.prices) for half in halves])
    return True


def split_on_a_site(frontier: Frontier, region: Region, climb: Climb) -> None:
    """First fixes the sites whose other choice cannot beat the best plan."""
    network, is_open = region.network, climb.response.is_open
    flipped = bounds_if_flipped(network, climb)
    fixed = network.is_free & (flipped >= frontier.search.cutoff)
    frontier.settle(flipped[fixed].min(initial=np.inf))
    network = region.network = network.within(
        network.must_open | fixed & is_open, network.may_open & ~(fixed & ~is_open)
    ).narrowed()
    if network.is_decided:
        return

    # Closing a site that is mostly open costs the most, and opening it uses up one of the hubs.
    doubt = climb.openness**4 * (1 - climb.openness) + 1e-3 * climb.openness
    site = np.argmax(np.where(network.is_free, doubt, -1))
    chosen = np.arange(network.size) == site
    opened, closed = (
        network.within(network.must_open | chosen, network.may_open),
        network.within(network.must_open, network.may_open & ~chosen),
    )
    same, other = (opened, closed) if is_open[site] else (closed, opened)
    halves = [(same, region.bound), (other, max(region.bound, flipped[site]))]
    frontier.replace(region, [Region(half.narrowed(), bound, climb.prices) for half, bound in halves])


def bounds_if_flipped(network: Network, climb: Climb) -> Floats:
    """For each free site, the Lagrangian value at the same prices were it forced the other way.

    Opening a site displaces the worst open one, if no hub is spare. Closing one lets in the best closed one.
    """
    values, is_open, free = climb.response.site_values, climb.response.is_open, network.is_free
    displaced = values[free & is_open].max(initial=-np.inf) if is_open.sum() >= network.max_hubs else 0.0
    substitute = values[free & ~is_open].min(initial=0.0)
    return climb.response.value + np.where(is_open, substitute - values, values - displaced)


def cap_levels(frontier: Frontier, region: Region, climb: Climb) -> None:
    """With hubs decided, cuts off each end of a hub's range of levels that cannot beat the best plan.

    The same prices bound the region with one hub held at any level, and that bound is linear between the
    fine levels. So an end can go from the first fine level on at which all bounds reach the cutoff.
    """
    network, fine, costs = region.network, climb.levels.fine, climb.response.level_costs
    bounds = climb.response.value + costs - costs.min(axis=1, keepdims=True)
    alive = bounds < frontier.search.cutoff
    lowest = np.maximum(alive.argmax(axis=1) - 1, 0)
    highest = np.minimum(len(fine) - alive[:, ::-1].argmax(axis=1), len(fine) - 1)
    frontier.settle(bounds[network.may_open[:, None] & ~alive].min(initial=np.inf))
    floor, cap = np.maximum(fine[lowest], network.level_floor), np.minimum(fine[highest], network.level_cap)
    region.network = network.with_levels(
        floor * network.may_open, np.where(network.may_open, cap, network.level_cap)
    )


def split_on_a_level(frontier: Frontier, region: Region, climb: Climb) -> bool:
    """Splits the range of the site that gains most by serving its pairs at different levels, if that is much.

    Either the site is open at a level over the split, or its level is under it, open or not.
    """
    network, coarse = region.network, climb.levels.coarse
    floor, cap = network.level_floor, network.level_cap
    inside = (coarse > floor[:, None]) & (coarse < cap[:, None])
    gain = climb.mixed_kg * inside.any(axis=1) * climb.price_of_a_kg
    left = frontier.search.cutoff - region.bound
    if not gain.sum() > max(left, (_SOME_MIXING if network.is_decided else _MUCH_MIXING) * region.bound):
        return False
    here = np.arange(network.size) == gain.argmax()
    candidates = coarse[inside[here][0]]
    split = candidates[np.abs(candidates - climb.mean_levels[here]).argmin()]
    under = network.with_levels(floor, np.where(here, split, cap))
    over = network.within(network.must_open | here, network.may_open).with_levels(
        np.where(here, split, floor), cap
    )
    frontier.replace(region, [Region(half.narrowed(), region.bound, climb.prices) for half in (under, over)])
    return True
