"""Strips a plan of what it does not need, so that free vehicles, hubs and aprons are at their fewest."""

import math
from dataclasses import replace

import numpy as np

from compiler.network import Network
from compiler.plan import Plan
from compiler.queueing import highest_level
from dsl.scenario import Flags
from runtime.solving.checking.audit import TOLERANCE
from runtime.solving.checking.ledger import Ledger, Setting


def with_fewest_vehicles(network: Network, setting: Setting, plan: Plan) -> Plan:
    """Drops routes that carry nothing, lowers the levels of hubs that send nothing, and sizes the fleet."""
    carries = plan.levels[plan.first] > 1e-10
    plan = replace(plan, pair=plan.pair[carries], first=plan.first[carries], last=plan.last[carries])
    moving = Ledger(setting, plan).moving
    charging = network.drain * moving
    levels = np.where(charging > 0, plan.levels, 0.0)
    if charging.any():
        levels = highest_level(lambda level: network.queue.value(level) <= charging, levels)
    levels[plan.first] = plan.levels[plan.first]
    needed = float(network.queue.value(levels).sum() + moving.sum())
    return replace(
        plan,
        levels=levels,
        fleet=math.ceil(needed * (1 - TOLERANCE / 2)) if math.isfinite(needed) else plan.fleet,
    )


def with_fewest_hubs(network: Network, plan: Plan) -> Plan:
    """Closes idle hubs and picks aprons: the cheapest that park the fleet, and of those the fewest."""
    if network.is_fixed or network.mode.door_to_door:
        return plan
    needed = network.must_open.copy()
    needed[np.concatenate([plan.first, plan.last, plan.empty_from, plan.empty_to])] = True
    return (
        _park(network, plan, needed) if network.has_aprons else replace(plan, is_open=needed & plan.is_open)
    )


def _park(network: Network, plan: Plan, needed: Flags) -> Plan:
    """A knapsack over the aprons built so far, counted up to the fleet's size."""
    counts, hubs = network.apron_counts, np.flatnonzero(plan.is_open)
    if counts[-1] * len(hubs) < plan.fleet:
        return plan
    prices = network.cost.hub[:, None] + network.cost.apron[:, None] * counts
    tie_break = 1e-7 * max(prices.max(), 1.0) * (1 + counts / (counts[-1] * len(hubs) + 1))
    fits = network.apron_allowed & (plan.levels[:, None] <= network.apron_caps * (1 + 1e-9))
    prices = np.column_stack([np.where(needed, np.inf, 0.0), np.where(fits, prices + tie_break, np.inf)])
    options = np.concatenate([[0], counts])

    parked = np.arange(plan.fleet + 1)
    least, choices = np.where(parked == 0, 0.0, np.inf), []
    for site in hubs:
        totals = least[np.maximum(parked[:, None] - options, 0)] + prices[site]
        choices.append(totals.argmin(axis=1))
        least = totals.min(axis=1)
    if np.isinf(least[-1]):
        return plan
    aprons, left = np.zeros_like(plan.aprons), plan.fleet
    for site, choice in zip(hubs[::-1], choices[::-1], strict=True):
        aprons[site] = options[choice[left]]
        left = max(left - aprons[site], 0)
    return replace(plan, is_open=aprons > 0, aprons=aprons)
