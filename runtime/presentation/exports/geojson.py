"""The network as RFC 7946 GeoJSON."""

import math
from pathlib import Path

from runtime.files import write_atomically
from runtime.presentation.exports.tables import flow_table, hub_places, hub_table, positions
from runtime.results.codec import Json, json_text, plain
from runtime.results.result import Result


def write_network(result: Result, path: Path) -> None:
    """Writes nothing for planar coordinates, which GeoJSON cannot hold."""
    if result.scenario.points.geographic:
        write_atomically(path, json_text(network_geojson(result)))


def network_geojson(result: Result) -> Json:
    """Gives a point for each hub and a line for each trunk flow. The coordinates must be lon/lat."""
    features = []
    for hub in hub_table(result).records():
        features.append(_feature({"type": "Point", "coordinates": [hub.pop("lon"), hub.pop("lat")]}, hub))
    position = {mode: positions(hub_places(result.scenario, mode)) for mode in result.modes}
    for flow in flow_table(result).records():
        start, end = (position[flow["mode"]][flow[side]] for side in ("from", "to"))
        features.append(_feature(_line(start, end), {"kind": "flow", **flow}))
    return {"type": "FeatureCollection", "name": result.scenario.name, "features": features}


def _feature(geometry: Json, properties: Json) -> Json:
    return {"type": "Feature", "geometry": geometry, "properties": plain(properties)}


def _line(start: list[float], end: list[float]) -> Json:
    """A line is cut where it crosses the antimeridian, or a map would draw it the long way round."""
    if abs(end[0] - start[0]) <= 180:
        return {"type": "LineString", "coordinates": [start, end]}
    edge = math.copysign(180.0, start[0])
    before, after = abs(edge - start[0]), abs(edge + end[0])
    latitude = start[1] + (end[1] - start[1]) * before / ((before + after) or 1.0)
    return {"type": "MultiLineString", "coordinates": [[start, [edge, latitude]], [[-edge, latitude], end]]}
