"""Tiny synthetic scenarios that go beyond the paper's model. Each addition has dice of its own."""

import math
import random
from dataclasses import replace

import numpy as np

from dsl.geography.zones import AvoidedZones
from dsl.measures import measure_from
from dsl.scenario import CostTerm, Fallback, Forecast, Limit, Period, Queue, TableLeg, Vehicle
from dsl.scenario.geography import Area
from tests.oracle.physics import Ground
from tests.oracle.tiny import MODE, USUAL_LIMIT, USUAL_RATE, tiny, with_follower, with_mode

_RATE = USUAL_RATE | {"vehicle_hour": 7}
_LIMIT = USUAL_LIMIT | {"vehicle_hour": 90}
_AT_NO_HUB = {"vehicle", "vehicle_hour"}


def extended(seed, **sizes):
    """Steady demand, with named measures, hub limits, G/G/1, prices and a fallback."""
    scenario = with_terms(with_queue(tiny(seed, **sizes), seed), seed)
    scenario = with_prices(with_fallback(scenario, seed), seed)
    # Under the added limits, the share as it was drawn would leave most scenarios without a plan.
    return replace(scenario, name=f"extended {seed}", market_share=0.6 * scenario.market_share)


def unsteady(seed):
    """The same with periods, forecasts or both. The global solver's time grows fast with their number."""
    dice = random.Random(f"days {seed}")
    periods, forecasts = dice.choice([(2, 0), (2, 0), (3, 0), (0, 2), (0, 2), (0, 3), (2, 2), (1, 2)])
    few = max(periods, 1) * max(forecasts, 1) == 2
    scenario = extended(seed, sites=(3, 4 if few else 3), pairs=(2, 4 if few else 3))
    scenario = _with_periods(scenario, dice, periods) if periods else scenario
    scenario = _with_forecasts(scenario, dice, forecasts) if forecasts else scenario
    return replace(scenario, name=f"unsteady {seed}")


def zoned(seed):
    """The same as `extended`, in a plane where the trunk vehicle keeps out of boxes, and others may too."""
    dice, scenario = random.Random(f"zones {seed}"), extended(seed)
    points, sites, fallback, mode = scenario.points, scenario.sites, scenario.fallback, scenario.modes[MODE]
    if points.geographic:
        points, sites = (
            replace(one, coordinates=(one.coordinates - (114, 22.5)) * (103, 111), geographic=False)
            for one in (points, sites)
        )
    access = mode.access
    if access and dice.random() < 0.4:
        access = replace(access, vehicle=replace(access.vehicle, avoid=_zones(dice, 1)))
    if fallback and not (zones := _zones(dice, 1)).hold(points.coordinates).any():
        fallback = replace(fallback, vehicle=replace(fallback.vehicle, avoid=zones))
    scenario = replace(scenario, name=f"zoned {seed}", points=points, sites=sites, fallback=fallback)
    scenario = with_mode(scenario, vehicle=replace(mode.vehicle, avoid=_zones(dice, 2)), access=access)
    # A spec may not force a site open inside a zone.
    outside = [not Ground(scenario, MODE).barred(site) for site in sites.ids]
    return replace(scenario, sites=replace(sites, forced_open=sites.forced_open & outside))


def _zones(dice, count):
    areas = []
    for _ in range(count):
        corner, sides = (dice.uniform(1, 10), dice.uniform(0, 6)), (dice.uniform(1, 3), dice.uniform(2, 5))
        areas.append(Area(None, (corner + np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]) * sides,)))
    return AvoidedZones(tuple(areas), None)


def with_extended_follower(scenario, seed):
    return with_terms(with_queue(with_follower(scenario, seed), seed, "follower"), seed, "follower")


