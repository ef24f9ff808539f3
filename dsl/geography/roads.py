"""The streets that join a vehicle's stops: small enough to go to a worker, and into a saved result."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from dsl.arrays import Flags, Floats, Indices
from dsl.errors import InputError
from dsl.geography.graph import search
from dsl.geography.streets import MM_A_KM, Streets, in_steps


@dataclass(frozen=True, eq=False)
class RoadNetwork:
    profile: str
    streets: Streets = field(compare=False)
    packed: str  # the streets as a saved result has them, which says all that the other fields do
    stop_km: Floats = field(compare=False)  # from each stop to each stop

    @classmethod
    def between_stops(
        cls, profile: str, streets: Streets, drawn: Flags, tell: Callable[[int], None]
    ) -> "RoadNetwork":
        """Keeps the streets on a shortest path between two stops, and those that are `drawn`."""
        every_pair = np.ones((len(streets.stop_junction),) * 2, dtype=bool)
        mm, used = search(streets.graph(), streets.stop_junction, every_pair, tell)
        kept = drawn.copy()
        kept[streets.of_edge[used]] = True
        streets = streets.only(kept)
        return cls(profile, streets, streets.packed(), mm / MM_A_KM)

    @classmethod
    def unpacked(cls, profile: str, packed: str) -> "RoadNetwork":
        streets = Streets.unpacked(packed)
        return cls(profile, streets, packed, search(streets.graph(), streets.stop_junction).lengths / MM_A_KM)

    def reach(self, places: Floats) -> Flags:
        """Whether each place is one of the stops."""
        return np.array([tuple(place) in self._row_of for place in in_steps(places).tolist()], dtype=bool)

    def km(self, starts: Floats, ends: Floats) -> Floats:
        return self.stop_km[np.ix_(self._rows(starts), self._rows(ends))]

    def paths(self, starts: Floats, ends: Floats) -> list[Floats]:
        streets = self.streets
        graph, lines, street_of = streets.graph(), streets.lines(), streets.of_edge
        first, last = (streets.stop_junction[self._rows(places)] for places in (starts, ends))
        paths = {}
        for start in np.unique(first):
            legs = np.flatnonzero(first == start).tolist()
            for leg, nodes in zip(legs, graph.walks(start, last[legs]), strict=True):
                pieces = [
                    lines[street_of[edge]][:: 1 if edge < len(lines) else -1][1:]
                    for edge in graph.edges(nodes[:-1], nodes[1:])
                ]
                line = np.vstack([starts[leg], *pieces])
                moves = np.diff(line, axis=0).any(axis=1)  # a stop on the road has a way to it of no length
                paths[leg] = np.vstack([starts[leg], line[1:][moves][:-1], ends[leg]])
        return [paths[leg] for leg in range(len(starts))]

    def main_lines(self) -> list[Floats]:
        return self.streets.only(self.streets.main > 0).lines()

    def _rows(self, places: Floats) -> Indices:
        if not (known := self.reach(places)).all():
            lon, lat = places[known.argmin()]
            raise InputError(
                f"The roads were not read for a stop at {lon:.6g}, {lat:.6g}. "
                "Put it in the spec's points or sites, and load the spec with its OpenStreetMap file."
            )
        return np.array([self._row_of[tuple(place)] for place in in_steps(places).tolist()], dtype=np.intp)

    @cached_property
    def _row_of(self) -> dict[tuple[int, ...], int]:
        stops = zip(self.streets.stop_lon.tolist(), self.streets.stop_lat.tolist(), strict=True)
        return {stop: row for row, stop in enumerate(stops)}
