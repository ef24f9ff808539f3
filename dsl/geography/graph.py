"""Shortest paths between the stops of a graph, for zones and for roads alike."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from dsl.arrays import Flags, Floats, Indices

_CELLS_AT_ONCE = 4_000_000  # sources times nodes, which bounds the memory of a search


class Graph:
    """Directed edges. Of several between the same two nodes, the shortest counts."""

    def __init__(self, size: int, tail: Indices, head: Indices, length: Floats) -> None:
        order = np.lexsort((length, head, tail))
        self._keys, first = np.unique((tail.astype(np.int64) * size + head)[order], return_index=True)
        self._edges = kept = order[first]
        self.size = size
        self.matrix = csr_array((length[kept].astype(float), (tail[kept], head[kept])), shape=(size, size))

    def edges(self, tail: Indices, head: Indices) -> Indices:
        """The positions, among the edges given, of those that join these nodes."""
        return self._edges[np.searchsorted(self._keys, tail.astype(np.int64) * self.size + head)]

    def walks(self, start: int, ends: Indices) -> list[Indices]:
        """The nodes of the shortest path to each end. An end that is cut off has only itself."""
        before = dijkstra(self.matrix, indices=start, return_predecessors=True)[1]
        walks = []
        for end in ends:
            nodes = [end]
            while before[nodes[-1]] >= 0:
                nodes.append(before[nodes[-1]])
            walks.append(np.array(nodes[::-1], dtype=np.intp))
        return walks


class Search(NamedTuple):
    lengths: Floats  # from each stop to each stop
    used: Indices  # the edges on the paths that were traced


def search(
    graph: Graph, stops: Indices, traced: Flags | None = None, tell: Callable[[int], None] | None = None
) -> Search:
    """`traced` marks the pairs of stops whose edges are wanted. `tell` hears how many stops are done."""
    lengths = np.empty((len(stops), len(stops)))
    used = [np.zeros(0, dtype=np.intp)]
    step = max(1, _CELLS_AT_ONCE // max(1, graph.size))
    for first in range(0, len(stops), step):
        block = slice(first, first + step)
        reached, before = dijkstra(graph.matrix, indices=stops[block], return_predecessors=True)
        lengths[block] = reached[:, stops]
        if traced is not None:
            rows, columns = np.nonzero(traced[block])
            used.append(np.unique(graph.edges(*_steps_back(before, rows, stops[columns]))))
        if tell:
            tell(min(first + step, len(stops)))
    return Search(lengths, np.unique(np.concatenate(used)))


def _steps_back(before: Indices, rows: Indices, nodes: Indices) -> tuple[Indices, Indices]:
    """Walks every path back to its source at once. A walk ends where it meets an earlier one."""
    seen = before < 0
    while len(rows):
        fresh = ~seen[rows, nodes]
        rows, nodes = rows[fresh], nodes[fresh]
        seen[rows, nodes] = True
        nodes = before[rows, nodes]
    rows, nodes = np.nonzero(seen & (before >= 0))
    return before[rows, nodes], nodes
