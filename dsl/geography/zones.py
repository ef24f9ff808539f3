"""The zones that a vehicle avoids, and the shortest paths round them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np
import shapely

from dsl.arrays import Flags, Floats, Indices
from dsl.errors import InputError
from dsl.geography.areas import Geometries, beside, shapes_of
from dsl.geography.graph import Graph, search
from dsl.geography.surroundings import Stop
from dsl.geography.visibility import Obstacles, lines_between
from dsl.geometry import straight_km
from dsl.limits import ZONE_CORNERS
from dsl.scenario.geography import Area

# How far into a zone still counts as its edge: about a centimetre, as published zones are rounded to.
_EDGE_DEGREES, _EDGE_KM = 1e-7, 1e-6
_KEPT_AIRSPACES = 4


@dataclass(frozen=True, eq=False)
class Airspace:
    """The shortest paths between some stops. Its nodes are the stops outside every zone, then the corners."""

    row_of: dict[Stop, int]  # by coordinates; a stop inside a zone has the row -1
    nodes: Floats
    graph: Graph
    km: Floats  # its last row and column are infinite
    hidden: Flags  # the pairs of stops whose straight line enters a zone
    in_the_way: tuple[Area, ...]  # zones that by themselves give these same paths

    def rows(self, places: Floats) -> Indices:
        return np.array([self.row_of[tuple(place)] for place in places.tolist()], dtype=np.intp)

    def path(self, start: int, end: int) -> Floats:
        return self.nodes[self.graph.walks(start, np.array([end]))[0]]


@dataclass(frozen=True, eq=False)
class AvoidedZones:
    """Paths are worked out when first asked for, and kept, also through pickling."""

    areas: tuple[Area, ...]
    meridian: float | None  # the areas' longitudes are within 180° of it; None in a planar spec

    def between_stops(self, stops: Floats, wanted: Flags) -> "AvoidedZones":
        """Keeps the zones that bear on a path between two stops, and those that are `wanted`."""
        airspace = self.airspace(stops)
        needed = {*airspace.in_the_way, *compress(self.areas, wanted)}
        zones = AvoidedZones(tuple(area for area in self.areas if area in needed), self.meridian)
        zones._airspaces.append(airspace)
        return zones

    def hold(self, places: Floats) -> Flags:
        known = self._airspace_of(_distinct(places))
        if known is not None:
            return known.rows(places) < 0
        places = beside(places, self.meridian)
        return self._obstacles(self._touching(np.asarray(shapely.points(places)))).hold(places)

    def block(self, starts: Floats, ends: Floats) -> Flags:
        """Whether each straight line enters a zone."""
        starts, ends = beside(starts, self.meridian), beside(ends, self.meridian)
        near, zones = self._tree.query(lines_between(starts, ends), predicate="intersects")
        blocked = np.zeros(len(starts), dtype=bool)
        blocked[near] = self._obstacles(np.unique(zones)).block(starts[near], ends[near])
        return blocked

    def name_at(self, place: Floats) -> str | None:
        zones = self._touching(shapely.Point(beside(place, self.meridian)))
        return next((name for zone in zones if (name := self.areas[zone].name)), None)

    def km(self, starts: Floats, ends: Floats) -> Floats:
        airspace = self.airspace(np.vstack([starts, ends]))
        return airspace.km[np.ix_(airspace.rows(starts), airspace.rows(ends))]

    def paths(self, starts: Floats, ends: Floats) -> list[Floats]:
        airspace = self.airspace(np.vstack([starts, ends]))
        paths = [np.array(pair) for pair in zip(starts, ends, strict=True)]
        for leg, pair in enumerate(zip(airspace.rows(starts), airspace.rows(ends), strict=True)):
            if np.isfinite(airspace.km[pair]) and airspace.hidden[pair]:
                paths[leg] = beside(airspace.path(*pair), None if self.meridian is None else 0.0)
        return paths

    def airspace(self, places: Floats) -> Airspace:
        """One that has every place among its stops."""
        stops = _distinct(places)
        if (airspace := self._airspace_of(stops)) is None:
            airspace = self._explore(stops)
            self._airspaces[:] = [airspace, *self._airspaces][:_KEPT_AIRSPACES]
        return airspace

    def _airspace_of(self, stops: Sequence[Stop]) -> Airspace | None:
        return next((each for each in self._airspaces if all(stop in each.row_of for stop in stops)), None)

    def _explore(self, places: Sequence[Stop]) -> Airspace:
        """Starts with the zones among the stops, and adds those that a path runs into until none does.

        A path that is shortest round some of the zones, and enters no other, is shortest round them all.
        """
        given = np.array(places).reshape(-1, 2)
        outside = ~self.hold(given)
        stops = beside(given[outside], self.meridian)
        zones = self._touching(shapely.convex_hull(shapely.multipoints(stops)))
        hidden = None
        while True:
            obstacles = self._obstacles(zones)
            corners = obstacles.corners(stops)
            _check_corners(len(corners))
            hidden = obstacles.hidden_pairs(stops) if hidden is None else hidden
            nodes = np.vstack([stops, corners.at])
            one, other = obstacles.tangents(stops, corners)
            tail, head = np.concatenate([one, other]), np.concatenate([other, one])
            graph = Graph(len(nodes), tail, head, self._straight(nodes[tail], nodes[head]))
            round_km, used = search(graph, np.arange(len(stops)), traced=hidden)
            met = self._touching(lines_between(nodes[tail[used]], nodes[head[used]]))
            if not len(met := np.setdiff1d(met, zones)):
                break
            zones = np.union1d(zones, self._clusters(met))
        km = np.where(hidden, round_km, self._straight(stops[:, None], stops[None]))
        rows = np.where(outside, np.cumsum(outside) - 1, -1).tolist()
        row_of = dict(zip(places, rows, strict=True))
        km = np.pad(km, (0, 1), constant_values=np.inf)
        return Airspace(row_of, nodes, graph, km, hidden, tuple(self.areas[zone] for zone in zones))

    def _clusters(self, zones: Indices) -> Indices:
        """With the zones that overlap them, and so on, since a path round one would run into the next."""
        added = zones
        while len(added := np.setdiff1d(self._touching(self._tree.geometries[added]), zones)):
            zones = np.union1d(zones, added)
        return zones

    def _touching(self, shapes: Geometries | shapely.Geometry) -> Indices:
        """Those across a slit count too, since they close it."""
        pairs = self._tree.query(np.atleast_1d(np.asarray(shapes)), "dwithin", distance=3 * self._margin)
        return np.unique(pairs[1])

    def _obstacles(self, zones: Indices) -> Obstacles:
        return Obstacles(self._tree.geometries[zones], self._margin)

    @property
    def _margin(self) -> float:
        return _EDGE_KM if self.meridian is None else _EDGE_DEGREES

    def _straight(self, starts: Floats, ends: Floats) -> Floats:
        return straight_km(starts, ends, geographic=self.meridian is not None)

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(shapes_of(self.areas))

    @cached_property
    def _airspaces(self) -> list[Airspace]:
        return []


def _distinct(places: Floats) -> list[Stop]:
    return list(dict.fromkeys(map(tuple, places.tolist())))


def _check_corners(count: int) -> None:
    if count > ZONE_CORNERS:
        raise InputError(
            f"The zones among the places have {count:,} outward corners, and the limit is {ZONE_CORNERS:,}. "
            "Keep fewer with `where`, simplify their outlines in a GIS, or plan a smaller area."
        )
