"""Seeded synthetic scenarios, small enough for the global solver, that between them use every feature."""

import math
import random
from dataclasses import replace

import numpy as np

from dsl.formula import Formula
from dsl.scenario import (
    Access,
    CostTerm,
    Demand,
    HubRules,
    Limit,
    Mode,
    Places,
    Queue,
    Scenario,
    Sites,
    SolveOptions,
    TableLeg,
    Vehicle,
)

MODE = "tried"
GAP = 0.001
QUEUES = (
    Queue(),
    Queue(),
    Queue("M/D/1", scv=0.0),
    Queue("M/G/1", scv=2.5),
    Queue("M/M/c", servers=2),
    Queue("M/G/c", scv=0.4, servers=3),
    Queue("formula", formula=Formula("2 * rho + 6 * rho ** 3")),
    Queue("formula", formula=Formula("exp(3 * rho) - 1")),
    Queue("none", max_level=1.0),
)
MEASURES = (
    "vehicle", "hub", "apron", "trip", "loaded_km", "empty_km", "vehicle_km",
    "kg", "trunk_kg_km", "collection_kg_km", "distribution_kg_km", "access_kg_km",
)  # fmt: skip
# A rate at which each measure matters, and a limit that often binds.
USUAL_RATE = dict(zip(MEASURES, (70, 120, 9, 3, 0.5, 0.5, 0.5, 0.6, 0.05, 1, 1, 1), strict=True))
USUAL_LIMIT = dict(zip(MEASURES, (9, 3, 16, 120, 600, 200, 900, 500, 3000, 700, 700, 1400), strict=True))


def tiny(seed, *, sites=(3, 4), pairs=(3, 5)):
    dice = random.Random(seed)
    points, candidates = _places(dice, dice.randint(*sites))
    every = [(o, d) for o in range(5) for d in range(5) if o != d or dice.random() < 0.25]
    origin, destination = np.array(dice.sample(every, dice.randint(*pairs)), dtype=np.intp).T
    kg = np.array([round(math.exp(dice.uniform(3, 6)), 1) for _ in origin])
    return Scenario(
        name=f"tiny {seed}",
        points=points,
        sites=candidates,
        demand=Demand(origin, destination, kg),
        market_share=dice.choice([0.0, 0.9, 1.0])
        if dice.random() < 0.08
        else round(dice.uniform(0.05, 0.65), 2),
        modes={MODE: _mode(dice, MODE, points, candidates)},
        operating_hours=dice.choice([8.0, 12.0]),
        pooling_wait=dice.choice(["first_parcel", "mean_parcel"]),
        synthetic=True,
        solve=SolveOptions(gap=GAP, solver="highs" if seed % 4 == 3 else "scip", seed=seed % 3),
    )


def with_follower(scenario, seed):
    """Adds a mode named "follower", which carries the same pairs with vehicles of its own."""
    mode = _mode(random.Random(f"follower {seed}"), "follower", scenario.points, scenario.sites)
    access = mode.access and replace(mode.access, vehicle=replace(mode.access.vehicle, name="bike"))
    mode = replace(mode, same_pairs_as=MODE, vehicle=replace(mode.vehicle, name="van"), access=access)
    return replace(scenario, modes={**scenario.modes, "follower": mode})


def with_other_demand(scenario, seed):
    dice = random.Random(f"demand {seed}")
    factors = np.array([dice.uniform(0.5, 1.5) for _ in scenario.demand.origin])
    return replace(scenario, demand=scenario.demand.scaled(factors))


def with_mode(scenario, name=MODE, **changes):
    return replace(scenario, modes={**scenario.modes, name: replace(scenario.modes[name], **changes)})


