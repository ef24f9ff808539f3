"""Narrows a node by reduced cost, and divides what is left: on the vehicles, a level or a site."""

import numpy as np

from compiler.lagrangian.function import Evaluation
from compiler.network import Network
from dsl.scenario import Floats
from runtime.solving.auto.ascent import DualSolution
from runtime.solving.auto.tree import Node, Tree


def split_on_vehicles(tree: Tree, node: Node, solved: DualSolution) -> bool:
    """Splits a fractional count, if it is so small that part of a vehicle is much of the gap."""
    network, search, needed = node.network, tree.search, solved.mean.vehicles
    (least, most), fewer = network.vehicle_bounds, np.floor(needed)
    fraction = np.minimum(needed - fewer, fewer + 1 - needed) * (least <= fewer) * (fewer < most)
    cost = solved.function.dual.rulebook.vehicles.cost
    # With one situation, those on duty are the fleet.
    gain = fraction * (cost if len(cost) > 2 else [cost.sum(), 0.0])
    if not gain.max() > max(search.gap, search.tuning.branching.least_fleet_gain) * search.stake(node.bound):
        return False
    here = np.arange(len(gain)) == gain.argmax()
    halves = (
        network.with_vehicles(least, np.where(here, fewer, most)),
        network.with_vehicles(np.where(here, fewer + 1, least), most),
    )
    tree.replace(node, [Node(half, node.bound, solved.multipliers) for half in halves])
    return True


def split_on_the_hub_count(tree: Tree, node: Node, solved: DualSolution) -> bool:
    """Splits a fractional count of hubs, if part of a hub costs much of the gap."""
    network, search, count = node.network, tree.search, solved.mean.openness.sum()
    fewer, rulebook = int(count), solved.function.dual.rulebook
    a_hub = (rulebook.hubs.cost + rulebook.aprons.cost * network.apron_counts[0])[network.may_open].mean()
    enough = max(search.gap, search.tuning.branching.least_fleet_gain) * search.stake(node.bound)
    can_split = (
        max(network.min_hubs, network.must_open.sum())
        <= fewer
        < min(network.max_hubs, network.may_open.sum())
    )
    if not can_split or not min(count - fewer, fewer + 1 - count) * a_hub > enough:
        return False
    halves = (
        network.with_hub_count(network.min_hubs, fewer),
        network.with_hub_count(fewer + 1, network.max_hubs),
    )
    tree.replace(node, [Node(half.narrowed(), node.bound, solved.multipliers) for half in halves])
    return True


def fix_sites(tree: Tree, node: Node, solved: DualSolution) -> None:
    """Fixes the sites whose other choice cannot beat the best plan."""
    network, is_open = node.network, solved.evaluation.sites.is_open
    flipped = bounds_if_flipped(network, solved.evaluation)
    fixed = network.is_free & (flipped >= tree.search.cutoff)
    tree.close(flipped[fixed].min(initial=np.inf))
    network = network.within(network.must_open | fixed & is_open, network.may_open & ~(fixed & ~is_open))
    node.network = network.narrowed()


def split_on_a_site(tree: Tree, node: Node, solved: DualSolution) -> None:
    network, is_open, openness = node.network, solved.evaluation.sites.is_open, solved.mean.openness
    flipped = bounds_if_flipped(solved.function.network, solved.evaluation)
    # Closing a site that is mostly open costs the most, and opening it uses up one of the hubs. Where no site
    # is in doubt, the small last term picks an open one.
    doubt = openness**tree.search.tuning.branching.open_preference * (1 - openness) + 1e-3 * openness
    site = np.argmax(np.where(network.is_free, doubt, -1))
    chosen = np.arange(network.size) == site
    opened = network.within(network.must_open | chosen, network.may_open)
    closed = network.within(network.must_open, network.may_open & ~chosen)
    same, other = (opened, closed) if is_open[site] else (closed, opened)
    halves = [(same, node.bound), (other, max(node.bound, flipped[site]))]
    tree.replace(node, [Node(half.narrowed(), bound, solved.multipliers) for half, bound in halves])


def bounds_if_flipped(network: Network, evaluation: Evaluation) -> Floats:
    """Gives, for each free site, the Lagrangian value at the same multipliers were it forced the other way.

    Opening a site displaces the worst open one, and closing one lets in the best closed one, where that pays
    or the count of hubs demands it.
    """
    values, is_open, free = evaluation.sites.site_values, evaluation.sites.is_open, network.is_free
    displaced = values[free & is_open].max(initial=-np.inf if is_open.sum() >= network.max_hubs else 0.0)
    substitute = values[free & ~is_open].min(initial=np.inf if is_open.sum() <= network.min_hubs else 0.0)
    return evaluation.value + np.where(is_open, substitute - values, values - displaced)


def cap_levels(tree: Tree, node: Node, solved: DualSolution) -> None:
    """With hubs decided, cuts off each end of a station's range of levels that cannot beat the best plan.

    The same multipliers bound the node with one station held at any level, and that bound is linear between
    the fine levels. So an end can go from the first fine level on at which all bounds reach the cutoff.
    """
    network, sites = node.network, solved.function.sites
    fine, bounds = sites.levels.fine, solved.evaluation.value + sites.rises(solved.evaluation.sites)
    alive = bounds < tree.search.cutoff
    lowest = np.maximum(alive.argmax(axis=1) - 1, 0)
    highest = np.minimum(len(fine) - alive[:, ::-1].argmax(axis=1), len(fine) - 1)
    tree.close(bounds[~alive].min(initial=np.inf))
    floor, cap = network.level_floor.copy(), network.level_cap.copy()
    floor[sites.stations] = np.maximum(fine[lowest], floor[sites.stations])
    cap[sites.stations] = np.minimum(fine[highest], cap[sites.stations])
    node.network = network.with_levels(floor, cap)


def split_on_a_level(tree: Tree, node: Node, solved: DualSolution) -> bool:
    """Splits the range of the station that gains most by serving pairs at several levels, if that is much.

    Either its site is open and its level is over the split, or its level is under it, open or not.
    """
    network, coarse = node.network, solved.function.sites.levels.coarse
    floor, cap = network.level_floor, network.level_cap
    inside = (coarse > floor[:, None]) & (coarse < cap[:, None])
    gain = solved.mean.mixed_kg() * inside.any(axis=1) * solved.kg_price[network.situation_of]
    when_decided, before = tree.search.tuning.branching.mixing
    enough = max(
        tree.search.cutoff - node.bound,
        (when_decided if network.is_decided else before) * tree.search.stake(node.bound),
    )
    if not gain.sum() > enough:
        return False
    station = gain.argmax()
    here, candidates = np.arange(network.stations) == station, coarse[inside[station]]
    split = candidates[np.abs(candidates - solved.mean.levels[station]).argmin()]
    under = network.with_levels(floor, np.where(here, split, cap))
    opened = network.within(
        network.must_open | (np.arange(network.size) == network.site_of[station]), network.may_open
    )
    over = opened.with_levels(np.where(here, split, floor), cap)
    tree.replace(node, [Node(half.narrowed(), node.bound, solved.multipliers) for half in (under, over)])
    return True
