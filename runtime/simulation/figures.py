"""From daily flows to the figures that are reported, whether the flows are planned, exact or simulated."""

from typing import NamedTuple

import numpy as np

from dsl.scenario import Floats
from runtime.results.analysis.lead_times import TWO_HOURS
from runtime.simulation.circuit import NO_PIECE, Circuit

ROUNDING = 1e-6  # relative: how far a plan may be past a cap that it keeps


class Flows(NamedTuple):
    """Means over a day. NaN stands for a mean of nothing, here and in the figures."""

    demand: float  # kg offered, over all selected pairs
    loaded: Floats  # trips on each leg
    empty: Floats
    level: Floats  # of each hub
    stocked: Floats  # the share of time in which each hub has a vehicle
    overflow: Floats  # the share of time in which it has more vehicles than aprons


class LeadTimes(NamedTuple):
    median: float
    p90: float
    within_two_hours: float


def steady_flows(circuit: Circuit, throughput: Floats, overflow: Floats) -> Flows:
    """The flows if each hub makes `throughput` times its planned trips."""
    level = circuit.hubs.level * throughput
    at_start = throughput[circuit.legs.start]
    loaded, empty = circuit.legs.loaded * at_start, circuit.legs.empty * at_start
    return Flows(circuit.total_demand, loaded, empty, level, level, overflow)


def ratio(top: Floats | float, bottom: Floats | float) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(np.greater(bottom, 0), np.divide(top, bottom), np.nan)


def route_kg(circuit: Circuit, flows: Flows) -> Floats:
    """A leg's kg go to its routes by their demand. A same-hub route is served while its hub has a vehicle."""
    routes = circuit.routes
    taken = ratio(flows.loaded, circuit.loaded_requests)[routes.leg]
    return routes.demand * np.where(routes.on_trunk, taken, _or_planned(circuit, flows.stocked)[routes.hub])


def share_carried(circuit: Circuit, flows: Flows) -> float:
    return float(ratio(route_kg(circuit, flows).sum(), flows.demand))


def measures(circuit: Circuit, flows: Flows, fleet: int) -> dict[str, float]:
    """The daily measures that costs multiply and limits cap, but for hubs and aprons."""
    kg = route_kg(circuit, flows)
    loaded_km, empty_km = float(flows.loaded @ circuit.legs.km), float(flows.empty @ circuit.legs.km)
    collection = float(kg @ circuit.routes.collection_km)
    distribution = float(kg @ circuit.routes.distribution_km)
    return {
        "vehicle": fleet,
        "trip": float(flows.loaded.sum() + flows.empty.sum()),
        "loaded_km": loaded_km,
        "empty_km": empty_km,
        "vehicle_km": loaded_km + empty_km,
        "kg": float(kg.sum()),
        "trunk_kg_km": loaded_km * circuit.pooling,
        "collection_kg_km": collection,
        "distribution_kg_km": distribution,
        "access_kg_km": collection + distribution,
    }


def hub_figures(circuit: Circuit, flows: Flows) -> dict[str, Floats]:
    """A hub with neither trips nor parcels has no level to speak of."""
    in_use = circuit.hubs.piece != NO_PIECE
    in_use[circuit.routes.hub] = True
    return {
        "service_level": np.where(in_use, _or_planned(circuit, flows.level), np.nan),
        "apron_overflow": np.where(np.isfinite(circuit.hubs.aprons), flows.overflow, np.nan),
    }


def network_figures(
    circuit: Circuit, flows: Flows, fleet: int, waits: Floats | None = None, spread: LeadTimes | None = None
) -> dict[str, float]:
    """Without each leg's measured mean wait and the spread of lead times, the plan's formula gives them."""
    routes, kg = circuit.routes, route_kg(circuit, flows)
    if waits is None:
        waits = ratio(circuit.waiting_kg * circuit.minutes_a_day, flows.loaded * circuit.pooling)
    wait = np.where(routes.on_trunk & (kg > 0), waits[routes.leg], 0.0)
    lead_time = routes.travel_minutes + wait
    spread = spread or lead_time_spread(lead_time, kg)
    amounts = measures(circuit, flows, fleet)
    cost = circuit.fixed_cost + sum(rate * amounts[measure] for measure, rate in circuit.rates.items())
    of_hubs = hub_figures(circuit, flows)
    levels = of_hubs["service_level"][np.unique(routes.hub)]
    figures = {
        "market_share": share_carried(circuit, flows),
        "served_kg_per_day": kg.sum(),
        "mean_service_level": ratio(np.nansum(levels), float(np.isfinite(levels).sum())),
        "lead_time_min": ratio(kg @ lead_time, kg.sum()),
        "lead_time_median_min": spread.median,
        "lead_time_p90_min": spread.p90,
        "slowest_route_min": np.fmax.reduce(np.where(kg > 0, lead_time, np.nan)),
        "within_two_hours": spread.within_two_hours,
        "waiting_min": ratio(kg @ wait, kg.sum()),
        "apron_overflow": np.fmax.reduce(of_hubs["apron_overflow"]),
        "cost": cost,
        "cost_per_kg": ratio(cost, kg.sum()),
    }
    return {key: float(value) for key, value in figures.items()}


def lead_time_spread(minutes: Floats, kg: Floats) -> LeadTimes:
    if not kg.sum() > 0:
        return LeadTimes(np.nan, np.nan, np.nan)
    median, p90 = np.quantile(minutes, [0.5, 0.9], weights=kg, method="inverted_cdf")
    in_time = minutes <= TWO_HOURS * (1 + ROUNDING)
    return LeadTimes(float(median), float(p90), float(kg[in_time].sum() / kg.sum()))


def _or_planned(circuit: Circuit, levels: Floats) -> Floats:
    """A hub without trips is outside the closed network, and nothing there can move its planned level."""
    return np.where(circuit.hubs.piece == NO_PIECE, circuit.hubs.level, levels)
