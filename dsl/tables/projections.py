"""Brings coordinates from another reference system to longitude and latitude in WGS-84."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from dsl.arrays import Floats
from dsl.errors import InputError
from dsl.findings import shown
from dsl.tables.extras import import_extra

_WGS84 = re.compile(r"WGS84|(?:.*EPSG)?4326|(?:.*EPSG)?4979|.*CRS84H?")
# GCJ-02 is laid on the Krasovsky ellipsoid, and moves only places within this box around China.
_RADIUS_M, _ECCENTRICITY_SQUARED = 6_378_245.0, 0.00669342162296594323
_CHINA = ((72.004, 0.8293), (137.8347, 55.8271))
_STEPS = 4  # each gains two digits or more on an offset of some hundreds of metres


def is_wgs84(crs: str | None) -> bool:
    return crs is None or bool(_WGS84.fullmatch(_key(crs)))


def is_projected(crs: str | None) -> bool:
    """Whether its coordinates may be other than degrees."""
    return crs is not None and not is_wgs84(crs) and _key(crs) not in ("GCJ02", "BD09")


def to_wgs84(coordinates: Floats, crs: str | None, place: str) -> Floats:
    """Rows of easting and northing. Those that are NaN stay so, and those outside the system are infinite."""
    if crs is None or is_wgs84(crs):
        return coordinates
    if _key(crs) == "GCJ02":
        return _undone(_to_gcj02, coordinates)
    if _key(crs) == "BD09":
        return _undone(_to_gcj02, _undone(_gcj02_to_bd09, coordinates))
    transformer = _transformer(crs, place)
    degrees = np.column_stack(transformer.transform(*coordinates.T.tolist()))
    return np.where(np.isnan(coordinates), np.nan, degrees)


def unit_km(crs: str | None, place: str) -> float | None:
    """The km in one unit of a projection's axes. None for a system of degrees."""
    if crs is None or not is_projected(crs):
        return None
    system = _transformer(crs, place).source_crs
    return system.axis_info[0].unit_conversion_factor / 1000 if system.is_projected else None


def _transformer(crs: str, place: str) -> Any:
    pyproj = import_extra("pyproj", "gis", f"{place} is in the reference system {shown(crs)}")
    try:
        return pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise InputError(
            f"{place}: the crs {shown(crs)} is not known. Give a code such as EPSG:32650, or GCJ-02 or BD-09."
        ) from error


def _key(crs: str) -> str:
    return re.sub(r"[\W_]", "", crs).upper().replace("BD09LL", "BD09")


def _undone(shift: Callable[[Floats], Floats], shifted: Floats) -> Floats:
    """The shifts have no inverse in closed form, but change so slowly that a fixed point finds it."""
    guess = shifted
    for _ in range(_STEPS):
        guess = guess - (shift(guess) - shifted)
    return guess


def _to_gcj02(degrees: Floats) -> Floats:
    """The offset as it is publicly known: a polynomial and waves, in metres east and north."""
    x, y = degrees[:, 0] - 105, degrees[:, 1] - 35

    def waves(along: Floats, *terms: tuple[float, float]) -> Floats:
        return 2 / 3 * np.sum([metres * np.sin(np.pi * along / span) for metres, span in terms], axis=0)

    ripple, root = waves(x, (20, 1 / 6), (20, 1 / 2)), np.sqrt(np.abs(x))
    east = 300 + x + 2 * y + 0.1 * (x * x + x * y + root) + ripple
    east += waves(x, (20, 1), (40, 3), (150, 12), (300, 30))
    north = -100 + 2 * x + 3 * y + 0.2 * (y * y + root) + 0.1 * x * y + ripple
    north += waves(y, (20, 1), (40, 3), (160, 12), (320, 30))
    latitude = np.radians(degrees[:, 1])
    flattening = 1 - _ECCENTRICITY_SQUARED * np.sin(latitude) ** 2
    parallel = _RADIUS_M * np.cos(latitude) / np.sqrt(flattening)
    meridian = _RADIUS_M * (1 - _ECCENTRICITY_SQUARED) / flattening**1.5
    inside = ((degrees >= _CHINA[0]) & (degrees <= _CHINA[1])).all(axis=1, keepdims=True)
    return degrees + inside * np.degrees(np.column_stack([east / parallel, north / meridian]))


def _gcj02_to_bd09(degrees: Floats) -> Floats:
    lon, lat = degrees.T
    radius = np.hypot(lon, lat) + 2e-5 * np.sin(np.radians(3000 * lat))
    angle = np.arctan2(lat, lon) + 3e-6 * np.cos(np.radians(3000 * lon))
    return np.column_stack([radius * np.cos(angle) + 0.0065, radius * np.sin(angle) + 0.006])
