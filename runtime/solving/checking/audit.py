"""Re-checks a plan against every rule of the exact model, with the true `L(ρ)`."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from dsl.scenario import Floats
from runtime.solving.checking.ledger import Ledger

# Relative. It allows for rounding in a solver's solution, and for nothing that a planner could notice.
TOLERANCE = 1e-7

Check = tuple[str, ArrayLike]  # a rule, and whether it holds at each place


def broken_rules(ledger: Ledger, least_kg: Floats | None = None, *, given_hubs: bool = False) -> list[str]:
    """The rules that the plan breaks. Given hubs and aprons are not held to the spec's choices."""
    checks = [*_routes(ledger), *_operations(ledger), *_promises(ledger, least_kg)]
    if not given_hubs:
        checks += _building(ledger)
    return [rule for rule, holds in checks if not np.all(holds)]


def _at_most(value: np.ndarray | float, ceiling: np.ndarray | float) -> np.ndarray:
    return np.asarray(value <= ceiling + TOLERANCE * np.maximum(np.abs(ceiling), 1e-2))


def _building(ledger: Ledger) -> Iterator[Check]:
    plan, mode, sites = ledger.plan, ledger.setting.mode, ledger.setting.scenario.sites
    if mode.door_to_door:
        return
    yield "hub count", mode.hubs.max is None or plan.is_open.sum() <= mode.hubs.max
    yield "forced sites", plan.is_open[sites.forced_open]
    yield "apron counts", np.isin(plan.aprons[plan.is_open], mode.hubs.aprons or [0])
    yield "apron limits", plan.aprons <= sites.max_aprons


def _routes(ledger: Ledger) -> Iterator[Check]:
    plan, mode = ledger.plan, ledger.setting.mode
    yield "one route a pair", len(np.unique(plan.pair)) == len(plan.pair)
    yield "open hubs", plan.is_open[np.concatenate([plan.first, plan.last, plan.empty_from, plan.empty_to])]
    legs = (ledger.collection, ledger.trunk, ledger.distribution, ledger.empty)
    yield "range", np.isfinite(np.concatenate([leg.km for leg in legs]))
    yield "distinct hubs", (mode.hubs.same_hub_routes and not mode.door_to_door) or plan.first != plan.last
    yield "level", (plan.levels >= 0) & (plan.levels <= mode.queue.max_level * plan.is_open)
    yield "empty trips", (plan.empty_trips >= 0) & (plan.empty_from != plan.empty_to)


def _operations(ledger: Ledger) -> Iterator[Check]:
    plan, scenario, mode = ledger.plan, ledger.setting.scenario, ledger.setting.mode
    size = len(plan.is_open)
    yield "market share", _at_most(scenario.market_share * scenario.demand.kg_per_day.sum(), ledger.kg.sum())
    if mode.repositioning:
        leaving = np.bincount(plan.first, ledger.loaded_trips, size) + np.bincount(
            plan.empty_from, plan.empty_trips, size
        )
        arriving = np.bincount(plan.last, ledger.loaded_trips, size) + np.bincount(
            plan.empty_to, plan.empty_trips, size
        )
        yield "balance", np.abs(leaving - arriving) <= TOLERANCE * max(leaving.max(initial=0.0), 1.0)
    yield "fleet", _at_most(ledger.waiting.sum() + ledger.moving.sum(), plan.fleet)
    yield "charging", _at_most(mode.vehicle.drain_to_charge * ledger.moving, ledger.waiting)
    yield "aprons at open hubs", plan.aprons[~plan.is_open] == 0
    if mode.hubs.aprons:
        yield "parking", plan.aprons.sum() >= plan.fleet
        chance = mode.queue.term.overflow(plan.levels[plan.is_open], plan.aprons[plan.is_open].astype(float))
        yield "overflow", _at_most(chance, mode.hubs.overflow)


def _promises(ledger: Ledger, least_kg: Floats | None) -> Iterator[Check]:
    mode = ledger.setting.mode
    for name, limit in mode.limits.items():
        yield f"limit {name}", _at_most(ledger.measures[limit.per], limit.max)
    if mode.max_lead_time is not None:
        yield "lead time", _at_most(ledger.lead_time, mode.max_lead_time)
    if least_kg is not None:
        carried = np.bincount(ledger.plan.pair, ledger.kg, len(least_kg))
        yield "same pairs", _at_most(least_kg, carried) & ((least_kg > 0) | (carried == 0))
