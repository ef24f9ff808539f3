"""Turns one entry of `avoid` or `backdrop`, a file or a shape given in the spec, into polygons."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely import Geometry, Polygon

from dsl.arrays import Floats
from dsl.errors import InputError
from dsl.findings import Findings, choose_from, counted, listed, shown
from dsl.geography.areas import circle, polygons_in, widened
from dsl.geography.properties import Properties, label_property, matches, name_in, values_of
from dsl.limits import LARGEST_NUMBER, SHAPE_VERTICES
from dsl.tables.geojson import read_features

Entry = dict[str, Any]
_KINDS = {"file": ("crs", "where", "label"), "polygon": ("holes", "name"), "centre": ("radius", "name")}


@dataclass(eq=False)
class Shapes:
    """What an entry gave. `place` is where the spec has it."""

    place: str
    polygons: list[tuple[str | None, Polygon]] = field(default_factory=list)  # each with its name
    features: int = 0
    warnings: list[str] = field(default_factory=list)


def read_shapes(entry: Entry, place: str, geographic: bool) -> Shapes:
    _check_keys(entry, place)
    shapes, mended, empty = Shapes(place), [], []
    for title, name, geometry in _features(entry, shapes):
        with _naming(f"{place}: {title}" if title else place):
            parts = list(_parts(geometry, geographic))
        if faults := [part for part in parts if not shapely.is_valid(part)]:
            mended.append(f"{title or 'the polygon'} ({shapely.is_valid_reason(faults[0]).lower()})")
            parts = [
                part if shapely.is_valid(part) else shapely.make_valid(part, method="structure")
                for part in parts
            ]
        if km := entry.get("buffer"):
            parts = [widened(part, km, geographic) for part in parts]
        polygons = [(name, polygon) for part in parts for polygon in polygons_in(part)]
        shapes.polygons += polygons
        shapes.features += bool(polygons)
        empty += [] if polygons else [title]
    if empty and not shapes.polygons:
        raise InputError(
            f"{place} has no area. Give polygons or circles; a point or a line needs a `buffer`."
        )
    if empty:
        shapes.warnings.append(
            f"{place}: left out {counted(len(empty), 'feature')} with no area, such as {empty[0]}. "
            "A point or a line counts only with a `buffer`."
        )
    if mended:
        shapes.warnings.append(
            f"{place}: mended {counted(len(mended), 'invalid polygon')}, keeping all that each encloses: "
            f"{'; '.join(mended[:3])}{' and others' if mended[3:] else ''}. Check them on the map."
        )
    return shapes


def _check_keys(entry: Entry, place: str) -> None:
    kinds = [kind for kind in _KINDS if kind in entry]
    if len(kinds) != 1:
        given = f"has both {' and '.join(kinds[:2])}" if kinds else "has no file, polygon or centre"
        raise InputError(f"{place} {given}. Give one of them for each item of the list.")
    if stray := [key for key in entry if key not in (kinds[0], "buffer", *_KINDS[kinds[0]])]:
        raise InputError(f"{place} has {stray[0]}, which does not go with {kinds[0]}. Remove it.")
    if "centre" in entry and "radius" not in entry:
        raise InputError(f"{place} has a centre and no radius. Add one, such as radius: 800 m.")


def _features(entry: Entry, shapes: Shapes) -> Iterator[tuple[str, str | None, Any]]:
    """Each GeoJSON geometry, after what a message calls it and its name."""
    if "polygon" in entry:
        rings = [entry["polygon"], *entry.get("holes", ())]
        yield "", entry.get("name"), {"type": "Polygon", "coordinates": rings}
    elif "centre" in entry:
        extent = {"subType": "Circle", "radius": 1000 * entry["radius"]}
        yield "", entry.get("name"), {"type": "Point", "coordinates": entry["centre"], "extent": extent}
    else:
        yield from _file_features(entry, shapes)


def _file_features(entry: Entry, shapes: Shapes) -> Iterator[tuple[str, str | None, Any]]:
    path, findings = Path(entry["file"]), Findings(warnings=shapes.warnings)
    features = read_features(path, findings, shapes.place, entry.get("crs"))
    if not features:
        raise InputError(f"{shapes.place}: {path} has no features. Give a file with polygons.")
    properties = [each if isinstance(each := item.get("properties"), dict) else {} for item in features]
    label = entry.get("label") or label_property(properties)
    if "label" in entry and label not in (known := {key for each in properties for key in each}):
        remedy = choose_from(entry["label"], sorted(known))
        raise InputError(f"{shapes.place}: {path} has no property {shown(label)}. {remedy}")
    where = entry.get("where", {})
    kept = [number for number, each in enumerate(properties) if matches(each, where)]
    if not kept:
        shapes.warnings.append(
            f"{shapes.place}: `where` keeps nothing of {path}. {_what_is_there(properties, where)}"
        )
    if (vertices := sum(_vertices(features[number].get("geometry")) for number in kept)) > SHAPE_VERTICES:
        raise InputError(
            f"{shapes.place}: {path} has {vertices:,} vertices, and the limit is {SHAPE_VERTICES:,}. "
            "Keep fewer features with `where`, or simplify their outlines in a GIS."
        )
    for number in kept:
        name = name_in(properties[number].get(label))
        title = f"feature {number + 1}{f' {shown(name)}' if name else ''} of {path}"
        yield title, name, features[number].get("geometry")


def _what_is_there(properties: Sequence[Properties], where: Properties) -> str:
    known = sorted({key for each in properties for key in each})
    for key, wanted in where.items():
        if key not in known:
            return f"It has no property {shown(key)}. {choose_from(key, known)}"
        if not any(matches(each, {key: wanted}) for each in properties):
            values = dict.fromkeys(value for each in properties for value in values_of(each.get(key)))
            return f"Its values of {shown(key)} are {listed(values)}."
    return "No feature has all these values at once."


def _vertices(value: Any) -> int:
    match value:
        case {"coordinates": inner} | {"geometries": inner}:
            return _vertices(inner)
        case [[int() | float(), *_], *_]:
            return len(value)
        case list():
            return sum(map(_vertices, value))
    return 0


@contextmanager
def _naming(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place} {error}") from error


def _parts(geometry: Any, geographic: bool) -> Iterator[Geometry]:
    """The parts of a multipolygon come one by one, so that they may overlap."""
    match geometry:
        case {"type": "Point", "coordinates": centre, "extent": extent}:
            yield circle(_line([centre], 1, geographic)[0], _radius_km(extent), geographic)
        case None | {"coordinates": []}:
            return
        case {"type": "GeometryCollection", "geometries": list(members)}:
            for member in members:
                yield from _parts(member, geographic)
        case {
            "type": "MultiPolygon" | "MultiLineString" | "MultiPoint" as kind,
            "coordinates": list(members),
        }:
            for member in members:
                yield from _parts({"type": kind.removeprefix("Multi"), "coordinates": member}, geographic)
        case {"type": "Polygon", "coordinates": [outline, *holes]}:
            yield Polygon(_line(outline, 3, geographic), [_line(hole, 3, geographic) for hole in holes])
        case {"type": "LineString", "coordinates": line}:
            yield shapely.LineString(_line(line, 2, geographic))
        case {"type": "Point", "coordinates": point}:
            yield shapely.Point(_line([point], 1, geographic)[0])
        case _:
            raise InputError("has a geometry that is not GeoJSON. Export it as GeoJSON or as ED-318.")


def _radius_km(extent: Any) -> float:
    """ED-318 gives a circle as a point with an extent, whose radius is in metres."""
    match extent:
        case {"radius": int(metres) | float(metres)} if 0 < metres <= 1e6:
            return metres / 1000
    raise InputError('has an extent with no usable radius. Give one in metres, as in "radius": 500.')


def _line(positions: Any, least: int, geographic: bool) -> Floats:
    """Heights are dropped."""
    form = "[lon, lat]" if geographic else "[x, y]"
    if not isinstance(positions, list) or len(positions) < least:
        raise InputError(
            f"has an outline of fewer than {least} positions. Give a list of them, each as {form}."
        )
    for position in positions:
        match position:
            case [int() | float() as x, int() | float() as y, *_] if abs(x) + abs(y) < LARGEST_NUMBER:
                if geographic and (abs(x) > 360 or abs(y) > 90):
                    raise InputError(
                        f"has the position [{shown(x)}, {shown(y)}], which is not a longitude and a "
                        f"latitude. Give degrees in the order {form}."
                    )
            case _:
                written = json.dumps(position, ensure_ascii=False)[:60]
                raise InputError(
                    f"has {written} where a position should be. Give each as {form}, in numbers."
                )
    line = np.array([position[:2] for position in positions], dtype=float)
    if geographic and np.ptp(line[:, 0]) < 360:  # an edge takes the short way, across the antimeridian too
        line[:, 0] = np.unwrap(line[:, 0], period=360)
    return line
