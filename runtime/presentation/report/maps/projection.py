"""Lays a scenario's places flat, in km, so that a map is to scale without tiles."""

from dataclasses import dataclass

import numpy as np

from dsl.geometry import EARTH_RADIUS_KM
from dsl.scenario import Floats, Places, Scenario

Position = tuple[float, float]
Positions = dict[str, Position]
_MARGIN = 0.07  # of the longer side


@dataclass(frozen=True)
class Sheet:
    points: Positions
    sites: Positions
    x_range: tuple[float, float]
    y_range: tuple[float, float]


def lay_flat(scenario: Scenario) -> Sheet:
    """One sheet for all the modes, so that their maps can be compared by eye."""
    every = np.vstack([scenario.points.coordinates, scenario.sites.coordinates])
    km = _equidistant(every) if scenario.points.geographic else every
    points, sites = np.split(km, [len(scenario.points)])
    shown = np.vstack([points[scenario.demand.origin], points[scenario.demand.destination], sites])
    margin = _MARGIN * (np.ptp(shown, axis=0).max() or 1.0)
    (left, bottom), (right, top) = shown.min(axis=0) - margin, shown.max(axis=0) + margin
    return Sheet(_by_id(scenario.points, points), _by_id(scenario.sites, sites), (left, right), (bottom, top))


def _equidistant(degrees: Floats) -> Floats:
    """The azimuthal equidistant projection about the places' middle, which holds at any longitude."""
    lon, lat = np.radians(degrees).T
    middle = lat.mean()
    lon = lon - np.arctan2(np.sin(lon).mean(), np.cos(lon).mean())
    east = np.cos(lat) * np.sin(lon)
    north = np.cos(middle) * np.sin(lat) - np.sin(middle) * np.cos(lat) * np.cos(lon)
    up = np.sin(middle) * np.sin(lat) + np.cos(middle) * np.cos(lat) * np.cos(lon)
    km = EARTH_RADIUS_KM * np.arctan2(np.hypot(east, north), up)
    bearing = np.arctan2(east, north)
    return np.column_stack([km * np.sin(bearing), km * np.cos(bearing)])


def _by_id(places: Places, km: Floats) -> Positions:
    return {place: (x, y) for place, (x, y) in zip(places.ids, km.round(3).tolist(), strict=True)}
