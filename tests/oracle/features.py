"""What a random scenario and its best plan have, so that a test can show that its seeds leave nothing out."""

import numpy as np

from tests.oracle.physics import Ground
from tests.oracle.tiny import MEASURES, MODE, QUEUES


def carries(best):
    return any(level > 1e-3 for levels in best.levels for level in levels.values())


def of_the_paper(scenario):
    mode = scenario.modes[MODE]
    return {
        "door to door": mode.door_to_door,
        "aprons": mode.hubs.aprons,
        "max_aprons": mode.hubs.aprons and np.isfinite(scenario.sites.max_aprons).any(),
        "charging": mode.vehicle.drain_to_charge,
        "range": mode.vehicle.range < np.inf,
        "forced site": mode.access and scenario.sites.forced_open.any(),
        "forbidden leg": any(leg.km == np.inf for leg in mode.vehicle.distances.values()),
        "cost column": any(term.column for term in mode.costs.values()),
        "zero rate": any(not term.rate and not term.column for term in mode.costs.values()),
        "same-hub routes": mode.hubs.same_hub_routes,
        "repositioning": mode.repositioning,
        "pair within a point": (scenario.demand.origin == scenario.demand.destination).any(),
        "share of 0": scenario.market_share == 0,
        "share of 1": scenario.market_share == 1,
        "limit": mode.limits,
        "lead time": mode.max_lead_time,
        "mean parcel's lead time": mode.max_lead_time and scenario.pooling_wait == "mean_parcel",
        "lon and lat": scenario.points.geographic,
        "highs": scenario.solve.solver == "highs",
        **{queue.model: mode.queue.model == queue.model for queue in QUEUES},
        **{f"cost per {per}": per in mode.costs and mode.costs[per].rate for per in MEASURES},
    }


def of_the_extensions(scenario):
    mode, fallback = scenario.modes[MODE], scenario.fallback
    limits, fares = mode.limits.values(), fallback.costs.values() if fallback else ()
    return {
        "door to door": mode.door_to_door,
        "aprons": mode.hubs.aprons,
        "lead time": mode.max_lead_time,
        "highs": scenario.solve.solver == "highs",
        "G/G/1": mode.queue.model == "G/G/1",
        "charging margin": mode.vehicle.drain_to_charge and mode.queue.charging_margin != 1,
        "pay by the hour": "vehicle_hour" in mode.costs,
        "cost on a named measure": "own" in mode.costs,
        "limit on a named measure": any(limit.per == "own" for limit in limits),
        "daily limit at each hub": any(limit.each and limit.max < np.inf for limit in limits),
        "hourly limit at each hub": any(limit.each and limit.max_per_hour < np.inf for limit in limits),
        "hourly limit in all": any(not limit.each and limit.max_per_hour < np.inf for limit in limits),
        "limit by column": any(limit.max_column or limit.max_per_hour_column for limit in limits),
        "price": any(term.price for term in mode.costs.values()),
        "price by column": any(term.price_column for term in mode.costs.values()),
        "payback with interest": fallback
        and scenario.discount_rate
        and any(t.life for t in mode.costs.values()),
        "fallback by the kg": any(term.per == "kg" for term in fares),
        "fallback by the km": any(term.per == "kg_km" for term in fares),
        "fallback by column": any(term.column for term in fares),
        "fallback and share": fallback and scenario.market_share,
        "no fallback": not fallback,
    }


def of_the_days(scenario):
    periods, forecasts = scenario.periods.values(), scenario.forecasts.values()
    situations = Ground(scenario, MODE).situations
    return of_the_extensions(scenario) | {
        "periods by share": any(period.share for period in periods),
        "periods by pair": scenario.demand.kg_by_period is not None,
        "a period's own share": any(period.market_share for period in periods),
        "past midnight": any(period.end < period.start for period in periods),
        "periods and forecasts": len(periods) > 1 and forecasts,
        "scaled forecast": any(forecast.demand_scale != 1 for forecast in forecasts),
        "a forecast's own demand": any(forecast.demand for forecast in forecasts),
        "a pair in a forecast alone": not scenario.demand.kg_per_day.all(),
        "grounded": any(situation.grounded for situation in situations),
        "a situation without demand": any(not any(situation.demand.values()) for situation in situations),
    }


def of_the_zones(scenario):
    ground, mode, fallback = Ground(scenario, MODE), scenario.modes[MODE], scenario.fallback
    return {
        "door to door": mode.door_to_door,
        "a site in a zone": any(map(ground.barred, ground.sites)),
        "a table beside zones": mode.vehicle.distances,
        "detour": mode.vehicle.detour > 1,
        "the courier's zones": mode.access and mode.access.vehicle.avoid,
        "the fallback's zones": fallback
        and fallback.vehicle.avoid
        and any(term.per == "kg_km" for term in fallback.costs.values()),
    }
