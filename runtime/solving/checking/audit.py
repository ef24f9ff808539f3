"""Re-checks a plan against every rule of the exact model, with the true `L(ρ)`."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from dsl.geometry import ruled_out
from dsl.measures import Activity
from dsl.scenario import Floats, Limit
from runtime.solving.checking.ledger import Ledger

# Relative. It allows for rounding in a solver's solution, and for nothing that a planner could notice.
TOLERANCE = 1e-7

Check = tuple[str, ArrayLike]  # a rule, and whether it holds at each place


def broken_rules(ledger: Ledger, least_kg: Floats | None = None, *, given_hubs: bool = False) -> list[str]:
    """Names the rules that the plan breaks. Given hubs and aprons are not held to the spec's choices."""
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
    yield "sites outside zones", ~plan.is_open[ruled_out(mode, sites)]
    yield "apron counts", np.isin(plan.aprons[plan.is_open], mode.hubs.aprons or [0])
    yield "apron limits", plan.aprons <= sites.max_aprons


def _routes(ledger: Ledger) -> Iterator[Check]:
    plan, mode = ledger.plan, ledger.setting.mode
    yield "one route a pair", len(np.unique(plan.pair)) == len(plan.pair)
    yield (
        "open hubs",
        plan.is_open[np.concatenate([plan.first, plan.last, ledger.empty_from, ledger.empty_to])],
    )
    legs = (ledger.collection, ledger.trunk, ledger.distribution, ledger.empty)
    yield "range", np.isfinite(np.concatenate([leg.km for leg in legs]))
    yield "distinct hubs", (mode.hubs.same_hub_routes and not mode.door_to_door) or plan.first != plan.last
    yield "level", (ledger.levels >= 0) & (ledger.levels <= mode.queue.max_level * plan.is_open)
    in_one_situation = plan.empty_to // len(plan.is_open) == ledger.empty_situation
    yield "empty trips", (plan.empty_trips >= 0) & (plan.empty_from != plan.empty_to) & in_one_situation


def _operations(ledger: Ledger) -> Iterator[Check]:
    plan, mode = ledger.plan, ledger.setting.mode
    if mode.repositioning:
        leaving = ledger.flows[Activity.LOADED_TRIP] + ledger.flows[Activity.EMPTY_TRIP]
        arriving = ledger.at_hubs(plan.last, ledger.loaded_trips) + ledger.at_stations(
            plan.empty_to, plan.empty_trips
        )
        yield "balance", np.abs(leaving - arriving) <= TOLERANCE * max(leaving.max(initial=0.0), 1.0)
    yield (
        "fleet",
        _at_most((ledger.waiting + ledger.moving).sum(axis=1), plan.on_duty) & (plan.on_duty <= plan.fleet),
    )
    yield "charging", _at_most(mode.drain * ledger.moving, ledger.waiting)
    yield "aprons at open hubs", plan.aprons[~plan.is_open] == 0
    if mode.hubs.aprons:
        yield "parking", plan.aprons.sum() >= plan.fleet
        chance = mode.queue.term.overflow(
            ledger.levels[:, plan.is_open], plan.aprons[plan.is_open].astype(float)
        )
        yield "overflow", _at_most(chance, mode.hubs.overflow)


def _promises(ledger: Ledger, least_kg: Floats | None) -> Iterator[Check]:
    setting, scenario, mode = ledger.setting, ledger.setting.scenario, ledger.setting.mode
    offered, carried = (
        setting.demand.sum(axis=1) * ~setting.is_grounded,
        ledger.flows[Activity.KG].sum(axis=1),
    )
    yield "grounded", ~setting.is_grounded[np.append(ledger.situation, ledger.empty_situation)]
    yield (
        "market share",
        [_at_most(scenario.market_share * day @ offered, day @ carried) for day in setting.days],
    )
    yield "period's share", _at_most([one.market_share for one in scenario.situations] * offered, carried)
    for name, limit in mode.limits.items():
        yield f"limit {name}", all(_keeps(ledger, limit))
    if mode.max_lead_time is not None:
        yield "lead time", _at_most(ledger.lead_time, mode.max_lead_time)
    if least_kg is not None:
        by_pair = np.bincount(ledger.plan.pair, ledger.kg, len(least_kg))
        yield "same pairs", _at_most(least_kg, by_pair) & ((least_kg > 0) | (by_pair == 0))


def _keeps(ledger: Ledger, limit: Limit) -> Iterator[bool]:
    """Says whether the limit holds over each forecast's day, and then in each period."""
    setting = ledger.setting
    a_day, an_hour = limit.caps(setting.scenario.sites)
    stretches = [(day, a_day) for day in setting.days]
    stretches += [(period, an_hour * (period @ setting.hours)) for period in np.eye(len(setting.hours))]
    for weights, cap in stretches:
        amounts = ledger.by_hub(weights) if limit.each else ledger.activities(weights)
        yield bool(_at_most(setting.mode.all_measures[limit.per].of(amounts), cap).all())
