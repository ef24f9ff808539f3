"""An audited plan as the fields of a result, and a result's plan read back."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from compiler.network import Network
from dsl.geometry import straight_km
from dsl.measures import Activity
from dsl.scenario import Flags, Floats, Indices, Scenario
from runtime.results.analysis.parcel_times import parcel_times
from runtime.results.result import EmptyTrips, Hub, ModeResult, Route, SituationResult
from runtime.solving.checking.ledger import Ledger

Part = TypeVar("Part", ModeResult, SituationResult)


def with_plan(result: ModeResult, ledger: Ledger) -> ModeResult:
    scenario, expected_day = ledger.setting.scenario, ledger.setting.probability
    alone = np.eye(len(scenario.situations)) if scenario.periods or scenario.forecasts else ()
    planned = replace(
        result,
        cost=ledger.cost,
        costs=_costs(ledger, expected_day),
        fleet=ledger.plan.fleet,
        situations=tuple(_situation(ledger, weights) for weights in alone),
        **_operation(ledger, expected_day),
    )
    planned = _with_parcel_lead_time(planned, ledger)
    return replace(planned, metrics={**planned.metrics, **_investment(ledger, planned)})


def _situation(ledger: Ledger, weights: Floats) -> SituationResult:
    number = int(weights.argmax())
    given, cost = ledger.setting.scenario.situations[number], sum(_costs(ledger, weights).values(), 0.0)
    names, on_duty = (given.period, given.forecast), int(ledger.plan.on_duty[number])
    found = SituationResult(
        *names, given.probability, given.hours, cost, on_duty, **_operation(ledger, weights)
    )
    return _with_parcel_lead_time(found, ledger)


def _operation(ledger: Ledger, weights: Floats) -> dict[str, Any]:
    """Gives the fields that the expected day and a single situation both have."""
    return {
        "hubs": _hubs(ledger, weights),
        "routes": _routes(ledger, weights),
        "repositioning": _repositioning(ledger, weights),
        "metrics": _metrics(ledger, weights) | _against_fallback(ledger, weights),
        "measures": ledger.measures(weights),
    }


def _with_parcel_lead_time(part: Part, ledger: Ledger) -> Part:
    minutes = parcel_times(ledger.setting.scenario, ledger.setting.mode, part).mean
    return replace(part, metrics={**part.metrics, "parcel_lead_time_min": minutes})


def _costs(ledger: Ledger, weights: Floats) -> dict[str, float]:
    by_fallback = ledger.fallback_costs(weights)
    return ledger.costs(weights) | {f"fallback.{label}": cost for label, cost in by_fallback.items()}


def _against_fallback(ledger: Ledger, weights: Floats) -> dict[str, float]:
    setting = ledger.setting
    if setting.scenario.fallback is None:
        return {}
    network, fallback = (sum(costs(weights).values(), 0.0) for costs in (ledger.costs, ledger.fallback_costs))
    baseline = sum(float((weights @ setting.demand * rate).sum()) for rate in setting.fallback_rates.values())
    saving = baseline - network - fallback
    return {"network_cost": network, "fallback_cost": fallback, "baseline_cost": baseline, "saving": saving}


def _investment(ledger: Ledger, planned: ModeResult) -> dict[str, float | None]:
    setting, capital, charges = ledger.setting, 0.0, 0.0
    for label, term in setting.mode.costs.items():
        if term.life is not None:
            capital += ledger.priced(term.per, term.prices(setting.scenario.sites), setting.probability)
            charges += planned.costs[label]
    if (saving := planned.metrics.get("saving")) is None:
        return {"capital": capital}
    a_year = 365 * (saving + charges)
    return {"capital": capital, "payback_years": capital / a_year if a_year > 0 else None}


def _levels(ledger: Ledger, weights: Floats) -> Floats:
    """Gives the share that each hub carries of what it is offered, or else its mean level over time."""
    offered = weights[:, None] * ledger.at_hubs(ledger.plan.first, ledger.offered_kg)
    counts = np.where(offered.any(axis=0), offered, (weights * ledger.setting.hours)[:, None])
    return (counts / counts.sum(axis=0) * ledger.levels).sum(axis=0)


def _hubs(ledger: Ledger, weights: Floats) -> tuple[Hub, ...]:
    plan, mode, levels = ledger.plan, ledger.setting.mode, _levels(ledger, weights)
    return tuple(
        Hub(
            ledger.setting.sites.ids[site],
            float(levels[site]),
            int(plan.aprons[site]) if mode.hubs.aprons else None,
        )
        for site in np.flatnonzero(levels > 0 if mode.door_to_door else plan.is_open)
    )


def _routes(ledger: Ledger, weights: Floats) -> tuple[Route, ...]:
    """A route that several situations use is listed once, with its mean lead time."""
    sites, points = ledger.setting.sites.ids, ledger.setting.scenario.points.ids
    places = np.column_stack(
        [ledger.origin, ledger.plan.first, ledger.plan.last, ledger.destination]
    ).tolist()
    totals: dict[tuple[int, ...], tuple[float, float]] = {}
    for route, kg, minutes in zip(
        map(tuple, places),
        (weights[ledger.situation] * ledger.kg).tolist(),
        ledger.lead_time.tolist(),
        strict=True,
    ):
        if kg:
            before, mean = totals.get(route, (0.0, 0.0))
            totals[route] = before + kg, mean + kg / (before + kg) * (minutes - mean)
    return tuple(
        Route(points[origin], sites[first], sites[last], points[destination], *figures)
        for (origin, first, last, destination), figures in totals.items()
    )


def _repositioning(ledger: Ledger, weights: Floats) -> tuple[EmptyTrips, ...]:
    sites = ledger.setting.sites.ids
    legs, leg = np.unique(ledger.empty_from * len(sites) + ledger.empty_to, return_inverse=True)
    totals = np.bincount(leg, weights[ledger.empty_situation] * ledger.plan.empty_trips)
    return tuple(
        EmptyTrips(sites[start], sites[end], float(trips))
        for start, end, trips in zip(*np.divmod(legs, len(sites)), totals, strict=True)
        if trips
    )


def _metrics(ledger: Ledger, weights: Floats) -> dict[str, float | None]:
    plan, setting, done = ledger.plan, ledger.setting, ledger.activities(weights)
    points, kg, hours = (
        setting.scenario.points,
        weights[ledger.situation] * ledger.kg,
        weights * setting.hours,
    )
    distance = straight_km(
        points.coordinates[ledger.origin], points.coordinates[ledger.destination], points.geographic
    )
    senders, carried = np.unique(plan.first[kg > 0]), done[Activity.KG]
    loaded, empty = done[Activity.LOADED_TRIP], done[Activity.EMPTY_TRIP]

    def ratio(part: float, whole: float) -> float | None:
        return float(part / whole) if whole else None

    def by_kg(values: Floats) -> float | None:
        return ratio((kg * values).sum(), carried)

    return {
        "served_kg_per_day": carried,
        "market_share": ratio(carried, weights @ setting.demand.sum(axis=1)),
        "cost_per_kg": ratio(sum(ledger.costs(weights).values()), carried),
        "lead_time_min": by_kg(ledger.lead_time),
        "collection_min": by_kg(ledger.collection.minutes),
        "waiting_min": by_kg(ledger.pooling_wait),
        "trunk_min": by_kg(ledger.trunk.minutes),
        "distribution_min": by_kg(ledger.distribution.minutes),
        "mean_distance_km": by_kg(distance),
        "hubs": 0 if setting.mode.door_to_door else int(plan.is_open.sum()),
        "mean_service_level": ratio(_levels(ledger, weights)[senders].sum(), len(senders)),
        "utilisation": ratio(hours @ ledger.moving.sum(axis=1), hours.sum() * plan.fleet),
        "empty_share": ratio(empty, loaded + empty),
        "loaded_trips_per_day": loaded,
        "empty_trips_per_day": empty,
    }


def saved_hubs(network: Network, saved: ModeResult) -> tuple[Flags, Indices]:
    """Says which of the network's sites a result opens, and with how many aprons. Other hubs are left out."""
    aprons, ids = {hub.id: hub.aprons or 0 for hub in saved.hubs}, network.sites.ids
    return np.array([site in aprons for site in ids]), np.array([aprons.get(site, 0) for site in ids])


def carried_by_pair(scenario: Scenario, saved: ModeResult) -> Floats:
    """Gives the kg of each pair in each situation, in the order of a `Network`."""
    ids, demand = scenario.points.ids, scenario.demand
    pairs = [(ids[origin], ids[end]) for origin, end in zip(demand.origin, demand.destination, strict=True)]
    parts: Sequence[ModeResult | SituationResult] = saved.situations or [saved]
    carried = [
        {(route.origin, route.destination): route.kg_per_day for route in part.routes} for part in parts
    ]
    return np.array([kg.get(pair, 0.0) for kg in carried for pair in pairs])
