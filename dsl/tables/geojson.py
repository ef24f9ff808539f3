"""Reads the features of GeoJSON, a Shapefile or a GeoPackage: as they are, or as a table of places."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from dsl.errors import InputError
from dsl.files import find_encoding
from dsl.findings import Findings, and_more, listed, shown
from dsl.limits import GEOJSON_BYTES, MEGABYTE
from dsl.tables.columns import COORDINATE_KEYS, column_key
from dsl.tables.formats import File, open_file
from dsl.tables.layers import layer_features
from dsl.tables.projections import is_wgs84, to_wgs84
from dsl.tables.shapes import point_within
from dsl.tables.sheet import Sheet, records_sheet

Feature = dict[str, Any]
_SHRINK = "Keep fewer features, or simplify their outlines."
_DEEPEST = 3  # levels of JSON in which records, or their cells, are looked for
_ZONES = ("Polygon", "MultiPolygon", "GeometryCollection")


def read_features(
    path: Path, findings: Findings, named_at: str = "", crs: str | None = None
) -> list[Feature]:
    """GeoJSON features in WGS-84. `crs` overrides the reference system that the file names."""
    file = open_file(path, GEOJSON_BYTES, _SHRINK, named_at)
    if file.format == "archive":
        names = file.members()
        if len(names := [name for name in names if name.lower().endswith(("json", ".gpkg"))] or names) > 1:
            raise InputError(f"{path} holds {listed(map(shown, names))}. Unpack it, and name one of them.")
        file = file.member(names[0], GEOJSON_BYTES)
    if file.format == "layers":
        features, own_crs = layer_features(file, None, findings)
    else:
        features, own_crs = _features(_document(file, findings), file)
    if is_wgs84(crs := crs or own_crs):
        return features
    import shapely

    try:
        shapes = [
            feature.get("geometry") and shapely.geometry.shape(feature["geometry"]) for feature in features
        ]
        moved = shapely.transform(np.array(shapes, dtype=object), lambda xy: to_wgs84(xy, crs, str(path)))
    except (shapely.errors.ShapelyError, AttributeError, LookupError, TypeError, ValueError) as error:
        raise InputError(f"{path} has a geometry that cannot be read. Export it again.") from error
    return [
        feature
        | {"geometry": None if shape is None else feature["geometry"] | json.loads(shapely.to_geojson(shape))}
        for feature, shape in zip(features, moved, strict=True)
    ]


def features_sheet(file: File, layer: str | None, findings: Findings) -> Sheet:
    """A row for each feature: its properties, its id, and lon and lat from its geometry.

    Plain JSON that lists records is a table as it stands.
    """
    path = file.path
    if file.format == "layers":
        features, crs = layer_features(file, layer, findings)
    elif (listing := _listing(document := _document(file, findings))) is not None:
        return records_sheet(str(path), list(map(_flat, listing)), lambda number: f"{path}, record {number}")
    else:
        features, crs = _features(document, file)
    records, faults = [], dict[str, list[int]]()
    for number, feature in enumerate(features, start=1):
        try:
            records.append(_record(feature))
        except InputError as error:
            faults.setdefault(str(error), []).append(number)
    if faults:
        raise InputError(
            *(
                f"{path}, feature {numbers[0]}{and_more(len(numbers), 'feature')}: {fault}"
                for fault, numbers in faults.items()
            )
        )
    sheet = records_sheet(str(path), records, lambda number: f"{path}, feature {number}")
    has_zones = any((feature.get("geometry") or {}).get("type") in _ZONES for feature in features)
    return replace(sheet, crs=crs, has_zones=has_zones)


def _document(file: File, findings: Findings) -> Any:
    path = file.path
    if len(file.content) > GEOJSON_BYTES:
        raise InputError(f"{path} is JSON past the limit of {GEOJSON_BYTES // MEGABYTE} MB. {_SHRINK}")
    text = file.content.decode(find_encoding(file.content, path, findings))
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            return json.loads(
                f"[{','.join(filter(str.strip, text.split(chr(10))))}]"
            )  # a record on each line
    except json.JSONDecodeError as error:
        raise InputError(f"{path}:{error.lineno}: not valid JSON ({error.msg}). Export it again.") from error
    except (RecursionError, ValueError) as error:
        raise InputError(f"{path} nests too deeply, or holds an endless number. Export it again.") from error


def _listing(document: Any) -> list[Any] | None:
    """The records of plain JSON, which a web service wraps in a key or two. GeoJSON has none."""
    for _ in range(_DEEPEST):
        if not isinstance(document, dict) or document.keys() & {"features", "geometry", "geometries", "arcs"}:
            break
        inner = [value for value in document.values() if _has_records(value)]
        inner = inner or [value for value in document.values() if isinstance(value, dict)]
        document = inner[0] if len(inner) == 1 else None
    return document if isinstance(document, list) and not _are_features(document) else None


def _has_records(value: Any) -> bool:
    return isinstance(value, list) and any(isinstance(item, dict) for item in value[:1])


def _flat(record: Any, depth: int = _DEEPEST) -> Any:
    """`{pickup: {lat: 1}}` also gets the key `pickup.lat`."""
    if not isinstance(record, dict) or not depth:
        return record
    inner = {key: _flat(value, depth - 1) for key, value in record.items() if isinstance(value, dict)}
    return {f"{key}.{name}": cell for key, cells in inner.items() for name, cell in cells.items()} | record


def _are_features(items: list[Any]) -> bool:
    return all(isinstance(item, dict) and item.get("type") == "Feature" for item in items)


def _features(document: Any, file: File) -> tuple[list[Feature], str | None]:
    """Also gives the reference system, which GeoJSON from before 2016 may name."""
    features: Any = None
    match document:
        case {"type": "Topology"} | {"geometryType": _, "features": _}:
            raise InputError(
                f"{file.path} is TopoJSON or Esri JSON, which is not read. "
                "Convert it, as with `ogr2ogr out.geojson FILE`."
            )
        case {"type": "Feature"}:
            features = [document]
        case {"type": _, "features": features}:
            pass
        case {"type": _, "coordinates": _} | {"type": _, "geometries": _}:
            features = [{"type": "Feature", "geometry": document}]
        case list() if _are_features(document):
            features = document
    if not (isinstance(features, list) and all(isinstance(feature, dict) for feature in features)):
        raise InputError(
            f"{file.path} is JSON, but not a GeoJSON FeatureCollection. Export it as one, or as CSV."
        )
    match document:
        case {"crs": {"properties": {"name": str(crs)}}}:
            return features, crs
    return features, None


def _record(feature: Feature) -> dict[str, Any]:
    properties = feature.get("properties")
    record = dict(properties) if isinstance(properties, dict) else {}
    if "id" in feature and "id" not in map(column_key, record):
        record["id"] = feature["id"]
    match geometry := feature.get("geometry"):
        case None:
            return record  # a site may be the id of a point
        case {"type": "Point", "coordinates": [lon, lat, *_]} | {
            "type": "MultiPoint",
            "coordinates": [[lon, lat, *_]],
        }:
            pass
        case {"type": str(kind)} if kind in _ZONES:
            if (point := point_within(geometry)) is None:
                raise InputError("the polygon has no area, or cannot be read. Export it again, or delete it.")
            lon, lat = point
        case {"type": str(kind)} if kind != "Point":
            raise InputError(f"the geometry is {shown(kind)}. Give a Point or a Polygon.")
        case _:
            raise InputError("the geometry has no longitude and latitude. Give a Point with both.")
    others = {key: value for key, value in record.items() if column_key(key) not in COORDINATE_KEYS}
    return others | {"lon": lon, "lat": lat}
