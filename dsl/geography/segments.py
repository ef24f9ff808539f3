"""A road network as straight segments, and the steps that fit it to a vehicle's stops."""

from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy.sparse.csgraph import connected_components

from dsl.arrays import Flags, Floats, Indices
from dsl.geography.areas import km_scale
from dsl.geography.graph import Graph
from dsl.geography.visibility import lines_between
from dsl.geometry import straight_km

_AT_A_NODE_KM = 0.0005  # nearer than this to a junction, a stop may leave by any of its roads
_SEGMENTS_AT_ONCE = 200_000


@dataclass(frozen=True, eq=False)
class Segments:
    """Those of one road stand in order. A one-way segment leads from its tail to its head."""

    nodes: Floats  # lon, lat
    tail: Indices
    head: Indices
    one_way: Flags
    main: Flags

    def __len__(self) -> int:
        return len(self.tail)

    @property
    def km(self) -> Floats:
        return straight_km(self.nodes[self.tail], self.nodes[self.head], geographic=True)

    def only(self, kept: Flags | Indices) -> "Segments":
        return Segments(self.nodes, self.tail[kept], self.head[kept], self.one_way[kept], self.main[kept])

    def main_network(self) -> "Segments":
        """The longest part in which every node can be reached from every other."""
        graph = Graph(len(self.nodes), *both_ways(self.tail, self.head, self.km, self.one_way))
        _, part = connected_components(graph.matrix, connection="strong")
        within = part[self.tail] == part[self.head]
        longest = np.bincount(part[self.tail], self.km * within).argmax()
        return self.only(within & (part[self.tail] == longest))

    def joined_to(self, stops: Floats) -> tuple["Segments", Indices, Floats]:
        """Adds a straight way from each stop to the nearest road. Gives the stops' nodes, and those km."""
        scale = km_scale(float(stops[:, 1].mean()), geographic=True)
        flat, spots = self.nodes * scale, stops * scale
        nearest = self._nearest(flat, spots)
        start, along = flat[self.tail[nearest]], flat[self.head[nearest]] - flat[self.tail[nearest]]
        length = np.maximum(np.linalg.norm(along, axis=1), 1e-12)
        km = np.clip(((spots - start) * along).sum(axis=1) / length, 0, length)
        feet = np.where(km < length / 2, self.tail[nearest], self.head[nearest])
        between = np.minimum(km, length - km) > _AT_A_NODE_KM
        part = (km / length)[between]
        cut, feet[between] = self._cut(nearest[between], part)
        own, no = len(cut.nodes) + np.arange(len(stops)), np.zeros(len(stops), dtype=bool)
        joined = Segments(
            np.vstack([cut.nodes, stops]),
            np.concatenate([cut.tail, feet]),
            np.concatenate([cut.head, own]),
            np.concatenate([cut.one_way, no]),
            np.concatenate([cut.main, no]),
        )
        return joined, own, straight_km(stops, cut.nodes[feet], geographic=True)

    def _nearest(self, flat: Floats, spots: Floats) -> Indices:
        """Goes through the segments in blocks, since shapely's geometries take much memory."""
        nearest, least = np.zeros(len(spots), dtype=np.intp), np.full(len(spots), np.inf)
        points = shapely.points(spots)
        for first in range(0, len(self), _SEGMENTS_AT_ONCE):
            block = slice(first, first + _SEGMENTS_AT_ONCE)
            tree = shapely.STRtree(lines_between(flat[self.tail[block]], flat[self.head[block]]))
            (_, found), gaps = tree.query_nearest(points, return_distance=True, all_matches=False)
            nearest, least = np.where(gaps < least, first + found, nearest), np.minimum(gaps, least)
        return nearest

    def _cut(self, segment: Indices, part: Floats) -> tuple["Segments", Indices]:
        """Puts a node that part of the way along each of these segments, and gives the new nodes too."""
        cuts, same = np.unique(np.column_stack([segment, part.round(9)]), axis=0, return_inverse=True)
        segment, part = cuts[:, 0].astype(np.intp), cuts[:, 1:]
        places = self.nodes[self.tail[segment]] * (1 - part) + self.nodes[self.head[segment]] * part
        new = len(self.nodes) + np.arange(len(cuts))
        pieces = self.only(np.insert(np.arange(len(self)), segment, segment))
        tail, head = np.insert(self.tail, segment + 1, new), np.insert(self.head, segment, new)
        return replace(pieces, nodes=np.vstack([self.nodes, places]), tail=tail, head=head), new[same.ravel()]


def both_ways(
    tail: Indices, head: Indices, length: Floats, one_way: Flags
) -> tuple[Indices, Indices, Floats]:
    """Directed edges: each as it is given, and then the reverse of each that is not one-way."""
    back = ~one_way
    return (
        np.concatenate([tail, head[back]]),
        np.concatenate([head, tail[back]]),
        np.concatenate([length, length[back]]),
    )
