"""The land round a scenario's places, which decides what is near enough to keep."""

from dataclasses import dataclass

import numpy as np
import shapely

from dsl.arrays import Floats
from dsl.geography.areas import beside, km_scale
from dsl.geometry import straight_km
from dsl.scenario import Places

Stop = tuple[float, float]  # the coordinates of a point or a site
_LEAST_SPAN_KM = 2.0


@dataclass(frozen=True)
class Surroundings:
    """The box that holds the places."""

    low: tuple[float, float]
    high: tuple[float, float]
    meridian: float | None  # every longitude is taken within 180° of it; None in a planar spec

    @classmethod
    def of(cls, points: Places, sites: Places) -> "Surroundings":
        meridian = float(points.coordinates[0, 0]) if points.geographic else None
        places = beside(np.vstack([points.coordinates, sites.coordinates]), meridian)
        return cls(tuple(places.min(axis=0).tolist()), tuple(places.max(axis=0).tolist()), meridian)

    @property
    def geographic(self) -> bool:
        return self.meridian is not None

    @property
    def scale(self) -> Floats:
        return km_scale((self.low[1] + self.high[1]) / 2, self.geographic)

    @property
    def span_km(self) -> float:
        return max(float((np.subtract(self.high, self.low) * self.scale).max()), _LEAST_SPAN_KM)

    def box(self, margin: float) -> shapely.Polygon:
        """With a margin of that many spans on every side."""
        wider = margin * self.span_km / self.scale
        return shapely.box(*(self.low - wider), *(self.high + wider))

    def moved_beside(self, polygon: shapely.Polygon) -> shapely.Polygon:
        middle = np.reshape(polygon.bounds, (2, 2)).mean(axis=0)
        shift = 360 * np.round((beside(middle, self.meridian) - middle) / 360)
        return shapely.transform(polygon, lambda coordinates: coordinates + shift) if shift.any() else polygon

    def km_to(self, polygons: list[shapely.Polygon]) -> float:
        """From the box to the nearest of them."""
        box = self.box(0)
        nearest = polygons[int(shapely.distance(box, polygons).argmin())]
        start, end = shapely.get_coordinates(shapely.shortest_line(box, nearest))
        return float(straight_km(start, end, self.geographic))
