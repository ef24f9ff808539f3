"""The visibility graph round a set of zones.

A shortest path bends only at convex corners, and only between lines that are tangent there. So the graph
joins stops and convex corners by the tangent lines that enter no zone.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from dsl.arrays import Flags, Floats, Indices
from dsl.geography.areas import Geometries, polygons_in, rings_of

_PAIRS_AT_ONCE = 500_000
# Where along a line to look for a zone first: testing a point is far quicker than testing the line.
_SAMPLES = (0.5, 0.02, 0.98, 0.2, 0.8, 0.1, 0.9, 0.35, 0.65)


@dataclass(frozen=True, eq=False)
class Corners:
    at: Floats
    normals: Floats  # for each corner, the unit normals of its two sides

    def __len__(self) -> int:
        return len(self.at)


class Obstacles:
    """Zones merged into one. Their edge is a band of `margin` to either side, which is not inside them."""

    def __init__(self, shapes: Geometries, margin: float) -> None:
        self.margin = margin
        self._merged = shapely.union_all(shapes)
        # Growing first closes the slits that rounding leaves between zones that share a border.
        grown = shapely.buffer(self._merged, margin, join_style="mitre")
        self._core = shapely.buffer(grown, -2 * margin, join_style="mitre")
        shapely.prepare(self._core)

    def hold(self, places: Floats) -> Flags:
        return shapely.intersects_xy(self._core, places[:, 0], places[:, 1])

    def block(self, starts: Floats, ends: Floats) -> Flags:
        """Whether each straight line enters a zone."""
        unsure = np.arange(len(starts))
        for part in _SAMPLES:
            unsure = unsure[~self.hold(starts[unsure] * (1 - part) + ends[unsure] * part)]
        blocked = np.ones(len(starts), dtype=bool)
        blocked[unsure] = shapely.intersects(self._core, lines_between(starts[unsure], ends[unsure]))
        return blocked

    def corners(self, stops: Floats) -> Corners:
        """Those at which a path between the stops could bend."""
        polygons = polygons_in(shapely.orient_polygons(shapely.remove_repeated_points(self._merged)))
        neighbours = shapely.STRtree([*polygons, *np.asarray(shapely.points(stops))])
        at, normals = [np.zeros((0, 2))], [np.zeros((0, 2, 2))]
        for polygon in polygons:
            dead_ends = self._dead_ends(polygon, neighbours)
            for ring in rings_of(polygon):  # the zone lies to the left
                here = ring[:-1]
                sides = np.stack([np.roll(here, 1, axis=0) - here, np.roll(here, -1, axis=0) - here], axis=1)
                sides /= np.linalg.norm(sides, axis=2, keepdims=True)
                convex = sides[:, 0, 0] * sides[:, 1, 1] < sides[:, 0, 1] * sides[:, 1, 0]
                kept = convex & ~np.isin(here @ [1, 1j], dead_ends @ [1, 1j])
                at.append(here[kept])
                normals.append(sides[kept][..., ::-1] * [-1, 1])
        return Corners(np.concatenate(at), np.concatenate(normals))

    def _dead_ends(self, polygon: shapely.Polygon, neighbours: shapely.STRtree) -> Floats:
        """The corners within bays and holes that hold no stop and no other zone. No shortest path goes in."""
        hull = polygon.convex_hull
        bays = np.array(polygons_in(hull - polygon), dtype=object)
        bay, _ = neighbours.query(bays, predicate="dwithin", distance=2 * self.margin)
        empty = np.bincount(bay, minlength=len(bays)) <= 1  # each bay touches the polygon itself
        corners = shapely.get_coordinates(bays[empty])
        mouths = hull.boundary  # a corner on it may lead into the next bay
        shapely.prepare(mouths)
        return corners[~shapely.dwithin(mouths, shapely.points(corners), self.margin)]

    def hidden_pairs(self, stops: Floats) -> Flags:
        """Whether the straight line between each two stops enters a zone."""
        hidden = np.zeros((len(stops), len(stops)), dtype=bool)
        for block in _blocks(len(stops), len(stops)):
            rows, columns = np.nonzero(block[:, None] < np.arange(len(stops)))
            rows = block[rows]
            hidden[rows, columns] = self.block(stops[rows], stops[columns])
        return hidden | hidden.T

    def tangents(self, stops: Floats, corners: Corners) -> tuple[Indices, Indices]:
        """The graph's lines, each once. Its nodes are the stops and then the corners."""
        count = len(stops)
        nodes = np.vstack([stops, corners.at])
        found = [np.zeros((2, 0), dtype=np.intp)]
        for block in _blocks(len(corners), len(nodes)):
            normals, earlier = corners.normals[block], nodes[: count + block[-1]]
            offsets = normals @ earlier.T - normals @ corners.at[block, :, None]
            rows, other = np.nonzero(self._is_tangent(offsets[:, 0], offsets[:, 1]))
            corner = count + block[rows]
            keep = other < corner
            both = np.flatnonzero(keep & (other >= count))
            back = np.einsum(
                "nij,nj->in", corners.normals[other[both] - count], nodes[corner[both]] - nodes[other[both]]
            )
            keep[both] = self._is_tangent(*back)
            pairs = np.array([corner[keep], other[keep]])
            found.append(pairs[:, ~self.block(nodes[pairs[0]], nodes[pairs[1]])])
        tail, head = np.concatenate(found, axis=1)
        return tail, head

    def _is_tangent(self, first: Floats, second: Floats) -> Flags:
        """Takes how far a line's other end lies to the left of each side of a corner."""
        slack = 2 * self.margin
        return (np.minimum(first, second) >= -slack) | (np.maximum(first, second) <= slack)


def lines_between(starts: Floats, ends: Floats) -> Geometries:
    return np.asarray(shapely.linestrings(np.stack([starts, ends], axis=1)))


def _blocks(rows: int, columns: int) -> Iterator[Indices]:
    step = max(1, _PAIRS_AT_ONCE // max(1, columns))
    return (np.arange(first, min(first + step, rows)) for first in range(0, rows, step))