def _places(dice, count):
    geographic = dice.random() < 0.25

    def spot():
        x, y = dice.uniform(0, 14), dice.uniform(0, 10)
        return (114 + x / 103, 22.5 + y / 111) if geographic else (x, y)

    points = {f"P{n}": spot() for n in range(5)}
    at_points = dice.sample(sorted(points), dice.randint(0, min(count, 5)))
    sites = {name: points[name] for name in at_points} | {
        f"S{n}": spot() for n in range(count - len(at_points))
    }
    return Places(tuple(points), (None,) * 5, np.array([*points.values()]), geographic), Sites(
        tuple(sites),
        (None,) * count,
        np.array([*sites.values()]),
        geographic,
        forced_open=np.array([dice.random() < 0.1 for _ in sites]),
        max_aprons=np.array([dice.choice([3, 5, 9]) if dice.random() < 0.2 else math.inf for _ in sites]),
        columns={
            per: np.array([USUAL_RATE[per] * dice.choice([0, 0.5, 1, 2.5]) for _ in sites])
            for per in MEASURES[1:3]
        },
    )


def _vehicle(dice, name, ids, reach):
    table = {}
    for _ in range(dice.choice([0, 0, 4, 10])):
        start, end = dice.sample(ids, 2)
        km = math.inf if dice.random() < 0.3 else dice.uniform(1, 18)
        table[start, end] = TableLeg(
            km, dice.uniform(3, 50) if km < math.inf and dice.random() < 0.4 else None
        )
        table.setdefault((end, start), table[start, end])
        if dice.random() < 0.6:
            table[end, start] = TableLeg(dice.uniform(1, 18))
    return Vehicle(
        name,
        speed=dice.choice([20.0, 54.0]),
        detour=dice.choice([1.0, 1.3]),
        handling=dice.choice([0.0, 1.0, 5.0]),
        range=dice.uniform(*reach) if dice.random() < 0.3 else math.inf,
        distances=table,
    )


def _mode(dice, name, points, sites):
    door_to_door = dice.random() < 0.2
    queue = dice.choice(QUEUES)
    if dice.random() < 0.25:
        queue = replace(queue, max_level=dice.choice([0.7, 0.9]))
    vehicle = _vehicle(dice, "trunk", (points if door_to_door else sites).ids, (7, 14))
    if queue.model != "none" and dice.random() < 0.45:
        vehicle = replace(vehicle, drain_to_charge=dice.choice([0.5, 1.5, 3.0]))
    access, hubs = None, HubRules()
    if not door_to_door:
        courier = _vehicle(dice, "courier", sorted({*points.ids, *sites.ids}), (7, 12))
        access = Access(courier, dice.uniform(5, 10) if dice.random() < 0.3 else math.inf)
        parks = queue.model not in ("none", "formula") and dice.random() < 0.5
        hubs = HubRules(
            max=dice.choice([None, *(max(n, int(sites.forced_open.sum())) for n in (2, 2, 3))]),
            aprons=dice.choice([(2, 4, 8), (3, 12), (6,), (1, 5, 9, 20)]) if parks else (),
            overflow=dice.choice([0.05, 0.2]),
            same_hub_routes=dice.random() < 0.25,
        )
    measures = [per for per in MEASURES if (per != "apron" or hubs.aprons) and (per != "hub" or access)]
    priced = [per for per in measures if dice.random() < (0.8 if per == "vehicle" else 0.4)] or ["trip"]
    costs = {
        per: CostTerm(per, column=per)
        if per in sites.columns and dice.random() < 0.5
        else CostTerm(per, 0.0 if dice.random() < 0.1 else USUAL_RATE[per] * dice.uniform(0.2, 2))
        for per in priced
    }
    limited = dice.sample(measures, dice.choice([0, 0, 0, 1, 2]))
    return Mode(
        name,
        "door_to_door" if door_to_door else "hub_and_spoke",
        vehicle,
        costs,
        pooling=dice.choice([1.0, 4.0, 4.0, 12.0]),
        access=access,
        hubs=hubs,
        queue=queue,
        repositioning=dice.random() < 0.8,
        limits={per: Limit(per, round(USUAL_LIMIT[per] * dice.uniform(0.3, 1.5), 1)) for per in limited},
        max_lead_time=dice.uniform(40, 130) if dice.random() < 0.2 else None,
    )