def with_queue(scenario, seed, name=MODE):
    dice, queue = random.Random(f"queue {name} {seed}"), scenario.modes[name].queue
    if dice.random() < 0.3:
        queue = Queue(
            "G/G/1", max_level=min(queue.max_level, 0.99), variability=dice.choice([0.05, 0.4, 1.8])
        )
    if dice.random() < 0.3:
        queue = replace(queue, charging_margin=dice.choice([0.6, 1.5]))
    return with_mode(scenario, name, queue=queue)


def with_terms(scenario, seed, name=MODE):
    """Adds pay by the hour, a named measure, and limits by the hour and at each hub."""
    dice, mode = random.Random(f"terms {name} {seed}"), scenario.modes[name]
    costs, limits, measures, columns = dict(mode.costs), dict(mode.limits), {}, dict(scenario.sites.columns)
    if dice.random() < 0.4:
        costs["vehicle_hour"] = CostTerm("vehicle_hour", _RATE["vehicle_hour"] * dice.uniform(0.2, 2))
    parts = {per: {per} for per in _LIMIT}
    choices = [*_LIMIT, "trip", "trip", "kg", "vehicle_hour"]
    if dice.random() < 0.45:
        own = dice.sample(sorted(_LIMIT), dice.randint(1, 3))
        # Each part is weighted so that the sum is usually about 100.
        formula = " + ".join(f"{100 / len(own) / _LIMIT[per]:.3g} * {per}" for per in own)
        measures["own"], parts["own"] = measure_from(formula), set(own)
        choices += ["own"] * 12
        if dice.random() < 0.6:
            costs["own"] = CostTerm("own", dice.uniform(1, 8))
    for n in range(dice.choice([0, 1, 1, 2])):
        per = dice.choice(choices)
        at_hubs = not parts[per] & _AT_NO_HUB and dice.random() < 0.65
        limit = Limit(per, each="hub" if at_hubs else None)
        for key in dice.choice([["max"], ["max_per_hour"], ["max_per_hour"], ["max", "max_per_hour"]]):
            usual = _LIMIT.get(per, 100) * (0.45 if at_hubs else 1) / (1 if key == "max" else 10)
            if at_hubs and not mode.door_to_door and dice.random() < 0.4:
                column = f"{name} {key} {n}"
                columns[column] = usual * np.array(
                    [dice.choice([0, 0.4, 1, 1.5, math.inf]) for _ in scenario.sites.ids]
                )
                limit = replace(limit, **{f"{key}_column": column})
            else:
                limit = replace(limit, **{key: round(usual * dice.uniform(0.3, 1.5), 2)})
        limits[f"cap {n}"] = limit
    scenario = replace(scenario, sites=replace(scenario.sites, columns=columns))
    return with_mode(scenario, name, costs=costs, limits=limits, measures=measures)


def with_fallback(scenario, seed):
    """From one so cheap that nothing is built, to one so dear that every level is at its cap."""
    dice, demand = random.Random(f"fallback {seed}"), scenario.demand
    if dice.random() < 0.45:
        return scenario
    table = {}
    if dice.random() < 0.3:
        start, end = (scenario.points.ids[point] for point in (demand.origin[0], demand.destination[0]))
        table = (
            {(start, end): TableLeg(km := dice.uniform(1, 18)), (end, start): TableLeg(km)}
            if start != end
            else {}
        )
    vehicle = Vehicle(
        "taxi", 30.0, detour=dice.choice([1.0, 1.4]), range=dice.choice([5.0, math.inf]), distances=table
    )
    usual = dice.choice([0.5, 3, 6, 6, 12, 12, 60])  # for a kg
    terms = {
        "rides": CostTerm("kg_km", usual / 7 * dice.uniform(0.5, 1.5)),
        "base": CostTerm("kg", usual * dice.uniform(0.5, 1.5)),
        "margin": CostTerm("kg", column="rate"),
        "tariff": CostTerm("kg_km", column="rate_by_km"),
    }
    rates = usual * np.array([dice.choice([0, 0.5, 1, 2]) for _ in demand.origin])
    return replace(
        scenario,
        demand=replace(demand, columns={"rate": rates, "rate_by_km": rates[::-1] / 7}),
        fallback=Fallback(vehicle, dict(dice.sample(sorted(terms.items()), dice.choice([1, 1, 2])))),
        market_share=scenario.market_share if dice.random() < 0.3 else 0.0,
    )


