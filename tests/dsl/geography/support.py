"""Small made-up maps: zones as GeoJSON, and streets on the equator, where a degree has one length."""

import json
import math

import numpy as np

from dsl.geometry import EARTH_RADIUS_KM, legs, paths, straight_km

KM_A_DEGREE = math.radians(EARTH_RADIUS_KM)
STEP = 0.01 * KM_A_DEGREE  # between neighbouring nodes of `osm`
ONE_PAIR = "origin,destination,kg_per_day\nA,B,100\n"


def setting(key, value):
    return f"{key}={json.dumps(value, ensure_ascii=False)}"


def points(places, axes="x,y"):
    """A table of points named A, B, C..., and then P26, P27..."""
    ids = (chr(65 + row) if row < 26 else f"P{row}" for row in range(len(places)))
    return f"id,{axes}\n" + "".join(f"{id},{x},{y}\n" for id, (x, y) in zip(ids, places, strict=True))


def among(project, zones, places, *settings, axes="x,y", **tables):
    """A scenario whose drone has no range, and avoids the zones."""
    own = setting("vehicles.drone.avoid", zones), "vehicles.drone.range=null"
    return project.load(*own, *settings, points=points(places, axes), demand=ONE_PAIR, **tables)


def flown(scenario):
    return legs(scenario.modes["air"].vehicle, scenario.sites, scenario.sites).km


def ridden(scenario):
    return legs(scenario.modes["road"].vehicle, scenario.points, scenario.points).km


def every_path(scenario, mode):
    """By the positions of its two ends."""
    places = scenario.points
    cells = list(np.ndindex(len(places), len(places)))
    pairs = [(places.ids[start], places.ids[end]) for start, end in cells]
    return dict(zip(cells, paths(scenario.modes[mode].vehicle, places, places, pairs), strict=True))


def length(path, geographic):
    return straight_km(path[:-1], path[1:], geographic).sum()


def box(left, bottom, right, top):
    return [[left, bottom], [right, bottom], [right, top], [left, top]]


def polygon(*rings):
    return {"type": "Polygon", "coordinates": [[*ring, ring[0]] for ring in rings]}


def feature(geometry, **properties):
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def geojson(project, *features, name="zones.geojson"):
    return str(project.write(name, json.dumps({"type": "FeatureCollection", "features": features})))


def osm(project, *ways, missing=(), name="city.osm"):
    """A way is its nodes and its tags. The node (3, 2) lies at 0.03° east, 0.02° north."""
    ids = {node: id for id, node in enumerate(dict.fromkeys(n for nodes, _ in ways for n in nodes), start=1)}
    text = "".join(
        f'<node id="{id}" lon="{x / 100}" lat="{y / 100}"/>'
        for (x, y), id in ids.items()
        if (x, y) not in missing
    )
    for id, (nodes, tags) in enumerate(ways, start=1):
        text += f'<way id="{id}">' + "".join(f'<nd ref="{ids[node]}"/>' for node in nodes)
        text += "".join(f'<tag k="{k}" v="{v}"/>' for k, v in ({"highway": "residential"} | tags).items())
        text += "</way>"
    return str(project.write(name, f'<?xml version="1.0"?><osm version="0.6">{text}</osm>'))


def on_roads(project, roads, places, *settings):
    table = points([(x / 100, y / 100) for x, y in places], "lon,lat")
    return project.load(setting("vehicles.bike.roads", roads), *settings, points=table, demand=ONE_PAIR)
