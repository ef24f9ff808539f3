"""Reads a spec's zones, roads and backdrop.

A sweep loads one spec many times, so what was read, and the distances found, are kept for as long as the
files and the places stay the same.
"""

import json
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
import shapely

from dsl.errors import InputError
from dsl.findings import Findings, counted
from dsl.geography.areas import area_of, beside, polygons_in, shapes_of
from dsl.geography.features import Shapes, read_shapes
from dsl.geography.files import FileStamp, stamp_of
from dsl.geography.surroundings import Stop, Surroundings
from dsl.limits import ROUTED_PLACES
from dsl.scenario import Places, Sites
from dsl.scenario.geography import Area, Zones
from dsl.spec.document import KeyPath, Spec

_FAR_KM = 10.0  # beyond the places, and more than their own span
_COAST_KM = 1.0  # a site this near a district takes its name, since outlines are rough
_BACKDROP_DETAIL = 1 / 3000  # of the places' span
_ZONE_MARGIN, _BACKDROP_MARGIN = 0.15, 2.0  # spans beyond the places, within which shapes are kept to draw


def read_all(spec: Spec, points: Places, sites: Sites) -> tuple[Sites, tuple[Area, ...]]:
    around, backdrop = Surroundings.of(points, sites), tuple[Area, ...]()
    for name, vehicle in spec.values["vehicles"].items():
        with spec.findings.gathering():
            if "avoid" in vehicle:
                stops = [sites] if _stays_between_hubs(spec, name) else [points, sites]
                vehicle["avoid"] = _read_zones(spec, ("vehicles", name, "avoid"), around, stops)
            if "roads" in vehicle:
                from dsl.geography.road_reading import read_roads

                path = ("vehicles", name, "roads")
                stops_by_road = _stops(spec, path, [points, sites])
                vehicle["roads"] = read_roads(spec, path, around, stops_by_road, vehicle.get("avoid"))
    if spec.get("data", "backdrop"):
        with spec.findings.gathering():
            sites, backdrop = _read_backdrop(spec, around, sites)
    spec.findings.raise_errors()
    return sites, backdrop


def _stays_between_hubs(spec: Spec, vehicle: str) -> bool:
    at_the_door = [
        mode["access"]["vehicle"] if "access" in mode else mode["vehicle"]
        for mode in spec.get("modes").values()
    ]
    return vehicle not in (*at_the_door, spec.get("fallback", "vehicle"))


def _stops(spec: Spec, path: KeyPath, groups: Sequence[Places]) -> dict[Stop, str]:
    """Each distinct position, with an id that it has."""
    stops = {
        (x, y): place
        for each in groups
        for place, (x, y) in zip(each.ids, each.coordinates.tolist(), strict=True)
    }
    if len(stops) > ROUTED_PLACES:
        raise InputError(
            f"{spec.place(*path)} would need paths between {len(stops):,} places, and the limit is "
            f"{ROUTED_PLACES:,}. List fewer points, or use larger zones of demand."
        )
    return stops


def _read_zones(spec: Spec, path: KeyPath, around: Surroundings, groups: Sequence[Places]) -> Zones | None:
    stops, entries = _stops(spec, path, groups), _entries(spec, path, around)
    try:
        zones = _zones_among(entries, around, tuple(stops), keep_all=spec.root is None)
    except InputError as error:
        raise InputError(f"{spec.place(*path)}: {error}") from error
    spec.findings.steps.append(
        f"avoid: {counted(sum(each.features for each in entries), 'zone')} for {path[1]}, closed at every "
        "height and hour, since neither is modelled"
    )
    return zones


@lru_cache(maxsize=4)
def _zones_among(
    entries: tuple[Shapes, ...], around: Surroundings, stops: tuple[Stop, ...], keep_all: bool
) -> Zones | None:
    from dsl.geography.zones import AvoidedZones  # a backdrop alone needs no SciPy

    areas = tuple(
        area_of(name, around.moved_beside(shape)) for each in entries for name, shape in each.polygons
    )
    if not areas:
        return None
    drawn = shapely.intersects(shapes_of(areas), around.box(_ZONE_MARGIN)) | keep_all
    zones = AvoidedZones(areas, around.meridian).between_stops(np.array(stops), drawn)
    return zones if zones.areas else None


