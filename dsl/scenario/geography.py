"""What a scenario knows of the land, and the keys that give it. `dsl.geography` does the work."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from dsl.arrays import Flags, Floats
from dsl.keys import Key, Schema
from dsl.keys.kinds import TINY, block, choice, key, named, path, quantity, text


@dataclass(frozen=True, eq=False)
class Area:
    """One valid polygon in the spec's coordinates. The parts of a multipolygon are areas of one name."""

    name: str | None
    rings: tuple[Floats, ...]  # closed: the outline anticlockwise, and then the holes clockwise


class Ways(Protocol):
    """How a vehicle gets from place to place. Places are rows of coordinates."""

    def km(self, starts: Floats, ends: Floats) -> Floats:
        """From each start to each end; infinite where there is no way."""

    def paths(self, starts: Floats, ends: Floats) -> list[Floats]:
        """The vertices from each start to its own end, with both; those alone where there is no way."""


class Zones(Ways, Protocol):
    @property
    def areas(self) -> tuple[Area, ...]:
        """The zones that lie near the scenario's places, or in the way between them."""

    def hold(self, places: Floats) -> Flags:
        """Whether each place is inside a zone. A zone's edge is outside it."""

    def name_at(self, place: Floats) -> str | None: ...


class Roads(Ways, Protocol):
    @property
    def profile(self) -> str: ...

    @property
    def packed(self) -> str: ...

    def main_lines(self) -> list[Floats]:
        """The main roads near the scenario's places, to draw."""


def stored_areas(areas: Sequence[Area]) -> list[dict[str, Any]]:
    return [
        ({"name": area.name} if area.name else {})
        | {"polygon": area.rings[0][:-1].tolist()}
        | ({"holes": [ring[:-1].tolist() for ring in area.rings[1:]]} if area.rings[1:] else {})
        for area in areas
    ]


def _coordinates(about: str, depth: int) -> Key:
    """Numbers in lists within lists. There may be very many, so their reader checks them."""
    items: Schema = {"type": ["number"]}
    for _ in range(depth - 1):
        items = {"type": ["array"], "items": items}
    return key(about, type=["array"], items=items, rules={"x-bulk": True})


def _shapes(about: str, further: dict[str, Key], **options: Any) -> Key:
    """A path, a mapping, or a list of either."""
    value = {"type": ["string", "number", "boolean"]}
    keys = {
        "file": path("GeoJSON, ED-318, a Shapefile or a GeoPackage."),
        "crs": text("The file's reference system, as for a table.", absent="the file's, else WGS-84"),
        "where": named(
            "Keeps the features whose properties have these values, as in `{type: [A, B]}`.",
            key("A value, or a list of values.", type=[*value["type"], "array"], items=value),
        ),
        "label": text("The property that names the file's features.", absent="detected"),
        "name": text("The name of a shape that is given here."),
        "polygon": _coordinates("An outline: `[[lon, lat], ...]`, or `[[x, y], ...]` in a planar spec.", 2),
        "holes": _coordinates("A list of outlines that are cut out of `polygon`.", 3),
    }
    entry = block("A file, or a shape.", keys | further, short_for="file").schema()
    entry |= {"x-path": True, "minLength": 1}
    rules = entry | {"description": about, "type": ["string", "object", "array"], "items": entry}
    return key(about, rules=rules, **options)


AVOID = _shapes(
    "Zones that the vehicle keeps out of, at every height and hour: a list of files and shapes.",
    {
        "centre": _coordinates("The middle of a circle: `[lon, lat]` or `[x, y]`.", 1),
        "radius": quantity("The circle's radius.", "km", minimum=TINY, maximum=1000),
        "buffer": quantity("Widens each zone by this much, points and lines too.", "km", maximum=1000),
    },
    write=lambda zones: stored_areas(zones.areas),
)
BACKDROP = _shapes("Districts to draw under the maps. They name the sites that have no name.", {})
_ROADS = block(
    "Legs follow the shortest way by road, and `detour` is not used. A path, or a mapping.",
    {
        "file": path("An OpenStreetMap extract: `.osm.pbf` or `.osm`."),
        "profile": choice("Whose rules of the road hold.", ["car", "bike"], default="car"),
        "packed": text("In a saved result, in place of `file`: the streets that join its places."),
    },
    short_for="file",
)
ROADS = key(
    _ROADS.about,
    rules=_ROADS.schema() | {"x-path": True, "minLength": 1},
    write=lambda roads: {"profile": roads.profile, "packed": roads.packed},
)
