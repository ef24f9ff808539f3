"""Reads GeoJSON: points as a table, or features as they are."""

import json
from pathlib import Path
from typing import Any

from dsl.errors import InputError
from dsl.files import read_text
from dsl.findings import Findings, shown
from dsl.limits import GEOJSON_BYTES
from dsl.tables.columns import COORDINATE_KEYS, column_key
from dsl.tables.sheet import Sheet, records_sheet


def read_features(path: Path, findings: Findings, named_at: str = "") -> list[dict[str, Any]]:
    text = read_text(path, GEOJSON_BYTES, "Keep fewer features, or save them as CSV.", findings, named_at)
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}:{error.lineno}: not valid JSON ({error.msg}). Export it again.") from error
    except (RecursionError, ValueError) as error:
        raise InputError(f"{path} nests too deeply, or holds an endless number. Export it again.") from error
    kind = document.get("type") if isinstance(document, dict) else None
    features = [document] if kind == "Feature" else document.get("features") if kind else None
    if not (isinstance(features, list) and all(isinstance(feature, dict) for feature in features)):
        raise InputError(f"{path} is JSON, but not a GeoJSON FeatureCollection. Export it as one, or as CSV.")
    return features


def geojson_sheet(path: Path, findings: Findings, named_at: str) -> Sheet:
    """A row for each feature: its properties, its id, and lon and lat from its geometry."""
    faults, records = Findings(), []
    for number, feature in enumerate(read_features(path, findings, named_at), start=1):
        with faults.gathering():
            records.append(_record(feature, f"{path}, feature {number}"))
    faults.raise_errors()
    return records_sheet(str(path), records, lambda number: f"{path}, feature {number}")


def _record(feature: dict[str, Any], place: str) -> dict[str, Any]:
    properties = feature.get("properties")
    record = dict(properties) if isinstance(properties, dict) else {}
    if "id" in feature and "id" not in map(column_key, record):
        record["id"] = feature["id"]
    match feature.get("geometry"):
        case None:
            return record  # a site may be the id of a point
        case {"type": "Point", "coordinates": [lon, lat, *_]} | {
            "type": "MultiPoint",
            "coordinates": [[lon, lat, *_]],
        }:
            others = {key: value for key, value in record.items() if column_key(key) not in COORDINATE_KEYS}
            return others | {"lon": lon, "lat": lat}
        case {"type": str(kind)} if kind != "Point":
            raise InputError(f"{place}: the geometry is {shown(kind)}. Give a Point, such as its centroid.")
    raise InputError(f"{place}: the geometry has no longitude and latitude. Give a Point with both.")
