"""A road network as streets between junctions, in whole numbers, and its packed form."""

import base64
import zlib
from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.typing import NDArray

from dsl.arrays import Flags, Floats, Indices
from dsl.geography.graph import Graph
from dsl.geography.segments import Segments, both_ways
from dsl.limits import ROAD_SEGMENTS, ROUTED_PLACES

Whole = NDArray[np.int64]
# Lengths are whole mm, so that sums are exact: a path is equally long in every process, and after saving.
MM_A_KM = 1_000_000
_STEPS_A_DEGREE = 1_000_000  # coordinates are kept to about 10 cm
_PACKING = 1  # the version of the packed form


@dataclass(frozen=True, eq=False)
class Streets:
    """A street runs from one junction to the next. Every stop is a junction."""

    tail: Whole
    head: Whole
    mm: Whole
    one_way: Whole
    main: Whole
    sizes: Whole  # how many vertices each street has
    lon: Whole  # the vertices of one street after another, in millionths of a degree
    lat: Whole
    stop_junction: Whole
    stop_lon: Whole
    stop_lat: Whole

    @classmethod
    def of(cls, segments: Segments, stops: Indices) -> "Streets":
        """Joins the segments between junctions. `stops` are nodes."""
        tail, head = segments.tail, segments.head
        is_junction = np.bincount(np.concatenate([tail, head]), minlength=len(segments.nodes)) != 2
        is_junction[stops] = True
        starts = is_junction[tail] | (np.diff(segments.one_way + 2 * segments.main, prepend=-1) != 0)
        starts[1:] |= tail[1:] != head[:-1]
        first = np.flatnonzero(starts)
        after = np.append(first, len(tail))[1:]
        _, junctions = np.unique(np.concatenate([tail[first], head[after - 1], stops]), return_inverse=True)
        street_tail, street_head, stop_junction = np.split(junctions, [len(first), 2 * len(first)])
        km = np.bincount(np.cumsum(starts) - 1, segments.km, len(first))
        lon, lat = in_steps(segments.nodes[np.insert(tail, after, head[after - 1])]).T
        stop_lon, stop_lat = in_steps(segments.nodes[stops]).T
        return cls(
            street_tail,
            street_head,
            np.round(km * MM_A_KM).astype(np.int64),
            segments.one_way[first].astype(np.int64),
            segments.main[first].astype(np.int64),
            after - first + 1,
            lon,
            lat,
            stop_junction,
            stop_lon,
            stop_lat,
        )

    def only(self, kept: Flags) -> "Streets":
        vertices = np.repeat(kept, self.sizes)
        ends = np.concatenate([self.tail[kept], self.head[kept], self.stop_junction])
        tail, head, stops = np.split(np.unique(ends, return_inverse=True)[1], [kept.sum(), 2 * kept.sum()])
        own = {name: getattr(self, name)[kept] for name in ("mm", "one_way", "main", "sizes")}
        lon, lat = self.lon[vertices], self.lat[vertices]
        return replace(self, tail=tail, head=head, stop_junction=stops, lon=lon, lat=lat, **own)

    def graph(self) -> Graph:
        size = max(ends.max(initial=0) for ends in (self.tail, self.head, self.stop_junction)) + 1
        return Graph(size, *both_ways(self.tail, self.head, self.mm.astype(float), self.one_way > 0))

    @property
    def of_edge(self) -> Indices:
        """The street of each edge of the graph."""
        return np.concatenate([np.arange(len(self.tail)), np.flatnonzero(self.one_way == 0)])

    @property
    def vertices(self) -> Floats:
        return np.column_stack([self.lon, self.lat]) / _STEPS_A_DEGREE

    def reach_into(self, bounds: tuple[float, float, float, float]) -> Flags:
        inside = ((self.vertices >= bounds[:2]) & (self.vertices <= bounds[2:])).all(axis=1)
        return np.bincount(np.repeat(np.arange(len(self.sizes)), self.sizes), inside, len(self.sizes)) > 0

    def lines(self) -> list[Floats]:
        return np.split(self.vertices, np.cumsum(self.sizes))[:-1]

    def packed(self) -> str:
        """Text for a saved result. Differences between neighbours, byte by byte, compress to a few bits."""
        columns = [getattr(self, field.name) for field in fields(self)]
        numbers = np.concatenate([[_PACKING], [len(column) for column in columns], *columns])
        differences = np.diff(numbers, prepend=0).astype("<i8")
        unsigned = (differences << 1) ^ (differences >> 63)
        return base64.b64encode(zlib.compress(unsigned.view(np.uint8).reshape(-1, 8).T.tobytes())).decode()

    @classmethod
    def unpacked(cls, text: str) -> "Streets":
        """Raises ValueError for text that `packed` did not give."""
        stream, count = zlib.decompressobj(), len(fields(cls))
        try:
            content = stream.decompress(base64.b64decode(text), 8 * count * ROAD_SEGMENTS)
        except zlib.error as error:
            raise ValueError(error) from error
        unsigned = np.frombuffer(content, np.uint8).reshape(8, -1).T.copy().view("<i8").ravel()
        numbers = np.cumsum((unsigned >> 1) ^ -(unsigned & 1))
        if not stream.eof or len(numbers) <= count or numbers[0] != _PACKING:
            raise ValueError("cut short, or of another version")
        streets = cls(*np.split(numbers[1 + count :], np.cumsum(numbers[1:count])))
        if not streets._is_sound():
            raise ValueError("its parts do not agree")
        return streets

    def _is_sound(self) -> bool:
        each = (self.tail, self.head, self.mm, self.one_way, self.main, self.sizes)
        junctions = np.concatenate([self.tail, self.head, self.stop_junction])
        return bool(
            all(len(column) == len(self.tail) and (column >= 0).all() for column in each)
            and len(self.lon) == len(self.lat) == self.sizes.sum()
            and 0 < len(self.stop_lon) == len(self.stop_lat) == len(self.stop_junction) <= ROUTED_PLACES
            and ((junctions >= 0) & (junctions < len(junctions))).all()
        )


def distinct_stops(places: Floats) -> tuple[Floats, Indices]:
    """Places within 10 cm are one stop. Also gives each place's stop."""
    _, first, stop = np.unique(in_steps(places), axis=0, return_index=True, return_inverse=True)
    return places[first], stop.ravel()


def in_steps(coordinates: Floats) -> Whole:
    return np.round(coordinates * _STEPS_A_DEGREE).astype(np.int64)
