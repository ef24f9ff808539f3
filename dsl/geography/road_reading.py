"""Fits a vehicle's roads to the places where it stops, and warns of places that they serve badly."""

import logging
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dsl.arrays import Flags, Floats
from dsl.errors import InputError
from dsl.files import read_bytes
from dsl.findings import counted, shown
from dsl.geography.files import FileStamp, stamp_of
from dsl.geography.osm import CUT_IT_DOWN, Extract, read_extract
from dsl.geography.roads import RoadNetwork
from dsl.geography.streets import Streets, distinct_stops
from dsl.geography.surroundings import Stop, Surroundings
from dsl.geography.zones import AvoidedZones
from dsl.limits import OSM_PBF_BYTES, OSM_XML_BYTES
from dsl.spec.document import KeyPath, Spec

FAR_SNAP_KM = 0.5
_ANOTHER_CITY_KM = 25.0
_DRAWN_MARGIN = 0.15  # spans beyond the places, within which main roads are kept to draw
_progress = logging.getLogger(__name__)


class _Fitted(NamedTuple):
    roads: RoadNetwork
    snap_km: Floats  # for each stop, to the nearest road
    off_extract: Flags


def read_roads(
    spec: Spec, path: KeyPath, around: Surroundings, stops: dict[Stop, str], zones: AvoidedZones | None
) -> RoadNetwork:
    given, place, profile = spec.get(*path), spec.place(*path), spec.get(*path, "profile")
    given = {"file": given} if isinstance(given, str) else given
    if not around.geographic:
        raise InputError(
            f"{place} needs points in lon and lat, and they have x and y. Use a `distances` table."
        )
    if ("file" in given) == ("packed" in given):
        raise InputError(f"{place} needs a file, and nothing packed beside it. Write roads: city.osm.pbf.")
    if "packed" in given:
        return _stored(given["packed"], profile, place, stops)
    stamp = stamp_of(spec, path, given["file"])
    extract = _extract(stamp, _format(stamp.path, place), profile)
    fitted = _fitted(extract, profile, around, tuple(stops), zones)
    clipped = (
        f"; {counted(extract.clipped_ways, 'road')} cut at missing nodes" if extract.clipped_ways else ""
    )
    spec.findings.steps.append(
        f"roads: {extract.segments.km.sum():,.0f} km for a {profile} in {stamp.path}{clipped}; places are "
        f"{1000 * fitted.snap_km.mean():,.0f} m from the main network on average"
    )
    _warn_of_snaps(spec, path, fitted, list(stops.values()))
    return fitted.roads


def _stored(packed: str, profile: str, place: str, stops: dict[Stop, str]) -> RoadNetwork:
    try:
        roads = _unpacked(packed, profile)
    except ValueError as error:
        raise InputError(
            f"{place}.packed is damaged ({error}). Name the OpenStreetMap file again."
        ) from error
    if not (known := roads.reach(np.array(list(stops)))).all():
        raise InputError(
            f"{place} was packed for other places than {shown(list(stops.values())[known.argmin()])}. "
            "Name the OpenStreetMap file again."
        )
    return roads


@lru_cache(maxsize=2)
def _unpacked(packed: str, profile: str) -> RoadNetwork:
    return RoadNetwork.unpacked(profile, packed)


def _format(path: Path, place: str) -> str:
    """The content decides, not the name."""
    start = read_bytes(path, OSM_XML_BYTES, CUT_IT_DOWN, place, first=64)
    if start.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
        return "osm"
    read_bytes(path, OSM_PBF_BYTES, CUT_IT_DOWN, place, first=0)  # for the limit on compressed files
    for form, found in (
        ("pbf", b"OSMHeader" in start),
        ("osm.gz", start.startswith(b"\x1f\x8b")),
        ("osm.bz2", start.startswith(b"BZh")),
    ):
        if found:
            return form
    raise InputError(f"{place}: {path} is not OpenStreetMap data. Give an extract as .osm.pbf or .osm.")


@lru_cache(maxsize=2)
def _extract(stamp: FileStamp, form: str, profile: str) -> Extract:
    def tell(roads: int) -> None:
        _progress.info("Reading %s: %s so far", stamp.path, counted(roads, "road"))

    _progress.info("Reading %s", stamp.path)
    return read_extract(stamp.path, form, profile, tell)


@lru_cache(maxsize=4)
def _fitted(
    extract: Extract, profile: str, around: Surroundings, places: tuple[Stop, ...], zones: AvoidedZones | None
) -> _Fitted:
    stops, stop_of = distinct_stops(np.array(places))
    network = extract.segments.main_network()
    if not len(network):
        raise InputError(
            f"{extract.path} has only one-way roads, with no way back along any. Give a larger extract."
        )
    segments, nodes, snap_km = network.joined_to(stops)
    if snap_km.min() > _ANOTHER_CITY_KM:
        raise InputError(
            f"{extract.path} has no road within {snap_km.min():,.0f} km of any point or site. Check that it "
            "is for this city, and that lon and lat are not swapped."
        )
    if zones:
        segments = segments.only(~zones.block(segments.nodes[segments.tail], segments.nodes[segments.head]))
    streets = Streets.of(segments, nodes)
    drawn = (streets.main > 0) & streets.reach_into(around.box(_DRAWN_MARGIN).bounds)

    def tell(done: int) -> None:
        _progress.info("Finding ways by road: %s of %s", f"{done:,}", counted(len(stops), "place"))

    low, high = extract.segments.nodes.min(axis=0), extract.segments.nodes.max(axis=0)
    off_extract = ((stops < low) | (stops > high)).any(axis=1)
    return _Fitted(
        RoadNetwork.between_stops(profile, streets, drawn, tell), snap_km[stop_of], off_extract[stop_of]
    )


def _warn_of_snaps(spec: Spec, path: KeyPath, fitted: _Fitted, ids: list[str]) -> None:
    far = fitted.snap_km > FAR_SNAP_KM
    for which, where, remedy in (
        (far & fitted.off_extract, "off the extract", "Give an extract that covers every place"),
        (
            far & ~fitted.off_extract,
            f"over {FAR_SNAP_KM:g} km from the main road network",
            "Check the positions",
        ),
    ):
        if which.any():
            worst = int((fitted.snap_km * which).argmax())
            spec.warn(
                path,
                f"leaves {counted(int(which.sum()), 'place')} {where}. The farthest, {shown(ids[worst])}, is "
                f"{fitted.snap_km[worst]:,.1f} km from a road, and that way is counted as a straight line. "
                f"{remedy}, or give such legs in `distances`.",
            )
