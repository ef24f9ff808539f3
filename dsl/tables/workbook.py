"""Reads a sheet of an xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

import openpyxl

from dsl.errors import InputError
from dsl.findings import Findings, choose_from, listed, shown
from dsl.limits import MEGABYTE, TABLE_BYTES
from dsl.tables.sheet import HEADER_SEARCH_ROWS, Cell, Merged, Row, Scorer, Sheet
from dsl.tables.worksheet_xml import Formulas, Merge, merged_ranges, uncalculated_formulas

_LAST_ROW = 1_048_576  # Excel's own


def workbook_sheet(content: bytes, path: Path, title: str | None, score: Scorer, findings: Findings) -> Sheet:
    with _reading(path), zipfile.ZipFile(io.BytesIO(content)) as archive:
        _check_size(archive, path)
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        sheet = _named(book, title, path) if title is not None else _fitting(book, path, score, findings)
        xml = archive.read(sheet._worksheet_path)
        formulas, merges = uncalculated_formulas(xml, archive), merged_ranges(xml)
    name = f"{path}, sheet {shown(sheet.title)}"
    return Sheet(
        name, _unmerged(_rows(sheet, path, formulas), merges), lambda number: f"{name}, row {number}"
    )


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
            yield
    except InputError:
        raise
    except Exception as error:  # a damaged workbook raises whatever the zip and XML readers happen to
        raise InputError(
            f"{path} is not a workbook that can be read. Save it again as xlsx or CSV."
        ) from error


def _check_size(archive: zipfile.ZipFile, path: Path) -> None:
    if (size := sum(member.file_size for member in archive.infolist())) > TABLE_BYTES:
        raise InputError(
            f"{path} unpacks to {size / MEGABYTE:,.0f} MB, "
            f"and the limit is {TABLE_BYTES // MEGABYTE} MB. Save the one sheet as CSV."
        )


def _named(book: Any, title: str, path: Path) -> Any:
    for sheet in book.worksheets:
        if sheet.title.strip().casefold() == title.strip().casefold():
            return sheet
    raise InputError(f"{path} has no sheet {shown(title)}. {choose_from(title, book.sheetnames)}")


def _fitting(book: Any, path: Path, score: Scorer, findings: Findings) -> Any:
    """The first visible sheet whose header names the most columns."""
    scores = {
        sheet: max(score(cells) for _, cells in top)
        for sheet in book.worksheets
        if sheet.sheet_state == "visible"
        and (top := list(islice(_rows(sheet, path, {}), HEADER_SEARCH_ROWS)))
    }
    best = [sheet for sheet in scores if scores[sheet] == max(scores.values())] or book.worksheets[:1]
    if len(best) > 1:
        findings.warnings.append(
            f"{path}: the sheets {listed(shown(sheet.title) for sheet in best)} fit alike, "
            "and the first was read. Choose one with {file: ..., sheet: NAME}."
        )
    return best[0]


def _rows(sheet: Any, path: Path, formulas: Formulas) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs record a wrong extent, which would cut the table short
    rows = sheet.iter_rows()
    for number in range(1, _LAST_ROW + 1):
        with _reading(path):
            if (row := next(rows, None)) is None:
                return
            cells = [
                formulas.get((number, column)) or _cell(cell) for column, cell in enumerate(row, start=1)
            ]
        if any(not isinstance(cell, str) or cell.strip() for cell in cells):
            yield number, cells


def _cell(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    if isinstance(value, int) and re.fullmatch("00+", cell.number_format):
        return str(value).zfill(len(cell.number_format))  # 7, shown as 007
    return str(value) if isinstance(value, int) else value


def _unmerged(rows: Iterator[Row], merges: dict[int, list[Merge]]) -> Iterator[Row]:
    """Gives each cell of a merged range its value. A row with nothing of its own stays empty."""
    running: list[tuple[Merge, Cell]] = []
    for number, own in rows:
        running = [(merge, value) for merge, value in running if merge.bottom >= number]
        if (
            running or sum(cell != "" for cell in own) > 1
        ):  # a title is merged across the table, but is no row
            starting = merges.get(number, [])
        else:
            starting = [merge for merge in merges.get(number, []) if merge.bottom > number]
        running += [(merge, own[merge.left]) for merge in starting if merge.left < len(own)]
        cells = list(own)
        for merge, value in running:
            cells += [""] * (merge.right + 1 - len(cells))
            copy = Merged(value) if type(value) is str else value
            cells[merge.left : merge.right + 1] = [value, *[copy] * (merge.right - merge.left)]
        yield number, cells
