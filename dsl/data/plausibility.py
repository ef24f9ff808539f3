"""Catches coordinates that are valid numbers, but cannot be what was meant."""

from dataclasses import dataclass

import numpy as np

from dsl.arrays import Flags, Floats
from dsl.findings import and_more, yaml_text
from dsl.geometry import straight_km
from dsl.tables.table import Table

_FAR_KM, _FAR_RADII = 100.0, 8.0  # far is beyond both
_WIDEST_CITY_KM, _WIDEST_ON_EARTH_KM = 500.0, 20_000.0
_DEGREES = (180, 90)


@dataclass(frozen=True, eq=False)
class Region:
    """Where most places are. Medians, so that the strays do not move it."""

    centre: Floats
    radius: float
    geographic: bool

    @classmethod
    def around(cls, coordinates: Floats, geographic: bool) -> "Region":
        centre = np.quantile(coordinates, 0.5, axis=0, method="lower")
        spread = np.quantile(straight_km(coordinates, centre, geographic), 0.75, method="lower")
        return cls(centre, max(_FAR_KM, _FAR_RADII * float(spread)), geographic)

    def km_to(self, coordinates: Floats) -> Floats:
        return straight_km(coordinates, self.centre, self.geographic)

    def holds(self, coordinates: Floats) -> Flags:
        return self.km_to(coordinates) <= self.radius


def located(coordinates: Floats) -> Flags:
    return np.isfinite(coordinates[:, 0]) & np.isfinite(coordinates[:, 1])


def on_earth(coordinates: Floats) -> Flags:
    return (np.abs(coordinates[:, 0]) <= _DEGREES[0]) & (np.abs(coordinates[:, 1]) <= _DEGREES[1])


def at_null_island(coordinates: Floats) -> Flags:
    """What geocoders give for an address that they cannot find, unless the city really is around there."""
    zero = (coordinates == 0).all(axis=1)
    others = coordinates[~zero & located(coordinates)]
    return zero & (not len(others) or np.abs(np.median(others, axis=0)).max() >= 1)


def refuse_whole_columns(table: Table, lon: str, lat: str, coordinates: Floats) -> bool:
    """Where most rows are off the globe, one message names the cause. Says whether there was one."""
    given = located(coordinates) & coordinates.any(axis=1)
    off = given & ~on_earth(coordinates)
    if off.sum() <= given.sum() / 2:
        return False
    row = int(np.argmax(off))
    start = f"{table.place(row)}: {_position(coordinates[row])} is not a longitude and latitude"
    if on_earth(coordinates[off, ::-1]).mean() > 0.5:
        swap = f"{lon}: {yaml_text(table.label(lat, row))}, {lat}: {yaml_text(table.label(lon, row))}"
        advice = "exchange them"
        if lon != lat and lon in table and not table.sheet.starts_with_header:
            advice = table.source.advice(f"columns: {{{swap}}}", advice)
        remedy = f"Latitude and longitude look swapped: {advice}."
    else:
        advice = table.source.advice("crs: EPSG:CODE", "convert them")
        planar = "; if they are planar km, read them as x and y" if lon != lat and lon in table else ""
        remedy = f"If they are projected, {advice}{planar}."
        if not (coordinates[off] % 1).any():
            advice = table.source.advice("units: microdegrees", "divide them by 1,000,000")
            remedy += f" If they are millionths of a degree, {advice}."
    table.fail(lon, f"{start}{and_more(int(off.sum()))}. {remedy}")
    return True


def check_places(table: Table, coordinates: Floats, geographic: bool, points: Region | None = None) -> None:
    """Rows without coordinates are NaN. `points` is the region to compare with, for a table of sites."""
    valid = located(coordinates)
    if geographic:
        if refuse_whole_columns(table, "lon", "lat", coordinates):
            return
        valid &= ~_refuse_impossible(table, coordinates, valid)
    if not valid.any():
        return
    region = points or Region.around(coordinates[valid], geographic)
    far = valid & ~region.holds(coordinates)
    swapped = far & region.holds(coordinates[:, ::-1])
    axis, axes = ("lon", "latitude and longitude") if geographic else ("x", "x and y")
    table.refuse(
        axis,
        np.flatnonzero(swapped),
        lambda row: f"puts this row {region.km_to(coordinates[row]):,.0f} km from the others",
        f"Its {axes} look swapped: exchange them.",
    )
    far &= ~swapped
    if points and far.sum() == valid.sum() > 1:
        row = int(np.argmax(far))
        fault = f"puts this site {region.km_to(coordinates[row]):,.0f} km from the points, and all are as far"
        table.refuse(axis, [row], fault, "Give sites and points in the same system, and in km, not metres.")
    elif far.any():
        row = int(np.argmax(far))
        more = and_more(int(far.sum()))
        table.findings.warnings.append(
            f"{table.place(row)}: {_position(coordinates[row])} is far from the rest, by "
            f"{region.km_to(coordinates[row]):,.0f} km{more}. Check its coordinates, or delete the row."
        )
    if not geographic and not points:
        check_planar_unit(table, coordinates[valid & ~far & ~swapped])


def _refuse_impossible(table: Table, coordinates: Floats, given: Flags) -> Flags:
    off, zero = given & ~on_earth(coordinates), at_null_island(coordinates)
    swapped = off & on_earth(coordinates[:, ::-1])
    table.refuse(
        "lat",
        np.flatnonzero(swapped),
        "is beyond 90 degrees",
        "Latitude and longitude look swapped: exchange them.",
    )
    for column, axis in enumerate(("lon", "lat")):
        beyond = off & ~swapped & (np.abs(coordinates[:, column]) > _DEGREES[column])
        table.refuse(
            axis, np.flatnonzero(beyond), f"is beyond {_DEGREES[column]} degrees", "Check its decimal mark."
        )
    table.refuse(
        "lon",
        np.flatnonzero(zero),
        "puts this row at (0, 0), in the Atlantic",
        "That stands for an unknown position: give the real one, or delete the row.",
    )
    return off | zero


def check_planar_unit(table: Table, coordinates: Floats) -> None:
    spans = np.ptp(coordinates, axis=0) if len(coordinates) else np.zeros(2)
    start = f"{table.sheet.name}: x and y are read as km, and span {spans[0]:,.6g} by {spans[1]:,.6g}."
    if spans.max() > _WIDEST_CITY_KM:
        problem = f"{start} If they are metres, {table.source.advice('units: m', 'divide them by 1000')}."
        (table.findings.errors if spans.max() > _WIDEST_ON_EARTH_KM else table.findings.warnings).append(
            problem
        )
    elif 0 < spans.max() < 2 and on_earth(coordinates).all() and np.abs(coordinates).max() > 5 * spans.max():
        table.findings.warnings.append(f"{start} If they are degrees, read them as lon and lat.")


def _position(coordinates: Floats) -> str:
    return f"({coordinates[0]:.10g}, {coordinates[1]:.10g})"
