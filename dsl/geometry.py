"""Distances and travel times between places."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dsl.scenario import Flags, Floats, Indices, Mode, Places, Vehicle

EARTH_RADIUS_KM = 6371.0088
# A leg exactly as long as a range is within it, whatever rounding did to its length.
_RANGE_TOLERANCE = 1e-9


class Legs(NamedTuple):
    """A row for each start and a column for each end. Forbidden legs are infinite in both."""

    km: Floats
    minutes: Floats


def straight_km(start: Floats, end: Floats, geographic: bool) -> Floats:
    """Great-circle or planar distance between coordinates, which broadcast against each other."""
    if not geographic:
        return np.hypot(start[..., 0] - end[..., 0], start[..., 1] - end[..., 1])
    start, end = np.radians(start), np.radians(end)
    half_lon, half_lat = (end[..., 0] - start[..., 0]) / 2, (end[..., 1] - start[..., 1]) / 2
    haversine = np.sin(half_lat) ** 2 + np.cos(start[..., 1]) * np.cos(end[..., 1]) * np.sin(half_lon) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1.0)))


def legs(vehicle: Vehicle, starts: Places, ends: Places, reach: float = np.inf) -> Legs:
    """Every leg for a vehicle: from its table, or else by road, round its zones, or straight.

    Those beyond its range or beyond `reach` are forbidden, and so are those with an end inside a zone.
    """
    km = _usual_km(vehicle, starts, ends)
    minutes = km * (60.0 / vehicle.speed) + vehicle.handling
    row_of = {place: row for row, place in enumerate(starts.ids)}
    column_of = {place: column for column, place in enumerate(ends.ids)}
    for (start, end), leg in vehicle.distances.items():
        if start in row_of and end in column_of:
            cell = row_of[start], column_of[end]
            km[cell] = leg.km
            minutes[cell] = vehicle.handling + (
                leg.km * 60.0 / vehicle.speed if leg.minutes is None else leg.minutes
            )
    km[_inside(vehicle, starts)] = km[:, _inside(vehicle, ends)] = np.inf
    for place in row_of.keys() & column_of.keys():
        km[row_of[place], column_of[place]] = minutes[row_of[place], column_of[place]] = 0.0
    forbidden = np.isinf(km) | (km > min(vehicle.range, reach) * (1 + _RANGE_TOLERANCE))
    km[forbidden] = minutes[forbidden] = np.inf
    return Legs(km, minutes)


def paths(vehicle: Vehicle, starts: Places, ends: Places, pairs: Sequence[tuple[str, str]]) -> list[Floats]:
    """For each pair of ids, the vertices of the leg as it is travelled. A table's leg is straight."""
    first = starts.coordinates[_rows(starts, [start for start, _ in pairs])]
    last = ends.coordinates[_rows(ends, [end for _, end in pairs])]
    straight = list(np.stack([first, last], axis=1))
    if not (pairs and (ways := vehicle.roads or vehicle.avoid)):
        return straight
    return [
        line if pair in vehicle.distances or pair[0] == pair[1] else path
        for pair, line, path in zip(pairs, straight, ways.paths(first, last), strict=True)
    ]


def ruled_out(mode: Mode, sites: Places) -> Flags:
    """The sites that cannot be a mode's hubs, being inside a zone that one of its vehicles avoids."""
    return np.logical_or.reduce([_inside(vehicle, sites) for vehicle in mode.vehicles])


def _usual_km(vehicle: Vehicle, starts: Places, ends: Places) -> Floats:
    if vehicle.roads:
        return vehicle.roads.km(starts.coordinates, ends.coordinates)
    if vehicle.avoid:
        return vehicle.detour * vehicle.avoid.km(starts.coordinates, ends.coordinates)
    return vehicle.detour * straight_km(
        starts.coordinates[:, None], ends.coordinates[None], starts.geographic
    )


def _inside(vehicle: Vehicle, places: Places) -> Flags:
    return vehicle.avoid.hold(places.coordinates) if vehicle.avoid else np.zeros(len(places), dtype=bool)


def _rows(places: Places, ids: Sequence[str]) -> Indices:
    row_of = {place: row for row, place in enumerate(places.ids)}
    return np.array([row_of[place] for place in ids], dtype=np.intp)
