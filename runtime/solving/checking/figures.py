"""An audited plan as the fields of a result, and a result's plan read back."""

from dataclasses import replace

import numpy as np

from compiler.network import Network
from dsl.geometry import straight_km
from dsl.scenario import Flags, Floats, Indices, Scenario
from runtime.results.result import EmptyTrips, Hub, ModeResult, Route
from runtime.solving.checking.ledger import Ledger


def with_plan(result: ModeResult, ledger: Ledger) -> ModeResult:
    plan, mode = ledger.plan, ledger.setting.mode
    sites, points = ledger.setting.sites.ids, ledger.setting.scenario.points.ids
    listed = np.flatnonzero(plan.levels > 0 if mode.door_to_door else plan.is_open)
    routes = zip(
        ledger.origin, plan.first, plan.last, ledger.destination, ledger.kg, ledger.lead_time, strict=True
    )
    return replace(
        result,
        cost=ledger.cost,
        costs=ledger.costs,
        fleet=plan.fleet,
        hubs=tuple(
            Hub(sites[site], float(plan.levels[site]), int(plan.aprons[site]) if mode.hubs.aprons else None)
            for site in listed
        ),
        routes=tuple(
            Route(points[origin], sites[first], sites[last], points[destination], float(kg), float(minutes))
            for origin, first, last, destination, kg, minutes in routes
        ),
        repositioning=tuple(
            EmptyTrips(sites[start], sites[end], float(trips))
            for start, end, trips in zip(plan.empty_from, plan.empty_to, plan.empty_trips, strict=True)
        ),
        metrics=_metrics(ledger),
        measures=ledger.measures,
    )


def _metrics(ledger: Ledger) -> dict[str, float | None]:
    plan, scenario, measures = ledger.plan, ledger.setting.scenario, ledger.measures
    points, senders = scenario.points, np.unique(plan.first)
    distance = straight_km(
        points.coordinates[ledger.origin], points.coordinates[ledger.destination], points.geographic
    )

    def ratio(part: float, whole: float) -> float | None:
        return float(part / whole) if whole else None

    def by_kg(values: Floats) -> float | None:
        return ratio((ledger.kg * values).sum(), measures["kg"])

    return {
        "served_kg_per_day": measures["kg"],
        "market_share": ratio(measures["kg"], scenario.demand.kg_per_day.sum()),
        "cost_per_kg": ratio(ledger.cost, measures["kg"]),
        "lead_time_min": by_kg(ledger.lead_time),
        "collection_min": by_kg(ledger.collection.minutes),
        "waiting_min": by_kg(ledger.pooling_wait),
        "trunk_min": by_kg(ledger.trunk.minutes),
        "distribution_min": by_kg(ledger.distribution.minutes),
        "mean_distance_km": by_kg(distance),
        "hubs": int(measures["hub"]),
        "mean_service_level": ratio(plan.levels[senders].sum(), len(senders)),
        "utilisation": ratio(ledger.moving.sum(), plan.fleet),
        "empty_share": ratio(plan.empty_trips.sum(), measures["trip"]),
        "loaded_trips_per_day": float(ledger.loaded_trips.sum()),
        "empty_trips_per_day": float(plan.empty_trips.sum()),
    }


def saved_hubs(network: Network, saved: ModeResult) -> tuple[Flags, Indices, Floats]:
    """Which of the network's sites a result opens, with their aprons and levels. Other hubs are left out."""
    position = {site: index for index, site in enumerate(network.sites.ids)}
    is_open, aprons, levels = (
        np.zeros(network.size, dtype=bool),
        np.zeros(network.size, dtype=np.intp),
        np.zeros(network.size),
    )
    for hub in saved.hubs:
        if hub.id in position:
            site = position[hub.id]
            is_open[site], aprons[site], levels[site] = True, hub.aprons or 0, hub.service_level
    return is_open, aprons, levels


def carried_by_pair(scenario: Scenario, saved: ModeResult) -> Floats:
    ids, demand = scenario.points.ids, scenario.demand
    carried = {(route.origin, route.destination): route.kg_per_day for route in saved.routes}
    pairs = zip(demand.origin, demand.destination, strict=True)
    return np.array([carried.get((ids[origin], ids[destination]), 0.0) for origin, destination in pairs])
