"""Tiny synthetic scenarios that each lean on one part of the bound, which the other draws seldom reach."""

import math
import random
from dataclasses import replace

import numpy as np

from dsl.scenario import CostTerm, HubRules, Queue
from tests.oracle.extended import unsteady, with_fallback
from tests.oracle.tiny import MODE, USUAL_RATE, tiny, with_mode


def timed(seed, pairs=(4, 6)):
    """Pooling under a lead-time cap that a leg meets with about one pair's kg. One in four is unsteady."""
    dice = random.Random(f"timed {seed}")
    scenario = unsteady(seed) if seed % 4 == 1 else with_fallback(tiny(seed, pairs=pairs), seed)
    mode, pooling = scenario.modes[MODE], dice.choice([4.0, 12.0, 30.0])
    waiting_kg = (pooling - 1) / (2 if scenario.pooling_wait == "mean_parcel" else 1)
    a_pair = np.median(scenario.demand.kg_per_day[scenario.demand.kg_per_day > 0])
    wait = 60 * scenario.operating_hours * waiting_kg / (a_pair * dice.uniform(0.4, 2))
    travel = 60 * 12 / mode.vehicle.speed + (40 if mode.access else 0)
    scenario = with_mode(scenario, pooling=pooling, max_lead_time=travel + wait, limits={})
    return replace(scenario, name=f"timed {seed}", market_share=0.6 * scenario.market_share)


def rented(seed):
    """Any count of hubs, at a rent that is much of the cost. Half of them have a fallback."""
    dice, scenario = random.Random(f"rented {seed}"), with_fallback(_with_hubs(seed, (4, 5), (4, 6)), seed)
    mode, rent = scenario.modes[MODE], USUAL_RATE["hub"] * dice.choice([0.5, 2, 5])
    costs = mode.costs | {"rent": CostTerm("hub", rent), "access_kg_km": CostTerm("access_kg_km", 1.0)}
    hubs = replace(mode.hubs, max=None, same_hub_routes=dice.random() < 0.5)
    return replace(with_mode(scenario, costs=costs, hubs=hubs, limits={}), name=f"rented {seed}")


def median(seed, sites=(4, 5), pairs=(5, 8)):
    """The uncapacitated hub median with multiple allocation: all is carried, and only kg and hubs cost."""
    dice, scenario = random.Random(f"median {seed}"), _with_hubs(seed, sites, pairs)
    mode, rates = scenario.modes[MODE], {"collection_kg_km": 3, "trunk_kg_km": 0.75, "distribution_kg_km": 2}
    costs = {per: CostTerm(per, rate * dice.choice([0, 1, 1, 1, 2])) for per, rate in rates.items()}
    if dice.random() < 0.4:
        costs["hub"] = CostTerm("hub", 1500.0)
    most = max(dice.choice([2, 3]), int(scenario.sites.forced_open.sum()))
    scenario = with_mode(
        scenario,
        vehicle=replace(mode.vehicle, drain_to_charge=0.0),
        access=replace(mode.access, range=math.inf),
        costs=costs,
        hubs=HubRules(max=most, same_hub_routes=dice.random() < 0.7),
        queue=Queue("none", max_level=1.0),
        repositioning=False,
        limits={},
        max_lead_time=None,
    )
    return replace(scenario, name=f"median {seed}", market_share=1.0)


def _with_hubs(seed, sites, pairs):
    drawn = (tiny(seed + 10**6 * attempt, sites=sites, pairs=pairs) for attempt in range(100))
    return next(scenario for scenario in drawn if not scenario.modes[MODE].door_to_door)
