"""Finds in a worksheet's XML what openpyxl's streaming reader leaves out: merges, and missing results."""

import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element, iterparse

from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

from dsl.tables.sheet import Uncalculated

Formulas = dict[tuple[int, int], Uncalculated]  # by row and column, counted from 1
_WIDEST_MERGE = 1000


class Merge(NamedTuple):
    """Its columns count from 0, and its last row from 1."""

    left: int
    right: int
    bottom: int


def merged_ranges(xml: bytes) -> dict[int, list[Merge]]:
    """By their first row."""
    merges = defaultdict(list)
    for cells in re.findall(rb"mergeCell\s[^>]*?ref=[\"']([A-Z]+[0-9]+:[A-Z]+[0-9]+)", xml):
        left, top, right, bottom = range_boundaries(cells.decode())
        merges[top].append(Merge(left - 1, min(right, left + _WIDEST_MERGE) - 1, bottom))
    return merges


def uncalculated_formulas(xml: bytes, archive: zipfile.ZipFile) -> Formulas:
    """The formulas that have no result, or only a stand-in for one.

    Programs that write workbooks without calculating them store nothing, an empty text or 0. The last two
    are also true results, so they count only where no formula of the column has any other.
    """
    if not re.search(rb"<(?:\w+:)?f[ >/]", xml):
        return {}
    missing: Formulas = {}
    doubtful: Formulas = {}
    calculated_columns = set()
    for (row, column), cell in _cells(xml):
        if (formula := cell.find("{*}f")) is None:
            continue
        text, result = (
            Uncalculated(f"={formula.text or '...'}"),
            cell.findtext("{*}v", cell.findtext(".//{*}t")),
        )
        if result is None or (not result and cell.get("t") != "str"):
            missing[row, column] = text
        elif result in ("", "0", "0.0"):
            doubtful[row, column] = text
        else:
            calculated_columns.add(column)
    if _saved_by_a_spreadsheet(archive):
        return missing
    return missing | {cell: text for cell, text in doubtful.items() if cell[1] not in calculated_columns}


def _cells(xml: bytes) -> Iterator[tuple[tuple[int, int], Element]]:
    """A row or a cell need not give its position, and then follows the one before."""
    row = 0
    for _, element in iterparse(io.BytesIO(xml)):
        if element.tag.endswith("}row"):
            row, column = int(element.get("r", row + 1)), 0
            for cell in element:
                column = coordinate_to_tuple(cell.get("r"))[1] if cell.get("r") else column + 1
                yield (row, column), cell
            element.clear()


def _saved_by_a_spreadsheet(archive: zipfile.ZipFile) -> bool:
    """Excel keeps its order of calculation, and others sign their name. Libraries ask for a calculation."""
    parts = archive.namelist()
    book, about = (
        archive.read(part) if part in parts else b"" for part in ("xl/workbook.xml", "docProps/app.xml")
    )
    if re.search(rb"fullCalcOnLoad=[\"'](?:1|true)", book):
        return False
    return "xl/calcChain.xml" in parts or bool(re.search(rb"LibreOffice|WPS|ONLYOFFICE", about))
