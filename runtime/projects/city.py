"""A seeded synthetic city, to the published profile of SF Express's Shenzhen orders.

Stations stand in clusters, and the large ones tend to be the candidate sites. A gravity model ranks the pairs
that are at least 10 km apart, and volumes fall with rank to the power 0.42.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dsl import InputError
from dsl.geometry import EARTH_RADIUS_KM, straight_km
from dsl.scenario import Demand, Floats, Indices, Places
from runtime.projects.area import District

PROFILE_POINTS, PROFILE_SITES, PROFILE_PAIRS = 535, 148, 6801
MAX_POINTS, MAX_PAIRS = 20_000, 2_000_000

DISTANCE_DECAY, _MAX_DISTANCE_DECAY = 0.3, 5
SHORTEST_PAIR_KM = 10.0
_BUSIEST_PAIR_KG = 455.0  # puts about 27 t a day on the busiest 600 pairs
_RANK_EXPONENT = 0.42
_SIZE_SPREAD, _PAIR_SPREAD = 0.55, 0.55  # of the logarithms of a station's size, and of a pair's own luck
_CLUSTERS, _CLUSTER_KM, _CITY_KM = 28, 1.2, (30.0, 16.0)
_SITE_BIAS = 3  # a station's chance of being a candidate grows with its size to this power
_ATTEMPTS = 50
_CELLS_AT_ONCE = 2_000_000


@dataclass(frozen=True, eq=False)
class City:
    points: Places
    sites: Indices  # positions in `points`
    demand: Demand  # busiest first


def synthetic_city(
    points: int,
    sites: int,
    pairs: int,
    seed: int = 0,
    area: Sequence[District] = (),
    distance_decay: float = DISTANCE_DECAY,
) -> City:
    """In lon/lat within the districts of `area`, or in planar km without any.

    A pair's pull falls with its length to the power `distance_decay`.
    """
    _check_flags(points, sites, pairs, distance_decay)
    random = np.random.default_rng(seed)
    coordinates = (
        _in_districts(points, area, random).round(5) if area else _in_clusters(points, random).round(3)
    )
    stations = Places(tuple(f"P{n + 1}" for n in range(points)), (None,) * points, coordinates, bool(area))
    size = random.lognormal(0, _SIZE_SPREAD, points)
    origin, destination = _ranked_pairs(stations, size, pairs, distance_decay, random)
    kg_per_day = (_BUSIEST_PAIR_KG * np.arange(1, pairs + 1) ** -_RANK_EXPONENT).round(2)
    chance = size**_SITE_BIAS
    candidates = np.sort(random.choice(points, sites, replace=False, p=chance / chance.sum()))
    return City(stations, candidates, Demand(origin, destination, kg_per_day))


def _check_flags(points: int, sites: int, pairs: int, distance_decay: float) -> None:
    allowed = {
        "points": (points, 2, MAX_POINTS),
        "sites": (sites, 2, points),
        "pairs": (pairs, 1, MAX_PAIRS),
        "distance-decay": (distance_decay, 0, _MAX_DISTANCE_DECAY),
    }
    problems = [
        f"--{flag} is {value:,}. Give a number from {least} to {most:,}"
        + (", or raise --points: each site stands at a point." if flag == "sites" else ".")
        for flag, (value, least, most) in allowed.items()
        if not least <= value <= most
    ]
    if problems:
        raise InputError(*problems)


def _in_clusters(count: int, random: np.random.Generator) -> Floats:
    """A town has fewer clusters and less room than a city, so that its few sites reach each other."""
    scale = min(1.0, count / PROFILE_POINTS)
    clusters = max(4, round(_CLUSTERS * scale**0.5))
    bearings = 2 * np.pi * (np.arange(clusters) + random.uniform(-0.3, 0.3, clusters)) / clusters
    radii = np.maximum(7.0, np.array(_CITY_KM) * scale**0.5 * np.sqrt(random.random((clusters, 1))))
    centres = radii * np.column_stack([np.cos(bearings), np.sin(bearings)])
    return centres[np.arange(count) % clusters] + random.normal(0, _CLUSTER_KM * scale**0.15, (count, 2))


def _in_districts(count: int, area: Sequence[District], random: np.random.Generator) -> Floats:
    """Each district has clusters in proportion to its weight, and no station strays out of it."""
    weights = np.array([district.weight for district in area])
    weights /= weights.sum()
    groups = []
    for district, weight, stations in zip(area, weights, random.multinomial(count, weights), strict=True):
        centres = district.sample(max(1, round(_CLUSTERS * weight)), random)
        km_a_degree = np.radians(EARTH_RADIUS_KM) * np.array([np.cos(np.radians(centres[0, 1])), 1])
        placed = centres[np.arange(stations) % len(centres)]
        waiting = np.arange(stations)
        for attempt in range(_ATTEMPTS):  # the steps shrink, for a district that is smaller than a cluster
            step = random.normal(0, _CLUSTER_KM * 0.9**attempt, (len(waiting), 2)) / km_a_degree
            inside = district.contains(placed[waiting] + step)
            placed[waiting[inside]] += step[inside]
            if not len(waiting := waiting[~inside]):
                break
        groups.append(placed)
    return np.vstack(groups)


def _ranked_pairs(
    stations: Places, size: Floats, count: int, distance_decay: float, random: np.random.Generator
) -> tuple[Indices, Indices]:
    """The pairs with the most pull, strongest first. Origins go in blocks, to keep memory flat."""
    total, where = len(stations), stations.coordinates
    cells, pulls = np.empty(0, dtype=np.intp), np.empty(0)
    block = max(1, _CELLS_AT_ONCE // total)
    for first in range(0, total, block):
        km = straight_km(where[first : first + block, None], where[None], stations.geographic).ravel()
        far = np.flatnonzero(km >= SHORTEST_PAIR_KM)
        luck = random.lognormal(0, _PAIR_SPREAD, len(far))
        pull = size[first + far // total] * size[far % total] * luck / km[far] ** distance_decay
        cells, pulls = np.append(cells, first * total + far), np.append(pulls, pull)
        if len(cells) > count:
            strongest = np.argpartition(-pulls, count)[:count]
            cells, pulls = cells[strongest], pulls[strongest]
    if len(cells) < count:
        raise InputError(
            f"--pairs is {count:,}, but only {len(cells):,} pairs of these {total:,} points are at least "
            f"{SHORTEST_PAIR_KM:g} km apart. Ask for fewer pairs or more points."
        )
    return np.divmod(cells[np.argsort(-pulls)], total)
