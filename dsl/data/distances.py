"""Reads a vehicle's table of road or corridor distances."""

import math
from collections.abc import Sequence

import numpy as np

from dsl.data.ids import Ids
from dsl.findings import Findings, counted
from dsl.geometry import straight_km
from dsl.scenario import Floats, Indices, Places, TableLeg
from dsl.tables.header import Header
from dsl.tables.source import Source
from dsl.tables.table import NO_VALUE, Table

Distances = dict[tuple[str, str], TableLeg]
_SUSPECT_DETOUR = 100


def read_distances(source: Source, places: Sequence[Places], findings: Findings) -> Distances:
    """Both ways are filled in. Where the `places` were refused there are none, and it checks the numbers."""
    header = Header(source, ("from", "to", "km", "minutes"), findings)
    header.require("from", "to", "km")
    table = header.read()
    km = table.numbers("km", "km", required=False)
    minutes = table.numbers("minutes", "min", blanks=NO_VALUE, required=False)
    if not places:
        return {}
    where = {place: row for group in places for place, row in zip(group.ids, group.coordinates, strict=True)}
    ids = Ids(list(where), "the points or the sites")
    starts, ends = ids.positions(table, "from"), ids.positions(table, "to")
    if not table.sound:
        return {}
    _check_unit(table, km, np.array(list(where.values())), starts, ends, places[0].geographic)
    given: Distances = {}
    conflicts = []
    for row, (start, end, length, time) in enumerate(
        zip(starts, ends, km.tolist(), minutes.tolist(), strict=True)
    ):
        leg = (
            TableLeg(math.inf) if math.isnan(length) else TableLeg(length, None if math.isnan(time) else time)
        )
        if given.setdefault((ids.ids[start], ids.ids[end]), leg) != leg:
            conflicts.append(row)
    table.refuse(
        "from",
        conflicts,
        lambda row: f'to "{ids.ids[ends[row]]}" is repeated with other values',
        "Keep one row.",
    )
    forbidden = int(np.isnan(km).sum())
    findings.steps.append(
        f"distances: {counted(len(table), 'row')} in {table.sheet.name}"
        + (f", {forbidden:,} of them forbidding a leg" if forbidden else "")
    )
    return {(end, start): leg for (start, end), leg in given.items()} | given


def _check_unit(
    table: Table, km: Floats, where: Floats, starts: Indices, ends: Indices, geographic: bool
) -> None:
    straight = straight_km(where[starts], where[ends], geographic)
    rows = np.flatnonzero((straight > 0) & (km > 0))
    suspect = rows[km[rows] > _SUSPECT_DETOUR * straight[rows]]
    if len(suspect) > len(rows) / 2:
        row = suspect[0]
        table.findings.warnings.append(
            f"{table.place(row)}: {km[row]:,g} km joins places {straight[row]:,.1f} km apart, "
            "and most rows are alike. If they are metres, divide them by 1000."
        )