def _read_backdrop(spec: Spec, around: Surroundings, sites: Sites) -> tuple[Sites, tuple[Area, ...]]:
    entries = _entries(spec, ("data", "backdrop"), around)
    districts = [(name, around.moved_beside(shape)) for each in entries for name, shape in each.polygons]
    if spec.root is None:  # it was simplified, and named its sites, before it was stored
        return sites, tuple(area_of(*district) for district in districts)
    names = [
        own or found for own, found in zip(sites.names, _districts_of(sites, districts, around), strict=True)
    ]
    spec.findings.steps.append(
        f"backdrop: {counted(sum(each.features for each in entries), 'district')}, giving names to "
        f"{counted(sites.names.count(None) - names.count(None), 'site')}"
    )
    detail, frame = _BACKDROP_DETAIL * around.span_km / around.scale[1], around.box(_BACKDROP_MARGIN)
    grid = 10.0 ** np.floor(np.log10(detail / 4))
    backdrop = tuple(
        area_of(name, part)
        for name, shape in districts
        for part in polygons_in(shapely.set_precision((shape & frame).simplify(detail), grid))
    )
    return replace(sites, names=tuple(names)), backdrop


def _districts_of(
    sites: Sites, districts: list[tuple[str | None, shapely.Polygon]], around: Surroundings
) -> list[str | None]:
    """The name of the district that holds each site. Of several, the smallest says most."""
    named = sorted(
        (district for district in districts if district[0]), key=lambda district: -district[1].area
    )
    tree = shapely.STRtree([shape for _, shape in named])
    spots = shapely.points(beside(sites.coordinates, around.meridian))
    found = dict(sorted(tree.query_nearest(spots, max_distance=_COAST_KM / around.scale[1]).T.tolist()))
    return [named[found[site]][0] if site in found else None for site in range(len(sites))]


def _entries(spec: Spec, path: KeyPath, around: Surroundings) -> tuple[Shapes, ...]:
    """What each item of the list at `path` gives."""
    given: Any = spec.get(*path)
    paths = [(*path, number) for number in range(len(given))] if isinstance(given, list) else [path]
    entries = [
        {"file": entry} if isinstance(entry, str) else entry
        for entry in (given if isinstance(given, list) else [given])
    ]
    stamps = tuple(
        stamp_of(spec, at, entry["file"]) for at, entry in zip(paths, entries, strict=True) if "file" in entry
    )
    places = tuple(spec.place(*at) for at in paths)
    shapes = _shapes(json.dumps(entries), places, around.geographic, stamps)
    for each in shapes:
        spec.findings.warnings += each.warnings
        _warn_if_far(each, around, spec.findings)
    return shapes


@lru_cache(maxsize=4)
def _shapes(
    entries: str, places: tuple[str, ...], geographic: bool, _stamps: tuple[FileStamp, ...]
) -> tuple[Shapes, ...]:
    faults, shapes = Findings(), []
    for entry, place in zip(json.loads(entries), places, strict=True):
        with faults.gathering():
            shapes.append(read_shapes(entry, place, geographic))
    faults.raise_errors()
    return tuple(shapes)


def _warn_if_far(shapes: Shapes, around: Surroundings, findings: Findings) -> None:
    polygons = [around.moved_beside(shape) for _, shape in shapes.polygons]
    if polygons and (km := around.km_to(polygons)) > max(_FAR_KM, around.span_km):
        system = "[lon, lat] in that order" if around.geographic else "[x, y] in km, as the points are"
        findings.warnings.append(
            f"{shapes.place} lies {km:,.0f} km from the points and sites, far enough to be a mistake. "
            f"Check that it is for this city, and that its positions are {system}."
        )
