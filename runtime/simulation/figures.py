"""Turns the tally of a mean day into the figures that are reported. NaN stands for a mean of nothing."""

import numpy as np

from dsl.arrays import Floats
from dsl.measures import Activity
from runtime.results.analysis.lead_times import TWO_HOURS
from runtime.simulation.operation import Operation
from runtime.simulation.records import LOST_TO_CHARGE
from runtime.simulation.tally import Tally, ratio

ROUNDING = 1e-6  # how far a plan may be past a cap that it keeps, as a share of the cap

# The histogram of lead times has bins 0.3% wide from a minute to months, and one of them ends at two hours.
LEAD_TIME_EDGES = np.append(0.0, TWO_HOURS * (1 + ROUNDING) * 1.003 ** np.arange(-1600, 2400))


def count_activities(operation: Operation, tally: Tally) -> dict[Activity, Floats | float]:
    """Counts each activity at each hub, apart from the fleet's, which belong to no hub."""
    layout = operation.layout
    legs, routes, aprons = layout.legs, layout.routes, layout.hubs.aprons
    return {
        Activity.VEHICLE: operation.fleet,
        Activity.VEHICLE_HOUR: tally.vehicle_minutes / 60,
        Activity.HUB: np.full(len(aprons), float(not operation.mode.door_to_door)),
        Activity.APRON: np.where(np.isfinite(aprons), aprons, 0.0),
        Activity.KG: layout.by_first_hub(tally.kg),
        Activity.TRUNK_KG_KM: layout.by_hub(tally.loaded * legs.km) * layout.pooling,
        Activity.COLLECTION_KG_KM: layout.by_first_hub(tally.kg * routes.collection_km),
        Activity.DISTRIBUTION_KG_KM: layout.by_first_hub(tally.kg * routes.distribution_km),
        Activity.LOADED_TRIP: layout.by_hub(tally.loaded),
        Activity.LOADED_KM: layout.by_hub(tally.loaded * legs.km),
        Activity.LOADED_MINUTE: layout.by_hub(tally.loaded * legs.minutes),
        Activity.EMPTY_TRIP: layout.by_hub(tally.empty),
        Activity.EMPTY_KM: layout.by_hub(tally.empty * legs.km),
        Activity.EMPTY_MINUTE: layout.by_hub(tally.empty * legs.minutes),
    }


def hub_figures(operation: Operation, tally: Tally) -> dict[str, Floats]:
    """A hub's level is the share of its batches that find a vehicle, or else of the time that it has one."""
    layout, mode, activities = operation.layout, operation.mode, count_activities(operation, tally)
    has_aprons = np.isfinite(layout.hubs.aprons)
    requested, left = layout.by_hub(tally.requested), layout.by_hub(tally.loaded)
    limited = {label: mode.all_measures[limit.per] for label, limit in mode.limits.items() if limit.each}
    return {
        "service_level": np.where(requested > 0, ratio(left, requested), ratio(tally.stocked, tally.in_use)),
        "apron_overflow": np.where(has_aprons, tally.overflowing / tally.minutes, np.nan),
        **{f"limits.{label}": measure.of(activities) for label, measure in limited.items()},
    }


def network_figures(operation: Operation, tally: Tally) -> dict[str, float]:
    layout, mode, kg = operation.layout, operation.mode, tally.kg.sum()
    lead_time = layout.routes.travel_minutes + ratio(tally.waited, tally.kg, 0.0)
    of_hubs, activities = hub_figures(operation, tally), count_activities(operation, tally)
    sends = layout.by_hub(tally.requested) + layout.by_first_hub(tally.kg) > 0
    totals = {activity: np.sum(amount) for activity, amount in activities.items()}
    cost = _cost(operation, activities, totals)
    limited = {label: mode.all_measures[limit.per] for label, limit in mode.limits.items() if not limit.each}
    figures = {
        "market_share": ratio(kg, tally.demand),
        "served_kg_per_day": kg,
        "mean_service_level": ratio(of_hubs["service_level"][sends].sum(), sends.sum()),
        "lead_time_min": ratio(tally.kg @ lead_time, kg),
        **_spread(tally, lead_time),
        "slowest_route_min": np.fmax.reduce(np.where(tally.kg > 0, lead_time, np.nan)),
        "waiting_min": ratio(tally.waited.sum(), kg),
        "apron_overflow": np.fmax.reduce(of_hubs["apron_overflow"]),
        **dict(zip(LOST_TO_CHARGE, np.broadcast_to(tally.lost_to_charge, 2), strict=True)),
        "cost": cost + tally.fallback_cost,
        "network_cost": cost,
        "fallback_cost": tally.fallback_cost,
        "cost_per_kg": ratio(cost, kg),
        **{f"measures.{name}": measure.of(totals) for name, measure in mode.measures.items()},
        **{f"limits.{label}": measure.of(totals) for label, measure in limited.items()},
    }
    return {key: float(value) for key, value in figures.items()}


def _cost(operation: Operation, activities: dict[Activity, Floats | float], totals: dict) -> float:
    mode, cost = operation.mode, 0.0
    for term in mode.costs.values():
        measure = mode.all_measures[term.per]
        if term.column is None or mode.door_to_door:
            cost += term.rate * measure.of(totals)
        else:
            rates = operation.scenario.sites.columns[term.column][operation.layout.hubs.place]
            cost += rates @ measure.of(activities)
    return cost


def _spread(tally: Tally, lead_time: Floats) -> dict[str, Floats]:
    """Takes the spread of lead times from single parcels if any were followed, or else from routes' means."""
    if not tally.kg.sum() > 0:
        median = p90 = in_time = np.array(np.nan)
    elif np.any(tally.kg_by_lead_time):
        arrived = np.append(0.0, np.cumsum(tally.kg_by_lead_time)) / np.sum(tally.kg_by_lead_time)
        median, p90 = np.interp([0.5, 0.9], arrived, LEAD_TIME_EDGES)
        in_time = np.interp([TWO_HOURS * (1 + ROUNDING)], LEAD_TIME_EDGES, arrived)[0]
    else:
        median, p90 = np.quantile(lead_time, [0.5, 0.9], weights=tally.kg, method="inverted_cdf")
        in_time = tally.kg[lead_time <= TWO_HOURS * (1 + ROUNDING)].sum() / tally.kg.sum()
    return {"lead_time_median_min": median, "lead_time_p90_min": p90, "within_two_hours": in_time}
