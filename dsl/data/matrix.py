"""Reads a square demand matrix: origins down the side, and destinations along the top."""

import unicodedata
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dsl.data.ids import UNKNOWN, Ids
from dsl.errors import InputError
from dsl.findings import listed, shown
from dsl.limits import MATRIX_POINTS
from dsl.scenario import Floats, Indices
from dsl.tables.header import Header
from dsl.tables.sheet import Cell, cell_text

_NO_DEMAND = ("", "-", "–", "—")
_OTHER_FORM = "list the pairs under the header origin, destination, kg_per_day"


def lists_ids(cells: Sequence[Cell], ids: Ids) -> bool:
    """Whether a row starts as the top of a matrix does: a corner, then two ids."""
    texts = [cell_text(cell) for cell in cells[:3]]
    return [ids.find(text) != UNKNOWN for text in texts] == [False, True, True]


def is_matrix(header: Header, ids: Ids) -> bool:
    """Whether most of the header is ids. An id in the corner too means a list of pairs without a header."""
    if ids.find(header.titles[0]) != UNKNOWN:
        return False
    return 2 * len(_destinations(header, ids)) >= max(2, sum(map(bool, header.titles[1:])))


def read_matrix(header: Header, ids: Ids) -> tuple[Indices, Indices, Floats] | None:
    """Each cell's origin, destination and kg. None where cells were refused."""
    columns = _destinations(header, ids)
    if (size := len(columns)) > MATRIX_POINTS:
        raise InputError(
            f"{header.place}: the matrix has {size:,} columns, and the limit is {MATRIX_POINTS:,}. "
            f"In its place, {_OTHER_FORM}."
        )
    side = header.positions.get("origin", 0)
    table = header.read_columns({"origin": side} | {str(n): n for n in columns}, most=2 * size + 2)
    table.label = lambda name, _: name
    down, across = ids.positions(table, "origin"), np.array(list(columns.values()))
    titles = [header.titles[n] for n in columns]
    # As one long column, so that every cell has a say in the decimal mark.
    cells = replace(
        table,
        lines=np.repeat(table.lines, size).tolist(),
        columns={"kg": np.column_stack([table.columns[str(n)] for n in columns]).ravel()},
        label=lambda _, cell: f"demand to {titles[cell % size]}",
    )
    kg = np.nan_to_num(cells.numbers("kg", "kg", blanks=_NO_DEMAND, required=False))
    if not cells.sound:
        return None
    unread = [title for n, title in enumerate(header.titles) if title and n != side and n not in columns]
    _check_square(header, ids, down, across, unread)
    return np.repeat(down, size), np.tile(across, size), kg


def _destinations(header: Header, ids: Ids) -> dict[int, int]:
    """The point of each column that names one. As in any header, case does not matter where it is clear."""
    by_folded: dict[str, int] = {}
    for point, place in enumerate(ids.ids):
        by_folded[place.casefold()] = UNKNOWN if place.casefold() in by_folded else point
    found = {}
    for column, title in enumerate(unicodedata.normalize("NFC", title) for title in header.titles):
        point = ids.find(title)
        found[column] = by_folded.get(title.casefold(), UNKNOWN) if point == UNKNOWN else point
    side = header.positions.get("origin", 0)
    return {column: point for column, point in found.items() if point != UNKNOWN and column != side}


def _check_square(header: Header, ids: Ids, down: Indices, across: Indices, unread: list[str]) -> None:
    rows, columns = (np.bincount(side, minlength=len(ids.ids)) for side in (down, across))
    strangers = f"The header's {listed(map(shown, unread))} is not in {ids.table_name}. " if unread else ""
    if odd := [ids.ids[n] for n in np.flatnonzero((rows != columns) | (rows > 1)).tolist()]:
        raise InputError(
            f"{header.place}: this is not a square matrix. {strangers}"
            f"Give {listed(map(shown, odd))} one row and one column each, or {_OTHER_FORM}."
        )
    if unread:
        header.findings.warnings.append(
            f"{header.place}: only columns with an id are read. {strangers}".strip()
        )
