"""Polygons in the spec's own coordinates, and how to make them.

As in GeoJSON, an edge is straight in longitude and latitude. Nothing is projected for good, so a path that
is exported keeps out of a zone in any GIS.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import Geometry, Polygon

from dsl.arrays import Floats
from dsl.geometry import EARTH_RADIUS_KM
from dsl.scenario.geography import Area

Geometries = NDArray[Any]
KM_A_DEGREE = np.radians(EARTH_RADIUS_KM)
_CIRCLE_SIDES = 64  # the way round is then 0.08% longer than round a true circle
# Corners this much further out make the sides touch the circle, and not cut into it.
_CIRCUMSCRIBED = 1 / np.cos(np.pi / _CIRCLE_SIDES)


def area_of(name: str | None, polygon: Polygon) -> Area:
    return Area(name, tuple(rings_of(shapely.orient_polygons(polygon))))


def shapes_of(areas: Sequence[Area]) -> Geometries:
    return np.array([Polygon(area.rings[0], area.rings[1:]) for area in areas], dtype=object)


def polygons_in(shape: Geometry) -> list[Polygon]:
    parts = shapely.get_parts(shapely.get_parts(shape))  # a collection may hold multipolygons
    return [part for part in parts if isinstance(part, Polygon) and not part.is_empty]


def rings_of(polygon: Polygon) -> list[Floats]:
    """The outline and then the holes, each ending where it starts."""
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(polygon)]


def beside(coordinates: Floats, meridian: float | None) -> Floats:
    """Longitudes within 180° of `meridian`, so that the antimeridian cuts no city. None means planar."""
    if meridian is None:
        return coordinates
    return coordinates + np.round((meridian - coordinates[..., :1]) / 360) * [360, 0]


def km_scale(latitude: float, geographic: bool) -> Floats:
    """The km in a unit of each coordinate, near a latitude."""
    return KM_A_DEGREE * np.array([np.cos(np.radians(latitude)), 1]) if geographic else np.ones(2)


def circle(centre: Floats, radius_km: float, geographic: bool) -> Polygon:
    """A polygon that holds the whole circle, and touches it due north, east, south and west."""
    bearing = (np.arange(_CIRCLE_SIDES) + 0.5) * (2 * np.pi / _CIRCLE_SIDES)
    reach = radius_km * _CIRCUMSCRIBED
    if not geographic:
        return Polygon(centre + reach * np.column_stack([np.sin(bearing), np.cos(bearing)]))
    arc, start = reach / EARTH_RADIUS_KM, np.radians(centre[1])
    sine = np.sin(start) * np.cos(arc) + np.cos(start) * np.sin(arc) * np.cos(bearing)
    east = np.arctan2(np.sin(bearing) * np.sin(arc) * np.cos(start), np.cos(arc) - np.sin(start) * sine)
    return Polygon(np.column_stack([centre[0] + np.degrees(east), np.degrees(np.arcsin(sine))]))


def widened(shape: Geometry, km: float, geographic: bool) -> Geometry:
    """All that lies within `km` of the shape, which may be a point or a line."""
    _, south, _, north = shapely.bounds(shape)
    scale = km_scale((south + north) / 2, geographic)
    flat = shapely.transform(shape, lambda coordinates: coordinates * scale)
    wide = shapely.buffer(flat, km * _CIRCUMSCRIBED, quad_segs=_CIRCLE_SIDES // 4)
    return shapely.transform(wide, lambda coordinates: coordinates / scale)