def with_prices(scenario, seed):
    """Buys some of what was rented, at the price that gives the same daily rate."""
    dice = random.Random(f"prices {seed}")
    interest, costs, columns = (
        dice.choice([0.0, 0.08]),
        dict(scenario.modes[MODE].costs),
        dict(scenario.sites.columns),
    )
    for label, term in costs.items():
        if term.per in ("vehicle", "hub", "apron") and dice.random() < 0.5:
            life = dice.choice([3, 10])
            days = 365 * sum((1 + interest) ** -year for year in range(1, life + 1))
            if term.column:
                columns[f"{label} price"] = days * columns[term.column]
                costs[label] = replace(term, life=life, price_column=f"{label} price")
            else:
                costs[label] = replace(term, life=life, price=days * term.rate)
    scenario = replace(scenario, discount_rate=interest, sites=replace(scenario.sites, columns=columns))
    return with_mode(scenario, costs=costs)


def _parts_of_one(dice, count, zeros=0.0):
    weights = [0.0 if n and dice.random() < zeros else dice.uniform(0.15, 1) for n in range(count)]
    dice.shuffle(weights)
    return np.array(weights) / sum(weights)


def _with_periods(scenario, dice, count):
    """They may have breaks between them and pass midnight. Without shares, each pair has its own peak."""
    by_pair, start, periods = dice.random() < 0.4, 60 * dice.choice([7, 20]), {}
    for n, share in enumerate(_parts_of_one(dice, count, zeros=0.08).tolist()):
        end = start + 30 * dice.randint(3, 12)
        own = round(dice.uniform(0.1, 0.6), 2) if dice.random() < 0.25 else 0.0
        periods[f"period {n}"] = Period(
            f"period {n}", start % 1440, end % 1440, None if by_pair else share, own
        )
        start = end + dice.choice([0, 0, 60])
    scenario = replace(
        scenario, periods=periods, operating_hours=sum(period.hours for period in periods.values())
    )
    return replace(scenario, demand=_with_kg(scenario, dice, scenario.demand.kg_per_day))


def _with_kg(scenario, dice, kg):
    """The demand with these kg a day, divided among the periods where those have no shares."""
    if all(period.share is not None for period in scenario.periods.values()):
        return replace(scenario.demand, kg_per_day=kg)
    by_period = np.transpose([one * _parts_of_one(dice, len(scenario.periods), zeros=0.4) for one in kg])
    return replace(scenario.demand, kg_per_day=by_period.sum(axis=0), kg_by_period=by_period)


def _with_forecasts(scenario, dice, count):
    kg, forecasts = scenario.demand.kg_per_day, {}
    for n, probability in enumerate(_parts_of_one(dice, count).tolist()):
        forecast = Forecast(f"forecast {n}", probability, dice.choice([1.0, 1.0, 0.5, 2.0]))
        if n and dice.random() < 0.06:
            forecast = replace(forecast, demand_scale=0.0)
        if n and dice.random() < 0.35:
            factors = [1.0] + [dice.choice([0, 0.3, 1, 2.5]) for _ in kg[1:]]
            forecast = replace(forecast, demand=_with_kg(scenario, dice, kg * factors))
        if dice.random() < 0.3:
            forecast = replace(
                forecast, grounded=(dice.choice(["trunk", "trunk", "trunk", "courier", "van"]),)
            )
        forecasts[forecast.name] = forecast
    scenario = replace(scenario, forecasts=forecasts)
    if any(forecast.demand for forecast in forecasts.values()) and dice.random() < 0.5:
        # Only a forecast's own table has the first pair.
        scenario = replace(scenario, demand=_with_kg(scenario, dice, kg * (np.arange(len(kg)) > 0)))
    return scenario
