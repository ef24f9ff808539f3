"""Reads demand, from a list of pairs or from a square matrix."""

import unicodedata
from dataclasses import replace

import numpy as np

from dsl.data.ids import UNKNOWN, Ids
from dsl.errors import InputError
from dsl.findings import Findings, counted, listed, shown
from dsl.limits import MATRIX_POINTS
from dsl.scenario import Demand, Floats, Indices
from dsl.tables.header import Header
from dsl.tables.source import Source

_COLUMNS = ("origin", "destination", "kg_per_day")
_FORMS = (
    " Demand needs origin, destination and kg_per_day, or a square matrix with ids along the top and side."
)


def read_demand(source: Source, ids: Ids | None, findings: Findings) -> Demand | None:
    """Without `ids`, which means that the points were refused, it checks what it can and gives None."""
    header = Header(source, _COLUMNS, findings)
    could_be_matrix = not (source.columns or "destination" in header or "kg_per_day" in header)
    if ids is None:
        if not could_be_matrix:
            header.require(*_COLUMNS, note=_FORMS)
            header.read().amounts("kg_per_day", "kg")
        return None
    titles = [unicodedata.normalize("NFC", title) for title in header.titles[1:]]
    if could_be_matrix and 2 * sum(ids.find(title) != UNKNOWN for title in titles) > sum(map(bool, titles)):
        return _matrix(header, titles, ids)
    header.require(*_COLUMNS, note=_FORMS)
    table = header.read()
    rows = (
        ids.positions(table, "origin"),
        ids.positions(table, "destination"),
        table.amounts("kg_per_day", "kg"),
    )
    if not table.sound:
        return None
    demand = summed(*rows)
    findings.steps.append(
        f"demand: {counted(len(table), 'row')} in {table.sheet.name}, giving {counted(len(demand), 'pair')}"
        + (" once repeats are added up and zeros dropped" if len(demand) < len(table) else "")
    )
    return demand


def summed(origin: Indices, destination: Indices, kg: Floats) -> Demand:
    """Each pair once, where it first appears, and only with positive demand."""
    code = origin * (destination.max(initial=0) + 1) + destination
    _, first, pair = np.unique(code, return_index=True, return_inverse=True)
    totals = np.bincount(pair, kg).astype(float)
    order = np.argsort(first)
    order = order[totals[order] > 0]
    return Demand(origin[first[order]], destination[first[order]], totals[order])


def _matrix(header: Header, titles: list[str], ids: Ids) -> Demand | None:
    """Origins down the side and destinations along the top. An empty cell or a dash is no demand."""
    if len(titles) > MATRIX_POINTS:
        raise InputError(
            f"{header.place}: the matrix has {len(titles):,} columns, and the limit is {MATRIX_POINTS:,}. "
            "List the pairs that have demand as origin, destination and kg_per_day."
        )
    while not titles[-1]:
        titles.pop()
    size = len(titles)
    across = np.array([ids.find(title) for title in titles])
    table = header.read_columns({"origin": 0} | {str(n): n for n in range(1, size + 1)}, most=2 * size)
    table.label = lambda name, _: name
    down = ids.positions(table, "origin")
    for title in (title for title, position in zip(titles, across, strict=True) if position == UNKNOWN):
        remedy = ids.remedy(title) or "Give an id from there, or delete the column."
        header.findings.errors.append(
            f"{header.place}: the column {shown(title)} is not in {ids.table_name}. {remedy}"
        )
    # As one long column, so that every cell has a say in the decimal mark.
    cells = replace(
        table,
        lines=np.repeat(table.lines, size).tolist(),
        columns={"kg": np.column_stack([table.columns[str(n + 1)] for n in range(size)]).ravel()},
        label=lambda _, cell: f"demand to {titles[cell % size]}",
    )
    kg = np.nan_to_num(cells.amounts("kg", "kg", blanks=("", "-", "–", "—"), required=False))
    if not cells.sound or UNKNOWN in across:
        return None
    counts = [np.bincount(side, minlength=len(ids.ids)) for side in (down, across)]
    if odd := [ids.ids[n] for n in np.flatnonzero((counts[0] != counts[1]) | (counts[0] > 1)).tolist()]:
        raise InputError(
            f"{header.place}: this is not a square matrix, as {listed(map(shown, odd))} must each "
            f"be on one row and in one column.{_FORMS}"
        )
    demand = summed(np.repeat(down, size), np.tile(across, size), kg)
    header.findings.steps.append(
        f"demand: a {size} by {size} matrix in {table.sheet.name}, giving {counted(len(demand), 'pair')}"
    )
    return demand
