"""Reads a vehicle's table of road or corridor distances, from a list of legs or from a matrix."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import PurePath

import numpy as np

from dsl.arrays import Flags, Floats, Indices
from dsl.data.ids import Ids
from dsl.data.matrix import is_matrix, lists_ids, read_matrix, unit_title
from dsl.findings import Findings, and_more, counted, shown
from dsl.geometry import straight_km
from dsl.limits import DISTANCE_MATRIX_PLACES
from dsl.scenario import Places, TableLeg
from dsl.tables.guessing import suggests
from dsl.tables.header import Header
from dsl.tables.numbers import split_unit
from dsl.tables.source import Source
from dsl.tables.table import NO_VALUE, Table
from dsl.units import is_unit

Distances = dict[tuple[str, str], TableLeg]
_NO_ROUTE = (*NO_VALUE, "inf", "infinity", "∞")
_FORMS = " Distances need from, to, and km or minutes; or a matrix with ids along the top and side."
# Routers start from the nearest road, and so a leg may fall a little short of the straight line.
_SHORTEST_PART, _SNAPPING_KM = 0.95, 0.1
_SUSPECT_DETOUR = 20
_SUSPECT_SPEED, _TELLING_KM = 4, 0.5  # times the vehicle's, either way; on a shorter leg it says little


@dataclass(frozen=True, eq=False)
class _Legs:
    """The rows of a table, or the cells of a matrix. The numbers are NaN where a cell has none."""

    table: Table
    starts: Indices
    ends: Indices
    km: Floats
    minutes: Floats
    given: Flags  # an empty cell of a triangular matrix is no leg, and leaves it to the other way

    @property
    def forbidden(self) -> Flags:
        return self.given & np.isnan(self.km if "km" in self.table else self.minutes)


def read_distances(
    source: Source, places: Sequence[Places], speed: float | None, detour: float, findings: Findings
) -> Distances:
    """Both ways are filled in. Where the `places` were refused there are none, and it checks the numbers.

    A table of minutes alone leaves each leg the straight line, times `detour`.
    """
    where = {place: row for group in places for place, row in zip(group.ids, group.coordinates, strict=True)}
    ids = Ids(list(where), "the points or the sites")
    header = Header(
        source, ("from", "to", "km", "minutes"), findings, clue=lambda cells: lists_ids(cells, ids)
    )
    could_be_matrix = not (source.columns or "to" in header)
    if could_be_matrix and not places:
        return {}
    legs = (
        _from_matrix(header, ids) if could_be_matrix and is_matrix(header, ids) else _from_rows(header, ids)
    )
    if legs is None or not legs.table.sound:
        return {}
    coordinates = np.array(list(where.values()))
    straight = straight_km(coordinates[legs.starts], coordinates[legs.ends], places[0].geographic)
    km = legs.km if "km" in legs.table else np.where(np.isnan(legs.minutes), np.nan, detour * straight)
    suspect = _check_lengths(legs, ids, straight)
    _check_gaps(legs, ids)
    if speed:
        _check_speeds(legs, ids, np.where(suspect, np.nan, km), speed)
    forbidden = int((legs.forbidden & (legs.starts != legs.ends)).sum())
    findings.steps.append(
        f"distances: {counted(int(legs.given.sum()), 'leg')} in {header.sheet.name}"
        + (f", {forbidden:,} of them forbidden" if forbidden else "")
        + ("" if "km" in legs.table else "; it has only times, so the km are as they would be without it")
    )
    return _both_ways(legs, ids, km)


def _from_rows(header: Header, ids: Ids) -> _Legs | None:
    has_only_times = "minutes" in header or (header.suggested("minutes") and not header.suggested("km"))
    header.require("from", "to", "minutes" if has_only_times and "km" not in header else "km", note=_FORMS)
    header.warn_of_unread("km", header.suggested("km"), "lengths come from the straight line")
    header.warn_of_unread("minutes", header.suggested("minutes"), "times come from the vehicle's speed")
    table = header.read()
    km, minutes = _numbers(table)
    if not ids.ids:
        return None
    starts, ends = ids.positions(table, "from"), ids.positions(table, "to")
    return _Legs(table, starts, ends, km, minutes, np.ones(len(table), dtype=bool))


def _from_matrix(header: Header, ids: Ids) -> _Legs:
    """Its cells are lengths, unless they, `units`, its corner or its title have a unit of time."""
    is_time = any(is_unit(split_unit(cell)[1], "min") or ":" in cell for cell in header.sample(1)) or (
        "km" not in header.units and bool("minutes" in header.units or unit_title(header, "min"))
    )
    name, noun = ("minutes", "time") if is_time else ("km", "distance")
    labels = f"{PurePath(header.sheet.name).name} {header.titles[0]} {header.caption}"
    if not (is_time or header.units or unit_title(header, "km")) and (word := suggests("minutes", labels)):
        header.findings.warnings.append(
            f"{header.place}: the matrix was read as km, though its name or title says {shown(word)}. "
            f"If it holds times, {header.source.advice('units: min', 'write min after each number')}."
        )
    matrix = read_matrix(header, ids, "from", name, noun, DISTANCE_MATRIX_PLACES)
    km, minutes = _numbers(matrix.cells)
    empty = np.array([text in ("", "-") for text in matrix.cells.texts(name)])
    size = len(ids.ids)
    mirrored = np.isin(matrix.ends * size + matrix.starts, (matrix.starts * size + matrix.ends)[~empty])
    given = ~(empty & mirrored) & (matrix.starts != matrix.ends)
    return _Legs(matrix.cells, matrix.starts, matrix.ends, km, minutes, given)


def _numbers(table: Table) -> tuple[Floats, Floats]:
    km = table.numbers("km", "km", _NO_ROUTE, required=False)
    return km, table.numbers("minutes", "min", _NO_ROUTE, required=False)


def _both_ways(legs: _Legs, ids: Ids, km: Floats) -> Distances:
    given: Distances = {}
    conflicts = []
    rows = np.flatnonzero(legs.given)
    for row, start, end, length, time in zip(
        *(
            column.tolist()
            for column in (rows, legs.starts[rows], legs.ends[rows], km[rows], legs.minutes[rows])
        ),
        strict=True,
    ):
        leg = (
            TableLeg(math.inf) if math.isnan(length) else TableLeg(length, None if math.isnan(time) else time)
        )
        if given.setdefault((ids.ids[start], ids.ids[end]), leg) != leg:
            conflicts.append(row)
    legs.table.refuse(
        "from",
        conflicts,
        lambda row: f'to "{ids.ids[legs.ends[row]]}" is repeated with other values',
        "Keep one row.",
    )
    return {(end, start): leg for (start, end), leg in given.items()} | given


def _warn(legs: _Legs, ids: Ids, rows: Flags, fault: Callable[[int], str], remedy: str) -> None:
    """One warning for all the `rows`, which names the first leg."""
    if (rows := rows & legs.given & (legs.starts != legs.ends)).any():
        row = int(np.argmax(rows))
        leg = f"the leg from {shown(ids.ids[legs.starts[row]])} to {shown(ids.ids[legs.ends[row]])}"
        more = and_more(int(rows.sum()), "leg")
        legs.table.findings.warnings.append(f"{legs.table.place(row)}: {leg} {fault(row)}{more}. {remedy}")


def _if_unit(legs: _Legs, name: str, words: str, unit: str) -> str:
    advice = legs.table.source.advice(f"units: {{{name}: {unit}}}", f"write {unit} after each number")
    return f"If the column is in {words}, {advice}."


def _check_lengths(legs: _Legs, ids: Ids, straight: Floats) -> Flags:
    """Gives the legs whose length is in doubt, and so says nothing of their speed."""
    km = legs.km
    half = (legs.given & (straight > 0) & (km > 0)).sum() / 2

    def fault(row: int) -> str:
        return f"is {km[row]:,.6g} km, between places {straight[row]:,.1f} km apart in a straight line"

    short = km < _SHORTEST_PART * straight - _SNAPPING_KM
    remedy = "No road is shorter than that: mend it, or leave it empty to forbid the leg."
    _warn(
        legs,
        ids,
        short,
        fault,
        _if_unit(legs, "km", "miles", "mi") if (short & (km > 0)).sum() > half else remedy,
    )
    long = km > _SUSPECT_DETOUR * np.maximum(straight, 1)
    remedy = "Check it. To forbid a leg, leave it empty."
    _warn(legs, ids, long, fault, _if_unit(legs, "km", "metres", "m") if long.sum() > half else remedy)
    return short | long


def _check_gaps(legs: _Legs, ids: Ids) -> None:
    """A planner forbids a leg with an empty cell. A word such as null says that a router failed."""
    if legs.forbidden.any():
        texts = legs.table.texts("km" if "km" in legs.table else "minutes")
        failed = legs.forbidden & (
            np.array([text not in ("", "-") for text in texts]) | np.isfinite(legs.minutes)
        )
        count = counted(int((failed & (legs.starts != legs.ends)).sum()), "leg")
        _warn(
            legs,
            ids,
            failed,
            lambda row: f"has {shown(texts[row]) if texts[row] else 'a time but no length'}",
            f"That forbids {count}. Give a number, or delete the row, to allow one.",
        )


def _check_speeds(legs: _Legs, ids: Ids, km: Floats, speed: float) -> None:
    telling = legs.given & (km >= _TELLING_KM) & np.isfinite(legs.minutes)
    due = 60 * km / speed
    slow, fast = (
        telling & (legs.minutes > _SUSPECT_SPEED * due),
        telling & (legs.minutes < due / _SUSPECT_SPEED),
    )
    for rows, words, unit in ((slow, "seconds", "s"), (fast, "hours", "h")):
        _warn(
            legs,
            ids,
            rows,
            lambda row: (
                f"takes {legs.minutes[row]:,.6g} min for {km[row]:,.4g} km, "
                f"where the vehicle's speed of {speed:g} km/h would take {due[row]:,.3g} min"
            ),
            _if_unit(legs, "minutes", words, unit)
            if rows.sum() > telling.sum() / 2
            else "Check both numbers.",
        )
