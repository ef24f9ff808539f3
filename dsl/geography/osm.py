"""Reads the roads of an OpenStreetMap extract."""

from array import array
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from dsl.errors import InputError
from dsl.geography.profiles import PROFILES, Direction, Tags, is_main
from dsl.geography.segments import Segments
from dsl.limits import ROAD_SEGMENTS
from dsl.tables.extras import import_extra

CUT_IT_DOWN = (
    "Cut out your city, as with `osmium extract --bbox`, or keep only its roads with `osmium tags-filter`."
)
_WAYS_A_REPORT = 5_000
Node = tuple[int, Any]  # its id, and osmium's location


@dataclass(frozen=True, eq=False)
class Extract:
    path: Path
    segments: Segments
    clipped_ways: int  # those with nodes that the file lacks; the rest of each is kept


def read_extract(path: Path, form: str, profile: str, tell: Callable[[int], None]) -> Extract:
    """`form` is osmium's name for the file's format, and `tell` hears how many roads have been read."""
    ids, coordinates = array("q"), array("d")
    follows, one_way, main = array("b"), array("b"), array("b")  # of each node: the segment that ends there
    clipped = 0
    for count, (tags, direction, nodes) in enumerate(_usable_ways(path, form, profile), start=1):
        before, joined = len(ids), False
        for node, location in reversed(nodes) if direction == Direction.BACKWARD else nodes:
            if present := location.valid():
                ids.append(node)
                coordinates.extend((location.lon, location.lat))
                follows.append(joined)
            joined = present
        added = len(ids) - before
        clipped += added < len(nodes)
        one_way.extend([direction != Direction.BOTH] * added)
        main.extend([is_main(tags)] * added)
        if len(ids) - count > ROAD_SEGMENTS:
            raise InputError(f"{path} is past the limit of {ROAD_SEGMENTS:,} road segments. {CUT_IT_DOWN}")
        if count % _WAYS_A_REPORT == 0:
            tell(count)
    _, first, numbers = np.unique(ids, return_index=True, return_inverse=True)
    ends = np.flatnonzero(follows)
    ends = ends[numbers[ends - 1] != numbers[ends]]
    if not len(ends):
        raise InputError(
            f"{path} has no roads that a {profile} may use. Give an extract with highways and their nodes."
        )
    flags = (np.array(flag, dtype=bool)[ends] for flag in (one_way, main))
    segments = Segments(np.reshape(coordinates, (-1, 2))[first], numbers[ends - 1], numbers[ends], *flags)
    return Extract(path, segments, clipped)


def _usable_ways(path: Path, form: str, profile: str) -> Iterator[tuple[Tags, Direction, list[Node]]]:
    """Nodes are read in a pass of their own, since a download from Overpass has them after the ways."""
    osmium = import_extra("osmium", "roads", f"{path} is an OpenStreetMap extract")
    file = osmium.io.File(str(path.absolute()), form)
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()

    @cache
    def drawn_by_hand() -> dict[int, Any]:
        """An editor gives new nodes negative ids, which osmium's index leaves out."""
        nodes = osmium.FileProcessor(file, osmium.osm.NODE)
        return {node.id: osmium.osm.Location(node.lon, node.lat) for node in nodes if node.id < 0}

    def located(node: Any) -> Node:
        return node.ref, node.location if node.ref >= 0 else drawn_by_hand().get(node.ref, node.location)

    try:
        with osmium.io.Reader(file, osmium.osm.NODE) as nodes:
            osmium.apply(nodes, locations)
        ways = osmium.FileProcessor(file, osmium.osm.WAY).with_filter(osmium.filter.KeyFilter("highway"))
        for way in ways.with_filter(locations):
            if (direction := PROFILES[profile].direction(way.tags)) is not None:
                yield way.tags, direction, list(map(located, way.nodes))
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise InputError(
            f"{path} cannot be read as OpenStreetMap data ({error}). Download it again, as .osm.pbf or .osm."
        ) from error
