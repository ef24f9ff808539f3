"""A table's columns, read as text or as numbers, with errors that name the row and the value."""

import math
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dsl.errors import InputError
from dsl.findings import Findings, counted, shown
from dsl.limits import LARGEST_NUMBER
from dsl.scenario import Flags, Floats
from dsl.tables.numbers import OTHER_MARK, ambiguous_mark, decimal_mark, plain_numbers, read_number, tidy
from dsl.tables.sheet import Cell, Nested, Sheet, cell_text
from dsl.units import read_quantity

NO_VALUE = ("", "-", "na", "n/a", "nan", "null", "none", "\\n", "#n/a")  # how exports spell a missing number
_MOST_VALUES_LISTED = 10
_TEXT_COLUMNS = ("id", "name", "status", "origin", "destination", "from", "to", "time", "period")

Phrase = str | Callable[[int], str]  # the same for every row, or made from a row's position


@dataclass
class Table:
    sheet: Sheet
    lines: Sequence[int]  # each row's number in the file
    columns: dict[str, NDArray[Any]]
    label: Callable[[str, int], str]  # the file's name for a column, at a row
    decimal: str | None
    findings: Findings
    sound: bool = True  # no row has been refused

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def place(self, row: int) -> str:
        return self.sheet.place(self.lines[row])

    def cells(self, name: str) -> list[Cell]:
        return self.columns[name].tolist() if name in self else [""] * len(self)

    def texts(self, name: str) -> list[str]:
        """Trimmed, and in one Unicode form, so that the same id from two programs is the same."""
        cells = self.cells(name)
        self.refuse(
            name,
            (row for row, cell in enumerate(cells) if isinstance(cell, Nested)),
            "is not text",
            "Give one value.",
        )
        tidied = {cell: unicodedata.normalize("NFC", cell_text(cell)) for cell in set(cells)}
        return [tidied[cell] for cell in cells]

    def numbers(
        self,
        name: str,
        unit: str | None = None,
        blanks: Collection[str] = ("",),
        required: bool | Flags = True,
        signed: bool = False,
    ) -> Floats:
        """NaN where a cell is one of `blanks`, which is an error in the `required` rows, or is refused."""
        cells = self.cells(name)
        mark = self._decimal_mark(name, cells, can_be_thousands=not name.endswith(("lon", "lat")))
        values = plain_numbers(cells, mark)
        empty: list[int] = []
        unread: list[int] = []
        endless: list[int] = []
        for row in np.flatnonzero(~(np.abs(values) <= LARGEST_NUMBER)).tolist():
            text = tidy(cell_text(cells[row]))
            value = values[row] if not math.isnan(values[row]) else _written_number(text, mark, unit)
            if value is None:
                (empty if text.casefold() in blanks else unread).append(row)
            elif abs(value) > LARGEST_NUMBER:
                endless.append(row)
            values[row] = value if value is not None and abs(value) <= LARGEST_NUMBER else math.nan
        needed = np.broadcast_to(required, len(cells))
        self.refuse(
            name, (row for row in empty if needed[row]), "is missing", "Give a number, or delete the row."
        )
        self.refuse(name, unread, "is not a number", lambda row: _number_remedy(cell_text(cells[row]), mark))
        self.refuse(name, endless, "is infinite or too large", f"Give a number under {LARGEST_NUMBER:g}.")
        if not signed:
            self.refuse(name, np.flatnonzero(values < 0), "is negative", "Give 0 or more, or delete the row.")
        return values

    def refuse(self, name: str, rows: Iterable[int], fault: Phrase, remedy: Phrase) -> None:
        """An error for each distinct value, at its first row."""
        first: dict[Cell, int] = {}
        counts: Counter[Cell] = Counter()
        for row in rows:
            cell = self.columns[name][row] if name in self else ""
            first.setdefault(cell, row)
            counts[cell] += 1
        for position, (cell, row) in enumerate(first.items()):
            self.sound = False
            is_last = position + 1 == _MOST_VALUES_LISTED
            more = (counts.total() if is_last else counts[cell]) - 1
            del counts[cell]
            value = f" {shown(text)}" if (text := cell_text(cell)) else ""
            self.findings.errors.append(
                f"{self.place(row)}: {self.label(name, row)}{value} {_phrase(fault, row)}"
                + (f" (and {counted(more, 'more row')})" if more else "")
                + f". {_phrase(remedy, row)}"
            )
            if is_last:
                return

    def _decimal_mark(self, name: str, cells: list[Cell], can_be_thousands: bool) -> str:
        """From the spec, the column, the other columns, and last the separator."""
        if mark := self.decimal or decimal_mark(cells):
            return mark
        doubtful = {mark: row for row in reversed(range(len(cells))) if (mark := ambiguous_mark(cells[row]))}
        if not doubtful or (len(doubtful) == 1 and not can_be_thousands):
            return next(iter(doubtful), ".")
        others = (self.cells(other) for other in self.columns if other not in (name, *_TEXT_COLUMNS))
        if mark := decimal_mark(chain.from_iterable(others)):
            return mark
        separator = self.sheet.separator
        usual = "," if separator == ";" else "."
        if (row := doubtful.get(OTHER_MARK[usual])) is not None:
            remedy = 'Name the decimal mark, as in {file: ..., decimal: "."} or decimal: ",".'
            if separator == ",":
                self.findings.warnings.append(
                    f"{self.place(row)}: the comma in {shown(cells[row])} was read as grouping thousands. "
                    'If it is a decimal comma, write {file: ..., decimal: ","}.'
                )
            else:
                fault = "is ambiguous: its mark could be decimal, or could group thousands"
                self.refuse(
                    name,
                    [row],
                    fault,
                    remedy if separator else "Write it without grouping, and with a point.",
                )
        return usual


def _phrase(phrase: Phrase, row: int) -> str:
    return phrase if isinstance(phrase, str) else phrase(row)


def _written_number(text: str, mark: str, unit: str | None) -> float | None:
    if (value := read_number(text, mark)) is not None:
        return value
    if unit and text[-1:].isalpha() and OTHER_MARK[mark] not in text and text[0].isdigit():
        with suppress(InputError):
            return read_quantity(text.replace(",", "."), unit)
    return None


def _number_remedy(text: str, mark: str) -> str:
    if text.startswith("="):
        return "Open the workbook and save it, so that its formulas have results."
    if read_number(tidy(text), OTHER_MARK[mark]) is not None:
        return f'The decimal mark of this column is "{mark}": use it throughout.'
    return "Write it in digits, such as 12.5."
