"""Reads a sheet of an xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice, repeat
from pathlib import Path
from typing import Any

import openpyxl

from dsl.errors import InputError
from dsl.findings import Findings, choose_from, listed, shown
from dsl.limits import MEGABYTE, TABLE_BYTES
from dsl.tables.sheet import HEADER_SEARCH_ROWS, Cell, Row, Scorer, Sheet

_LAST_ROW = 1_048_576  # Excel's own
_FORMULA_WITHOUT_RESULT = re.compile(rb"</f>(?:<v ?/>|<v></v>|</c>)")


def workbook_sheet(content: bytes, path: Path, title: str | None, score: Scorer, findings: Findings) -> Sheet:
    with _reading(path):
        uncalculated = _inspect(content, path)
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        sheet = _named(book, title, path) if title is not None else _fitting(book, path, score, findings)
        formulas = openpyxl.load_workbook(io.BytesIO(content), read_only=True) if uncalculated else None
    name = f"{path}, sheet {shown(sheet.title)}"
    rows = _rows(sheet, path, formulas[sheet.title] if formulas else None)
    return Sheet(name, rows, lambda number: f"{name}, row {number}")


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


def _inspect(content: bytes, path: Path) -> bool:
    """Checks the unpacked size, and says whether some formula has no stored result."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if (size := sum(member.file_size for member in archive.infolist())) > TABLE_BYTES:
            raise InputError(
                f"{path} unpacks to {size / MEGABYTE:,.0f} MB, "
                f"and the limit is {TABLE_BYTES // MEGABYTE} MB. Save the one sheet as CSV."
            )
        sheets = (name for name in archive.namelist() if name.startswith("xl/worksheets/"))
        return any(_FORMULA_WITHOUT_RESULT.search(archive.read(name)) for name in sheets)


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
        if sheet.sheet_state == "visible" and (top := list(islice(_rows(sheet, path), HEADER_SEARCH_ROWS)))
    }
    best = [sheet for sheet in scores if scores[sheet] == max(scores.values())] or book.worksheets[:1]
    if len(best) > 1:
        findings.warnings.append(
            f"{path}: the sheets {listed(shown(sheet.title) for sheet in best)} fit alike, "
            "and the first was read. Choose one with {file: ..., sheet: NAME}."
        )
    return best[0]


def _rows(sheet: Any, path: Path, formulas: Any = None) -> Iterator[Row]:
    for view in filter(None, (sheet, formulas)):
        view.reset_dimensions()  # some programs record a wrong extent, which would cut the table short
    rows = zip(sheet.iter_rows(), formulas.iter_rows() if formulas else repeat(()), strict=False)
    for number in range(1, _LAST_ROW + 1):
        with _reading(path):
            if (row := next(rows, None)) is None:
                return
            values, typed = row
            cells = [_cell(cell, typed[column] if typed else None) for column, cell in enumerate(values)]
        if any(not isinstance(cell, str) or cell.strip() for cell in cells):
            yield number, cells


def _cell(cell: Any, typed: Any) -> Cell:
    value = cell.value
    if value is None:
        # An uncalculated formula shows as its text, to be refused: as an empty km it would forbid a leg.
        return str(typed.value) if typed and typed.data_type == "f" and cell.data_type == "n" else ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    if isinstance(value, int) and re.fullmatch("00+", cell.number_format):
        return str(value).zfill(len(cell.number_format))  # 7, shown as 007
    return str(value) if isinstance(value, int) else value
