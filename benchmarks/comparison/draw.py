"""Random what-ifs of the kind that a planner tries, on the shipped synthetic city."""

import random

from benchmarks.comparison.cases import SPECS, Case

THREE_PERIODS = (
    'periods={morning: {from: "09:00", to: "13:00", share: 0.25}, '
    'noon: {from: "13:00", to: "17:00", share: 0.25}, peak: {from: "17:00", to: "21:00", share: 0.5}}'
)
_TWO_PERIODS = (
    'periods={calm: {from: "09:00", to: "16:00", share: 0.375}, '
    'peak: {from: "16:00", to: "21:00", share: 0.625}}'
)
_DRONES, _COURIER_HUBS, _DOOR_TO_DOOR = "H&S-D&C", "H&S-C", "D2D-C"
_SIZES = ((100, 15), (300, 30), (600, 60), (2000, 100))  # pairs and sites


def drawn_cases(count: int, seed: int, *, extended: bool = False) -> list[Case]:
    """A case depends only on the seed and its number. An extended one is the same case with more to it."""
    cases = []
    for number in range(1, count + 1):
        chance = random.Random(f"{seed}-{number}")
        mode = chance.choice((_DRONES, _COURIER_HUBS, _DOOR_TO_DOOR))
        settings = _ordinary(chance, mode)
        if extended:
            settings += _extensions(chance, mode)
        name = f"{'extended' if extended else 'everyday'}-{number}"
        cases.append(Case(name, SPECS / "shenzhen.yaml", mode, tuple(settings), seed))
    return cases


def _ordinary(chance: random.Random, mode: str) -> list[str]:
    """A value that is listed twice is drawn twice as often."""
    pairs, sites = chance.choice(_SIZES)
    settings = [
        f"data.busiest_pairs={pairs}",
        f"data.busiest_sites={sites}",
        f"data.demand_scale={chance.choice((0.03, 0.15, 1, 1, 4))}",
        f"market_share={chance.choice((0.1, 0.2, 0.2, 0.4, 0.7))}",
        f"pooling={chance.choice((1, 2, 4, 12))}",
    ]
    if mode != _DOOR_TO_DOOR:
        settings.append(f"modes.{mode}.hubs.max={chance.choice((5, 10, 10, 20))}")
        if chance.random() < 0.3:
            settings.append(f"modes.{mode}.costs.rent={{per: hub, rate: {chance.choice((100, 600))}}}")
    if mode == _DRONES:
        settings.append(f"vehicles.drone.range={chance.choice((15, 20, 30))}")
    if chance.random() < 0.2:
        settings.append(f"modes.{mode}.queue=M/D/1")
    if chance.random() < 0.2:
        settings.append(f"modes.{mode}.max_lead_time={chance.choice((90, 180))}")
    return settings


def _extensions(chance: random.Random, mode: str) -> list[str]:
    """Gives at least one of a fallback, a limit at each hub, and periods."""
    settings: list[str] = []
    while not settings:
        if chance.random() < 0.5:
            rate = chance.choice((0.5, 0.8, 1.25))
            settings.append(f"fallback={{vehicle: courier, costs: {{rides: {{per: kg_km, rate: {rate}}}}}}}")
            settings += ["market_share=0"] * (chance.random() < 0.7)
        if mode != _DOOR_TO_DOOR and chance.random() < 0.4:
            most = chance.choice((15, 30, 60))
            settings.append(f"modes.{mode}.limits.departures={{per: trip, each: hub, max_per_hour: {most}}}")
        if chance.random() < 0.5:
            settings.append(chance.choice((_TWO_PERIODS, THREE_PERIODS)))
    return settings
