"""A table's columns, read as text or as numbers, with errors that name the row and the value."""

import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dsl.arrays import Flags, Floats
from dsl.findings import Findings, and_more, listed, shown
from dsl.tables.amounts import read_amounts
from dsl.tables.column_units import unit_in_title
from dsl.tables.sheet import Cell, Nested, Sheet, Uncalculated, cell_text
from dsl.tables.source import Source

# How exports spell a missing number.
NO_VALUE = ("", "-", "–", "—", "na", "n/a", "nan", "nat", "null", "none", "nil", "\\n", "#n/a", "<na>")

Phrase = str | Callable[[int], str]  # the same for every row, or made from a row's position


@dataclass
class Table:
    sheet: Sheet
    lines: Sequence[int]  # each row's number in the file
    columns: dict[str, NDArray[Any]]
    titles: Mapping[str, str]  # the file's name for each column
    source: Source
    units: Mapping[str, str]  # those that the spec declares, by column
    findings: Findings
    cell_label: Callable[[int], str] | None = None  # of a matrix, whose cells are read as one long column
    refused: Counter[str] = field(default_factory=Counter)  # rows, by column

    @property
    def sound(self) -> bool:
        return not self.refused

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def place(self, row: int) -> str:
        return self.sheet.place(self.lines[row])

    def label(self, name: str, row: int) -> str:
        return self.cell_label(row) if self.cell_label else self.titles.get(name) or name

    def cells(self, name: str) -> list[Cell]:
        return self.columns[name].tolist() if name in self else [""] * len(self)

    def texts(self, name: str, distinct: bool = False) -> list[str]:
        """Trimmed, and in one Unicode form, so that the same id from two programs is the same.

        Cells that are mostly `distinct`, such as times, are only trimmed.
        """
        if name not in self:
            return [""] * len(self)
        cells = self.cells(name)
        if not self.sheet.separator:
            nested = (row for row, cell in enumerate(cells) if isinstance(cell, Nested))
            self.refuse(name, nested, "is not text", "Give one value.")
            self.refuse_uncalculated(name, range(len(cells)))
        if distinct:
            return list(map(cell_text, cells))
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
        """In `unit`. NaN where a cell is refused, or is one of `blanks`: an error in the `required` rows."""
        values = read_amounts(self, name, unit, blanks, required)
        if not signed:
            self.refuse(name, np.flatnonzero(values < 0), "is negative", "Give 0 or more, or delete the row.")
        return values

    def column_unit(self, name: str, unit: str) -> str | None:
        """The unit of that kind which `units`, or else the header, gives to a whole column."""
        return self.units.get(name) or unit_in_title(self.titles.get(name, ""), unit)

    def refuse(self, name: str, rows: Iterable[int], fault: Phrase, remedy: Phrase) -> None:
        """One error for all the rows, which names the first and lists the other values."""
        if name in self and not self.sheet.separator:  # a formula without a result has its own error
            rows = (row for row in rows if not isinstance(self.columns[name][row], Uncalculated))
        self._refuse(name, list(rows), fault, remedy)

    def _refuse(self, name: str, rows: list[int], fault: Phrase, remedy: Phrase) -> None:
        if not rows:
            return
        row = rows[0]
        cells = self.columns[name][rows].tolist() if name in self else [""]
        first, *others = dict.fromkeys(map(cell_text, cells))
        more = and_more(len(rows))
        if others:
            more = f"{more[:-1]}, with {listed(map(shown, others))})"
        value = f" {shown(first)}" if first else ""
        start = f"{self.place(row)}: {self.label(name, row)}{value}"
        self.fail(name, f"{start} {_phrase(fault, row)}{more}. {_phrase(remedy, row)}", len(rows))

    def refuse_uncalculated(self, name: str, rows: Iterable[int]) -> None:
        if name in self and not self.sheet.separator:
            self._refuse(
                name,
                sorted(row for row in rows if isinstance(self.columns[name][row], Uncalculated)),
                "is a formula that was never calculated",
                "Open the workbook in a spreadsheet, let it calculate, and save it first, as xlsx or CSV.",
            )

    def fail(self, name: str, problem: str, rows: int | None = None) -> None:
        """An error in some `rows` of a column, or in all of it."""
        self.refused[name] += rows or len(self)
        self.findings.errors.append(problem)

    @contextmanager
    def forgiving(self, share: float, consequence: str) -> Iterator[None]:
        """Where at most this share of a column is refused in the block, its errors become warnings."""
        errors, refused = len(self.findings.errors), self.refused.copy()
        yield
        if max((self.refused - refused).values(), default=0) <= share * len(self):
            self.findings.warnings += [f"{error} {consequence}" for error in self.findings.errors[errors:]]
            del self.findings.errors[errors:]
            self.refused = refused


def _phrase(phrase: Phrase, row: int) -> str:
    return phrase if isinstance(phrase, str) else phrase(row)
