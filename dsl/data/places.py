"""Reads the points and the candidate sites."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from dsl.data.ids import UNKNOWN, Ids, own_ids
from dsl.data.plausibility import Region, check_places
from dsl.errors import InputError
from dsl.findings import Findings, counted, nearest
from dsl.geometry import straight_km
from dsl.limits import PLACES
from dsl.scenario import Flags, Floats, Places, Sites
from dsl.tables.header import Header
from dsl.tables.source import Source
from dsl.tables.table import NO_VALUE, Table

_POINT_COLUMNS = ("id", "name", "lon", "lat", "x", "y")
SITE_COLUMNS = (*_POINT_COLUMNS, "status", "max_aprons")
_AXES = {True: ("lon", "lat"), False: ("x", "y")}
_SAME_PLACE_KM = 0.1


@dataclass(frozen=True, eq=False)
class Points:
    places: Places
    ids: Ids
    sound: bool = True  # the coordinates can be compared with


@dataclass(frozen=True, eq=False)
class Candidates:
    """Every row of the sites table, before selection."""

    sites: Sites
    closed: Flags


def read_points(source: Source, findings: Findings, check: bool) -> Points:
    header = Header(source, _POINT_COLUMNS, findings)
    geographic = _system(header, prefer_geographic=True) is not False
    header.require("id", *_AXES[geographic], note=" Points need an id, and lon and lat, or x and y in km.")
    table = _read(header)
    ids, coordinates = own_ids(table), _coordinates(table, geographic, required=True)
    if check:
        check_places(table, coordinates, geographic)
    findings.steps.append(f"points: {counted(len(table), 'row')} in {table.sheet.name}")
    places = Places(tuple(ids), _names(table), coordinates, geographic)
    return Points(places, Ids(ids, table.sheet.name), table.sound)


def every_point(points: Places) -> Candidates:
    nowhere, unlimited = np.zeros(len(points), dtype=bool), np.full(len(points), np.inf)
    sites = Sites(points.ids, points.names, points.coordinates, points.geographic, nowhere, unlimited, {})
    return Candidates(sites, nowhere)


def read_sites(
    source: Source, points: Points | None, named: Mapping[str, bool], findings: Findings, check: bool
) -> Candidates:
    """`named` has the columns that the spec names, and whether each needs a value at every site.

    Without `points`, it checks what it can on its own.
    """
    header = Header(source, SITE_COLUMNS, findings, exact=list(named))
    system = _system(header, prefer_geographic=points is None or points.places.geographic)
    header.require("id", *(_AXES[system] if system is not None else ()), *named)
    geographic = points.places.geographic if points else bool(system)
    if system not in (None, geographic):
        raise InputError(
            f"{header.place}: the sites have {' and '.join(_AXES[not geographic])}, and the points have "
            f"{' and '.join(_AXES[geographic])}. Give both in the same coordinate system."
        )
    table = _read(header)
    ids, names, status = own_ids(table), _names(table), _status(table)
    half_given = np.array([any(cells) for cells in zip(*map(table.texts, _AXES[geographic]), strict=True)])
    coordinates = _coordinates(table, geographic, required=half_given)
    if check and points and points.sound:
        check_places(table, coordinates, geographic, Region.around(points.places.coordinates, geographic))
    if points:
        ids, names = _join_points(table, ids, names, coordinates, half_given, points)
    aprons = _caps(table, "max_aprons")
    table.refuse(
        "max_aprons", np.flatnonzero(aprons != np.floor(aprons)), "is not a whole number", "Round it down."
    )
    columns = {
        name: table.numbers(name, required=status != "closed") if needed else _caps(table, name)
        for name, needed in named.items()
    }
    findings.steps.append(f"sites: {counted(len(table), 'row')} in {table.sheet.name}")
    sites = Sites(tuple(ids), names, coordinates, geographic, status == "open", aprons, columns)
    return Candidates(sites, status == "closed")


def _caps(table: Table, name: str) -> Floats:
    """An empty cell is no limit."""
    return np.nan_to_num(table.numbers(name, blanks=NO_VALUE, required=False), nan=np.inf)


def _system(header: Header, prefer_geographic: bool) -> bool | None:
    """Whether the table is in lon/lat; None if it has no coordinates. A mapping in the spec settles a tie."""

    def claim(geographic: bool) -> tuple[int, int]:
        axes = _AXES[geographic]
        return sum(axis in header.source.columns for axis in axes), sum(axis in header for axis in axes)

    best = max((prefer_geographic, not prefer_geographic), key=claim)
    return best if any(claim(best)) else None


def _read(header: Header) -> Table:
    table = header.read(most=PLACES + 1)
    if len(table) > PLACES:
        raise InputError(
            f"{table.sheet.name} is past the limit of {PLACES:,} places. Merge nearby ones into zones."
        )
    return table


def _coordinates(table: Table, geographic: bool, required: bool | Flags) -> Floats:
    unit = None if geographic else "km"
    return np.column_stack(
        [table.numbers(axis, unit, required=required, signed=True) for axis in _AXES[geographic]]
    )


def _names(table: Table) -> tuple[str | None, ...]:
    return tuple(name or None for name in table.texts("name"))


def _status(table: Table) -> np.ndarray:
    status = [text.casefold() for text in table.texts("status")]

    def remedy(row: int) -> str:
        near = nearest(status[row], ("open", "closed"))
        return f'Did you mean "{near}"?' if near else "Leave it empty to let the plan decide."

    wrong = (row for row, text in enumerate(status) if text not in ("open", "closed", ""))
    table.refuse("status", wrong, "is neither open nor closed", remedy)
    return np.array(status, dtype=object)


def _join_points(
    table: Table,
    ids: list[str],
    names: Sequence[str | None],
    coordinates: Floats,
    located: Flags,
    points: Points,
) -> tuple[list[str], tuple[str | None, ...]]:
    """Gives a site that is a point the point's coordinates, in place, and its spelling and name."""
    places = points.places
    at = np.array([points.ids.find(site) for site in ids])
    table.refuse(
        "id",
        (row for row in np.flatnonzero((at == UNKNOWN) & ~located).tolist() if ids[row]),
        f"has no coordinates, and is not in {points.ids.table_name}",
        lambda row: points.ids.remedy(ids[row]) or "Give it coordinates, or the id of a point.",
    )
    # A leg between equal ids has no length, so a namesake elsewhere would move parcels for free.
    apart = straight_km(coordinates, places.coordinates[at], places.geographic)
    namesake = np.array([site == places.ids[point] for site, point in zip(ids, at, strict=True)])
    if table.sound and points.sound:
        table.refuse(
            "id",
            np.flatnonzero(namesake & (apart > _SAME_PLACE_KM)),
            lambda row: f"is also a point, {apart[row]:,.1f} km away",
            "One id is one place: rename the site, or leave its coordinates out.",
        )
    borrowed = (at != UNKNOWN) & ~located
    coordinates[borrowed] = places.coordinates[at[borrowed]]
    ids = [places.ids[at[row]] if borrowed[row] else site for row, site in enumerate(ids)]
    if table.sound:
        first = {site: row for row, site in reversed(list(enumerate(ids)))}
        twice = (row for row, site in enumerate(ids) if first[site] != row)
        table.refuse("id", twice, "is a second spelling of a site above", "Delete one.")
    same = borrowed | namesake
    return ids, tuple(
        name or (places.names[at[row]] if same[row] else None) for row, name in enumerate(names)
    )
