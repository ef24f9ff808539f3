"""The network as RFC 7946 GeoJSON."""

import math
from itertools import groupby, pairwise
from operator import itemgetter
from pathlib import Path

from dsl.geometry import paths
from runtime.files import write_atomically
from runtime.presentation.exports.tables import flow_table, hub_places, hub_table
from runtime.results.codec import Json, json_text, plain
from runtime.results.result import Result


def write_network(result: Result, path: Path) -> None:
    """Writes nothing for planar coordinates, which GeoJSON cannot hold."""
    if result.scenario.points.geographic:
        write_atomically(path, json_text(network_geojson(result)))


def network_geojson(result: Result) -> Json:
    """Gives a point for each hub, and each trunk flow as it is travelled. Coordinates must be lon/lat."""
    features = []
    for hub in hub_table(result).records():
        features.append(_feature({"type": "Point", "coordinates": [hub.pop("lon"), hub.pop("lat")]}, hub))
    for mode, group in groupby(flow_table(result).records(), key=itemgetter("mode")):
        flows, hubs = list(group), hub_places(result.scenario, mode)
        legs = [(flow["from"], flow["to"]) for flow in flows]
        for flow, path in zip(
            flows, paths(result.scenario.modes[mode].vehicle, hubs, hubs, legs), strict=True
        ):
            features.append(_feature(_line(path.tolist()), {"kind": "flow", **flow}))
    return {"type": "FeatureCollection", "name": result.scenario.name, "features": features}


def _feature(geometry: Json, properties: Json) -> Json:
    return {"type": "Feature", "geometry": geometry, "properties": plain(properties)}


def _line(path: list[list[float]]) -> Json:
    """A line is cut where it crosses the antimeridian, or a map would draw it the long way round."""
    parts = [[path[0]]]
    for start, end in pairwise(path):
        if abs(end[0] - start[0]) > 180:
            edge = math.copysign(180.0, start[0])
            before, after = abs(edge - start[0]), abs(edge + end[0])
            latitude = start[1] + (end[1] - start[1]) * before / ((before + after) or 1.0)
            parts[-1].append([edge, latitude])
            parts.append([[-edge, latitude]])
        parts[-1].append(end)
    if len(parts) == 1:
        return {"type": "LineString", "coordinates": path}
    return {"type": "MultiLineString", "coordinates": parts}
