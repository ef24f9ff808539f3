"""Strips a plan of what it does not need, so that free vehicles, hubs and aprons are at their fewest."""

from dataclasses import replace

import numpy as np

from compiler.network import Network
from compiler.network.levels import highest_level
from compiler.network.plan import Plan
from compiler.rules.rulebook import Rulebook
from dsl.scenario import Flags
from runtime.solving.checking.audit import TOLERANCE
from runtime.solving.checking.ledger import Ledger, Setting


def with_fewest_vehicles(network: Network, setting: Setting, plan: Plan) -> Plan:
    """Drops routes that carry nothing, lowers the levels of hubs that send nothing, and sizes the fleet."""
    carries = Ledger(setting, plan).kg > 1e-10 * network.demand[plan.pair]
    plan = replace(plan, pair=plan.pair[carries], first=plan.first[carries], last=plan.last[carries])
    ledger = Ledger(setting, plan)
    charging = network.mode.drain * ledger.moving
    levels = np.where(charging > 0, ledger.levels, 0.0)
    if charging.any():
        levels = highest_level(lambda level: network.queue.value(level) <= charging, levels)
    levels[ledger.situation, plan.first] = ledger.levels[ledger.situation, plan.first]
    needed = (network.queue.value(levels) + ledger.moving).sum(axis=1)
    if not np.isfinite(needed).all():
        return plan
    on_duty = np.ceil(needed * (1 - TOLERANCE / 2)).astype(np.intp)
    least, most = network.vehicle_bounds  # a kept fleet stays, and the audit refuses it if it is too small
    fleet = int(np.clip(on_duty.max(), least[-1], most[-1]))
    return replace(plan, levels=levels.ravel(), on_duty=on_duty, fleet=fleet)


def with_fewest_hubs(network: Network, rulebook: Rulebook, plan: Plan) -> Plan:
    """Closes idle hubs and picks aprons: the cheapest that park the fleet, and of those the fewest."""
    if network.is_fixed or network.mode.door_to_door:
        return plan
    needed = network.must_open.copy()
    needed[np.concatenate([plan.first, plan.last, plan.empty_from, plan.empty_to]) % network.size] = True
    return (
        _park(network, rulebook, plan, needed)
        if network.has_aprons
        else replace(plan, is_open=needed & plan.is_open)
    )


def _park(network: Network, rulebook: Rulebook, plan: Plan, needed: Flags) -> Plan:
    """Solves a knapsack over the aprons built so far, counted up to the fleet's size."""
    counts, hubs = network.apron_counts, np.flatnonzero(plan.is_open)
    if counts[-1] * len(hubs) < plan.fleet:
        return plan
    prices = rulebook.hubs.cost[:, None] + rulebook.aprons.cost[:, None] * counts
    tie_break = 1e-7 * max(prices.max(), 1.0) * (1 + counts / (counts[-1] * len(hubs) + 1))
    highest = plan.levels.reshape(-1, network.size).max(axis=0)
    fits = network.apron_allowed & (highest[:, None] <= network.apron_caps * (1 + 1e-9))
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
