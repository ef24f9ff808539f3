"""Small synthetic plans, written down directly, and a Markov chain to check them against."""

import itertools
import math
from dataclasses import replace

import numpy as np

from dsl.stored import scenario_from_dict
from runtime.results.result import EmptyTrips, Hub, ModeResult, Result, Route, SituationResult
from runtime.simulation.api import simulate
from runtime.simulation.from_plan import build_operation
from runtime.simulation.records import Settings

MODE = "mode"
DAY = 720.0
# Vehicles cover a km a minute.
PLACES = {"A": (0, 0), "B": (12, 0), "C": (0, 9), "D": (100, 0), "E": (106, 0), "a": (0, -2), "b": (12, -4)}


def minutes(start, end):
    return math.dist(PLACES[start], PLACES[end])


def result_of(routes, levels, empty=(), *, fleet, pooling=1, aprons=None, vehicle=(), spec=(), **mode):
    """`routes` maps four letters, such as "aABb", to kg of demand a day; `empty` maps two to trips."""
    hubs = {"aprons": sorted(set(aprons.values()))} if aprons else {}
    with_hubs = {"access": {"vehicle": "bike"}, "hubs": hubs | {"same_hub_routes": True}}
    document = {
        "version": 1,
        "name": "test",
        "market_share": 0.1,
        "pooling": pooling,
        "data": {
            "synthetic": True,
            "points": [{"id": place, "x": x, "y": y} for place, (x, y) in PLACES.items()],
            "demand": [
                {"origin": way[0], "destination": way[3], "kg_per_day": kg} for way, kg in routes.items()
            ],
        },
        "vehicles": {"van": {"speed": 60, **dict(vehicle)}, "bike": {"speed": 60}},
        "modes": {
            MODE: {
                "network": "hub_and_spoke",
                "vehicle": "van",
                "costs": {"fleet": {"per": "vehicle", "rate": 10}, "fuel": {"per": "vehicle_km", "rate": 1}},
                **({} if mode.get("network") == "door_to_door" else with_hubs),
                **mode,
            }
        },
        **dict(spec),
    }
    plan = ModeResult(
        status="feasible",
        stop="finished",
        method="auto",
        seconds=0.0,
        cost=1.0,
        fleet=fleet,
        hubs=tuple(Hub(hub, level, aprons and aprons[hub]) for hub, level in levels.items()),
        routes=tuple(Route(*way, kg * levels[way[1]], 0.0) for way, kg in routes.items()),
        repositioning=tuple(EmptyTrips(*leg, trips) for leg, trips in dict(empty).items()),
    )
    return Result(scenario_from_dict(document), {MODE: plan})


def day_of(parts, *, fleet, spec, pooling=1, aprons=None, **options):
    """Each part is a situation's vehicles on duty, and then its routes, levels and empty trips as above.

    The routes' kg are those of the situation's hours. The spec must give the same demand in its own terms.
    """
    routes = {way: 1 for _, ways, *_ in parts for way in ways}
    levels = {hub: 0.5 for _, _, of_hubs, *_ in parts for hub in of_hubs}
    spec = dict(spec)
    demand = spec.pop("demand")
    result = result_of(
        routes | demand, levels, fleet=fleet, pooling=pooling, aprons=aprons, spec=spec, **options
    )
    situations = []
    for (on_duty, *decisions), one in zip(parts, result.scenario.situations, strict=True):
        plan = result_of(*decisions, fleet=1, aprons=aprons).modes[MODE] if decisions[0] else None
        own = (plan.hubs, plan.routes, plan.repositioning) if plan else ((), (), ())
        names = (one.period, one.forecast, one.probability, one.hours)
        situations.append(SituationResult(*names, 0.0, on_duty, *own, {}, {}))
    return replace(result, modes={MODE: replace(result.modes[MODE], situations=tuple(situations))})


def triangle(fleet=4, pooling=1, **options):
    """Three hubs that send both loaded and empty trips. The trips are the same at any pooling."""
    routes = {"aABb": 40 * pooling, "AACC": 20 * pooling, "BBAA": 10 * pooling, "CCBB": 20 * pooling}
    levels, empty = {"A": 0.5, "B": 0.7, "C": 0.3}, {"BA": 19, "CA": 4}
    return result_of(routes, levels, empty, fleet=fleet, pooling=pooling, **options)


def shuttle(level=0.5, kg=60, **options):
    """Two hubs that send each other the same."""
    return result_of({"AABB": kg, "BBAA": kg}, {"A": level, "B": level}, **options)


def operation_of(result):
    return build_operation(result.scenario, result.scenario.modes[MODE], result.modes[MODE])


def simulated(result, **settings):
    return simulate(result, Settings(**{"warm_up_days": 2, **settings}), jobs=1).modes[MODE]


def agrees(interval, value):
    """Within twice the 95% interval's reach, which chance alone exceeds about once in a thousand."""
    return (
        abs(interval.mean - value)
        <= 2 * max(interval.high - interval.mean, interval.mean - interval.low) + 1e-9
    )


def markov_chain(result):
    """For each hub, the chance of 0, 1, 2... waiting vehicles, from the chain's balance equations."""
    plan, pooling = result.modes[MODE], result.scenario.modes[MODE].pooling
    levels = {hub.id: hub.service_level for hub in plan.hubs}
    trips = [(route.from_hub, route.to_hub, route.kg_per_day / pooling) for route in plan.routes]
    trips += [(empty.from_hub, empty.to_hub, empty.trips_per_day) for empty in plan.repositioning]
    # A state lists where the vehicles are: at a hub, or on a leg.
    nodes = [*levels, *{start + end: None for start, end, _ in trips}]
    states = list(itertools.combinations_with_replacement(sorted(nodes), plan.fleet))
    index = {state: row for row, state in enumerate(states)}
    rates = np.zeros((len(states), len(states)))

    def move(state, old, new, rate):
        if old in state:
            after = list(state)
            after[after.index(old)] = new
            rates[index[state], index[tuple(sorted(after))]] += rate

    for state in states:
        for start, end, a_day in trips:
            move(state, start, start + end, a_day / levels[start] / DAY)
        for leg in nodes[len(levels) :]:
            move(state, leg, leg[1], state.count(leg) / minutes(*leg))
    equations = (rates - np.diag(rates.sum(axis=1))).T
    equations[0] = 1
    chances = np.linalg.solve(equations, np.eye(len(states))[0])
    return {
        hub: np.bincount([state.count(hub) for state in states], chances, plan.fleet + 1) for hub in levels
    }
