"""Finds the one position that a geometry stands for: a point's own, or one inside a polygon."""

import re
import warnings
from typing import Any

Position = tuple[float, float]
_NUMBER = r"([-+]?[0-9]{1,20}(?:\.[0-9]*)?(?:[eE][-+]?[0-9]{1,2})?)"
WKT = re.compile(
    r"(?:SRID=([0-9]+);)?((?:MULTI)?(?:POINT|POLYGON)\s*(?:Z?M?\s*\(|EMPTY).*)", re.IGNORECASE | re.DOTALL
)
_WKT_POINT = re.compile(rf"(?:SRID=[0-9]+;)?POINT ?Z?M? ?\( ?{_NUMBER} +{_NUMBER}[-+. 0-9]*\)", re.IGNORECASE)
PAIR = re.compile(rf"[(\[]? ?(?=[-+]?[0-9]+\.){_NUMBER}°?(?: ?[,;] ?| ){_NUMBER}°? ?[)\]]?")


def read_position(text: str) -> Position | None:
    """From WKT, or from two numbers such as `(41.9, -87.6)`, which stay in their order."""
    if point := _WKT_POINT.fullmatch(text) or PAIR.fullmatch(text):
        return float(point[1]), float(point[2])
    return point_within(shape[2]) if (shape := WKT.fullmatch(text)) else None


def point_within(geometry: str | dict[str, Any]) -> Position | None:
    """The centroid of WKT or GeoJSON polygons, or a point inside where the centroid falls outside."""
    import shapely

    try:
        with warnings.catch_warnings(action="ignore"):  # of coordinates that are not finite
            shape = (
                shapely.from_wkt(geometry) if isinstance(geometry, str) else shapely.geometry.shape(geometry)
            )
            shape = shapely.make_valid(shape)
            if not (shape.area > 0 or shapely.get_num_coordinates(shape) == 1):
                return None
            point = shape.centroid if shape.contains(shape.centroid) else shape.representative_point()
    except (shapely.errors.ShapelyError, AttributeError, LookupError, TypeError, ValueError, OverflowError):
        return None
    return point.x, point.y
