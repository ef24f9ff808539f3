"""Reads the points and the candidate sites."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from dsl.data.ids import UNKNOWN, Ids, first_rows, own_ids
from dsl.data.plausibility import Region, check_places
from dsl.data.positions import (
    DEGREES,
    GEOMETRY,
    PLANAR,
    Form,
    best_form,
    holds_positions,
    is_geographic,
    read_positions,
)
from dsl.errors import InputError
from dsl.findings import Findings, and_more, counted, nearest, shown
from dsl.geometry import straight_km
from dsl.limits import PLACES
from dsl.scenario import Flags, Floats, Places, Sites
from dsl.tables.header import Header
from dsl.tables.source import Source
from dsl.tables.table import NO_VALUE, Table

POINT_COLUMNS = ("id", "name", *DEGREES, *PLANAR)
SITE_COLUMNS = (*POINT_COLUMNS, "status", "max_aprons")
_STATUSES = ("open", "closed")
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
    header = Header(source, POINT_COLUMNS, findings, on_request=GEOMETRY)
    form = _form(header, prefer_geographic=True) or DEGREES
    header.require("id", *form, note=" Points need an id, and lon and lat, or x and y in km, or a geometry.")
    table, geographic = _read(header), is_geographic(header, form)
    ids, coordinates = own_ids(table), read_positions(table, form, required=True)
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
    header = Header(source, SITE_COLUMNS, findings, exact=list(named), on_request=GEOMETRY)
    form = _form(header, prefer_geographic=points is None or points.places.geographic)
    header.require("id", *(form or ()), *named)
    geographic = points.places.geographic if points else bool(form and is_geographic(header, form))
    if form and is_geographic(header, form) != geographic:
        systems = ("x and y", "lon and lat") if geographic else ("lon and lat", "x and y")
        raise InputError(
            f"{header.place}: the sites have {systems[0]}, and the points have {systems[1]}. "
            "Give both in the same coordinate system, or name the `crs` of the file with x and y."
        )
    _warn_of_unread(header)
    table, form = _read(header), form or PLANAR
    ids, names, status = own_ids(table), _names(table), _status(table)
    half_given = np.array([any(cells) for cells in zip(*map(table.texts, form), strict=True)])
    coordinates = read_positions(table, form, required=half_given)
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


def _form(header: Header, prefer_geographic: bool) -> Form | None:
    """None if the table has no coordinates. Without axes, a column of WKT serves, whatever its title."""
    axes = [DEGREES, PLANAR] if prefer_geographic else [PLANAR, DEGREES]
    if form := best_form(header, [*axes, GEOMETRY]):
        return form
    for position in header.unread():
        if holds_positions(header.sample(position), pairs=False):
            header.positions["geometry"] = position
            return GEOMETRY
    return None


def _warn_of_unread(header: Header) -> None:
    unread = header.unread()
    statuses = (n for n in unread if any(cell.casefold() in _STATUSES for cell in header.sample(n)))
    header.warn_of_unread("status", unread.get(next(statuses, -1)), "the plan may open or close any site")
    header.warn_of_unread("max_aprons", header.suggested("max_aprons"), "no site has a limit on its aprons")


def _read(header: Header) -> Table:
    table = header.read(most=PLACES + 1)
    if len(table) > PLACES:
        raise InputError(
            f"{table.sheet.name} is past the limit of {PLACES:,} places. Merge nearby ones into zones."
        )
    return _first_parts(table) if table.sheet.has_zones else table


def _first_parts(table: Table) -> Table:
    """A zone with islands often comes as several features with one id."""
    ids = table.texts("id")
    first = first_rows(ids)
    kept = np.array([not place or first[place] == row for row, place in enumerate(ids)])
    if kept.all():
        return table
    row = int(np.argmin(kept))
    table.findings.warnings.append(
        f"{table.place(row)}: the id {shown(ids[row])} is repeated{and_more(int((~kept).sum()), 'feature')}. "
        "A zone stands in the first polygon with its id. If they are different zones, give each its own."
    )
    columns = {name: cells[kept] for name, cells in table.columns.items()}
    return replace(table, lines=np.array(table.lines)[kept].tolist(), columns=columns)


def _names(table: Table) -> tuple[str | None, ...]:
    return tuple(name or None for name in table.texts("name"))


def _status(table: Table) -> np.ndarray:
    status = [text.casefold() for text in table.texts("status")]

    def remedy(row: int) -> str:
        near = nearest(status[row], _STATUSES)
        return f'Did you mean "{near}"?' if near else "Leave it empty to let the plan decide."

    wrong = (row for row, text in enumerate(status) if text not in (*_STATUSES, ""))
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
        first = first_rows(ids)
        twice = (row for row, site in enumerate(ids) if first[site] != row)
        table.refuse("id", twice, "is a second spelling of a site above", "Delete one.")
    same = borrowed | namesake
    return ids, tuple(
        name or (places.names[at[row]] if same[row] else None) for row, name in enumerate(names)
    )
