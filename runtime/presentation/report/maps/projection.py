"""Lays a scenario's places flat, in km, so that a map is to scale without tiles."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from dsl.geometry import EARTH_RADIUS_KM
from dsl.scenario import Floats, Places, Scenario

Position = tuple[float, float]
Positions = dict[str, Position]
Line = tuple[Position, ...]
_MARGIN = 0.07  # of the longer side
_DETAIL = 1 / 5000  # of the longer side: finer bends would only swell the page


@dataclass(frozen=True)
class Sheet:
    points: Positions
    sites: Positions
    x_range: tuple[float, float]
    y_range: tuple[float, float]
    middle: Position | None  # the lon and lat at the sheet's origin; None for planar coordinates

    def lines(self, lines: Sequence[Floats]) -> list[Line]:
        """Lines in the scenario's coordinates, laid flat."""
        if not lines:
            return []
        which = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
        flat = shapely.linestrings(_flat(np.vstack(lines), self.middle).round(3), indices=which)
        simple = shapely.simplify(flat, _DETAIL * max(np.ptp(self.x_range), np.ptp(self.y_range)))
        return [tuple(map(tuple, shapely.get_coordinates(line).tolist())) for line in np.asarray(simple)]


def lay_flat(scenario: Scenario) -> Sheet:
    """One sheet for all the modes, so that their maps can be compared by eye."""
    every = np.vstack([scenario.points.coordinates, scenario.sites.coordinates])
    middle = _middle(every) if scenario.points.geographic else None
    points, sites = np.split(_flat(every, middle), [len(scenario.points)])
    shown = np.vstack([points[scenario.demand.origin], points[scenario.demand.destination], sites])
    at = _by_id(scenario.points, points), _by_id(scenario.sites, sites)
    return Sheet(*at, *_ranges(shown), middle)


def with_room_for(sheet: Sheet, lines: Sequence[Line]) -> Sheet:
    """Wider, if a path round a zone or along a road leaves the sheet."""
    spots = np.array([spot for line in lines for spot in line]).reshape(-1, 2)
    low, high = np.array([sheet.x_range, sheet.y_range]).T
    if ((spots >= low) & (spots <= high)).all():
        return sheet
    margin = _MARGIN / 3 * (high - low).max()
    low, high = np.minimum(low, spots.min(axis=0) - margin), np.maximum(high, spots.max(axis=0) + margin)
    return replace(sheet, x_range=(low[0], high[0]), y_range=(low[1], high[1]))


def _ranges(km: Floats) -> tuple[tuple[float, float], tuple[float, float]]:
    margin = _MARGIN * (np.ptp(km, axis=0).max() or 1.0)
    (left, bottom), (right, top) = km.min(axis=0) - margin, km.max(axis=0) + margin
    return (left, right), (bottom, top)


def _middle(degrees: Floats) -> Position:
    lon = np.radians(degrees[:, 0])
    return float(np.degrees(np.arctan2(np.sin(lon).mean(), np.cos(lon).mean()))), float(degrees[:, 1].mean())


def _flat(coordinates: Floats, middle: Position | None) -> Floats:
    """The azimuthal equidistant projection, which holds at any longitude. `tiles.js` has it too."""
    if middle is None:
        return coordinates
    lon, lat = np.radians(coordinates - (middle[0], 0)).T
    level = np.radians(middle[1])
    east = np.cos(lat) * np.sin(lon)
    north = np.cos(level) * np.sin(lat) - np.sin(level) * np.cos(lat) * np.cos(lon)
    up = np.sin(level) * np.sin(lat) + np.cos(level) * np.cos(lat) * np.cos(lon)
    km = EARTH_RADIUS_KM * np.arctan2(np.hypot(east, north), up)
    bearing = np.arctan2(east, north)
    return np.column_stack([km * np.sin(bearing), km * np.cos(bearing)])


def _by_id(places: Places, km: Floats) -> Positions:
    return {place: (x, y) for place, (x, y) in zip(places.ids, km.round(3).tolist(), strict=True)}
