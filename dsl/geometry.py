"""Distances and travel times between places."""

from typing import NamedTuple

import numpy as np

from dsl.scenario import Floats, Places, Vehicle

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
    """Every leg for a vehicle. Those beyond its range, or beyond `reach`, are forbidden."""
    km = vehicle.detour * straight_km(starts.coordinates[:, None], ends.coordinates[None], starts.geographic)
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
    for place in row_of.keys() & column_of.keys():
        km[row_of[place], column_of[place]] = minutes[row_of[place], column_of[place]] = 0.0
    forbidden = np.isinf(km) | (km > min(vehicle.range, reach) * (1 + _RANGE_TOLERANCE))
    km[forbidden] = minutes[forbidden] = np.inf
    return Legs(km, minutes)
