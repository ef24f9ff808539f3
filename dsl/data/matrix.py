"""Reads a matrix of demand or distances: starts down the side, and ends along the top."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dsl.arrays import Indices
from dsl.data.ids import UNKNOWN, Ids
from dsl.errors import InputError
from dsl.findings import listed, shown
from dsl.tables.column_units import COLUMN_UNITS, unit_in_title
from dsl.tables.columns import column_key, title_words
from dsl.tables.header import TOTALS, Header
from dsl.tables.sheet import Cell, cell_text
from dsl.tables.table import Table

_TRANSPOSED = re.compile(r"(?:to|dest\w*|nach|终点) (?:from|orig\w*|von|起点)$")


@dataclass(frozen=True, eq=False)
class Matrix:
    """Its cells as one long column, so that each has a say in the decimal mark, and the places of each."""

    cells: Table
    starts: Indices
    ends: Indices


def lists_ids(cells: Sequence[Cell], ids: Ids) -> bool:
    """Whether a row starts as the top of a matrix does: a corner, then ids."""
    texts = [cell_text(cell) for cell in cells[:3]]
    return [ids.find(text) != UNKNOWN for text in texts] in ([False, True, True], [False, True])


def is_matrix(header: Header, ids: Ids) -> bool:
    """Whether most of the header is ids. An id in the corner too means a list of pairs without a header."""
    side = _side(header)
    if ids.find(header.titles[side]) != UNKNOWN:
        return False
    others = sum(bool(title) for n, title in enumerate(header.titles) if n != side)
    return 2 * len(_ends(header, ids, side)) >= max(2, others)


def unit_title(header: Header, unit: str) -> str:
    """The corner, or else the title above the matrix, if it names a unit of that kind."""
    return next(
        (title for title in (header.titles[_side(header)], header.caption) if unit_in_title(title, unit)), ""
    )


def read_matrix(header: Header, ids: Ids, side_name: str, name: str, noun: str, most: int) -> Matrix:
    """The cells become our column `name`, and messages call each the `noun` to a place.

    It may have any shape, with up to `most` times `most` cells.
    """
    side = _side(header)
    columns = _ends(header, ids, side)
    size, most_rows = len(columns), most**2 // max(1, len(columns))
    table = header.read_columns({side_name: side} | {str(n): n for n in columns}, most=most_rows + 1)
    if len(table) > most_rows:
        raise InputError(
            f"{header.place}: the matrix is past the limit of {most:,} by {most:,} cells. "
            "In its place, list the pairs that matter, one in each row."
        )
    if _TRANSPOSED.match(title_words(header.titles[side])):
        header.findings.warnings.append(
            f"{header.place}: the corner says {shown(header.titles[side])}, and each row was read as where "
            "a trip starts. If the rows are where trips end, transpose the matrix."
        )
    table.titles = {side_name: side_name}
    down, across = ids.positions(table, side_name), np.array(list(columns.values()), dtype=np.intp)
    if table.sound:
        _check_sides(
            header,
            ids,
            down,
            across,
            [n for n in range(len(header.titles)) if n != side and n not in columns],
        )
    titles = [header.titles[n] for n in columns]
    cells = replace(
        table,
        lines=np.repeat(table.lines, size).tolist(),
        columns={name: np.column_stack([table.columns[str(n)] for n in columns]).ravel()},
        titles={name: unit_title(header, COLUMN_UNITS[name]) or noun},
        cell_label=lambda cell: f"{noun} to {titles[cell % size]}",
    )
    return Matrix(cells, np.repeat(down, size), np.tile(across, len(down)))


def _side(header: Header) -> int:
    return header.positions.get("origin", header.positions.get("from", 0))


def _ends(header: Header, ids: Ids, side: int) -> dict[int, int]:
    """The place of each column that names one. As in any header, case does not matter where it is clear."""
    by_folded: dict[str, int] = {}
    for point, place in enumerate(ids.ids):
        by_folded[place.casefold()] = UNKNOWN if place.casefold() in by_folded else point
    found = {}
    for column, title in enumerate(unicodedata.normalize("NFC", title) for title in header.titles):
        point = ids.find(title)
        found[column] = by_folded.get(title.casefold(), UNKNOWN) if point == UNKNOWN else point
    return {column: point for column, point in found.items() if point != UNKNOWN and column != side}


def _check_sides(header: Header, ids: Ids, down: Indices, across: Indices, unread: list[int]) -> None:
    """A column of numbers without an id may be a misspelt place, unless every row has its column already."""
    rows, columns = (np.bincount(side, minlength=len(ids.ids)) for side in (down, across))
    if twice := [ids.ids[n] for n in np.flatnonzero((rows > 1) | (columns > 1)).tolist()]:
        raise InputError(
            f"{header.place}: the matrix has {listed(map(shown, twice))} twice on one side. Keep one."
        )
    strangers = {n: header.titles[n] for n in unread if header.titles[n]}
    misspelt = [
        title
        for n, title in strangers.items()
        if column_key(title) not in TOTALS
        and any(re.fullmatch(r"[0-9., ]+", cell) for cell in header.sample(n))
    ]
    if misspelt and (rows != columns).any():
        raise InputError(
            f"{header.place}: the header's {listed(map(shown, misspelt))} is not in {ids.table_name}. "
            + (ids.remedy(misspelt[0]) or "Give an id from there, or delete the column.")
        )
    if strangers:
        header.findings.warnings.append(
            f"{header.place}: only columns with an id are read. "
            f"The header's {listed(map(shown, strangers.values()))} is not in {ids.table_name}."
        )
