"""The land that a synthetic city may stand on: weighted polygons, read from GeoJSON."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from dsl import InputError
from dsl.findings import Findings
from dsl.scenario import Flags, Floats
from dsl.tables.geojson import read_features

# A sliver that fills less of its bounding box than this would take too long to sample.
_LEAST_FILL = 1e-3


@dataclass(frozen=True, eq=False)
class District:
    rings: list[Floats]  # the outline, then any holes, in (lon, lat)
    weight: float

    def contains(self, places: Floats) -> Flags:
        """Inside means that a ray to the east crosses the rings an odd number of times."""
        inside = np.zeros(len(places), dtype=bool)
        lon, lat = places.T
        for ring in self.rings:
            for (lon0, lat0), (lon1, lat1) in zip(ring, np.roll(ring, -1, axis=0), strict=True):
                if lat0 != lat1:
                    crossing = lon0 + (lat - lat0) * (lon1 - lon0) / (lat1 - lat0)
                    inside ^= ((lat0 > lat) != (lat1 > lat)) & (lon < crossing)
        return inside

    def sample(self, count: int, random: np.random.Generator) -> Floats:
        """Places spread evenly over the district."""
        found = np.empty((0, 2))
        while len(found) < count:
            tried = random.uniform(self.rings[0].min(axis=0), self.rings[0].max(axis=0), (4 * count + 64, 2))
            found = np.vstack([found, tried[self.contains(tried)]])
        return found[:count]


def read_area(path: Path) -> list[District]:
    """A district for each polygon. A feature's `weight`, or else its size, sets its share of stations."""
    districts = []
    for number, feature in enumerate(read_features(path, Findings()), start=1):
        try:
            districts += _districts(feature)
        except (KeyError, TypeError, ValueError, IndexError, OverflowError) as error:
            raise InputError(
                f"{path}, feature {number}: not a polygon in longitude and latitude with a positive weight. "
                "Give a Polygon or MultiPolygon, and a number or nothing as its `weight` property."
            ) from error
    if not districts:
        raise InputError(f"{path} has no features. Give at least one polygon.")
    return districts


def _districts(feature: dict[str, Any]) -> list[District]:
    geometry = feature["geometry"]
    polygons = {"Polygon": [geometry["coordinates"]], "MultiPolygon": geometry["coordinates"]}[
        geometry["type"]
    ]
    parts = [[np.array(ring, dtype=float)[:, :2] for ring in polygon] for polygon in polygons]
    sizes = [_size(rings) for rings in parts]
    weight = float((feature.get("properties") or {}).get("weight", sum(sizes)))
    if not 0 < weight < np.inf:
        raise ValueError(weight)
    return [District(rings, weight * size / sum(sizes)) for rings, size in zip(parts, sizes, strict=True)]


def _size(rings: list[Floats]) -> float:
    """Square degrees, by the shoelace formula."""
    if not all((np.abs(ring) <= (180, 90)).all() for ring in rings):
        raise ValueError("not degrees")
    outline, *holes = (abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2 for x, y in (ring.T for ring in rings))
    size = outline - sum(holes)
    if size <= _LEAST_FILL * np.ptp(rings[0], axis=0).prod():
        raise ValueError("no extent")
    return float(size)
