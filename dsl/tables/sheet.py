"""What every reader gives: numbered rows of cells, before anything is known about their meaning."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from dsl.errors import InputError
from dsl.findings import and_more, shown
from dsl.limits import MATRIX_POINTS

Cell = str | float  # a float where the format itself says that the cell is a number
Row = tuple[int, Sequence[Cell]]
# How many of a table's columns a row names. The best row is the header.
Scorer = Callable[[Sequence[Cell]], int]

HEADER_SEARCH_ROWS = 100


@dataclass(frozen=True)
class Sheet:
    name: str
    rows: Iterator[Row]  # without the empty ones
    place: Callable[[int], str]  # a row's number, as a message gives it
    separator: str | None = None  # of delimited text
    starts_with_header: bool = False
    crs: str | None = None  # of the coordinates, where the file names it
    has_zones: bool = False  # some rows stand for polygons


def cell_text(cell: Cell) -> str:
    """A spreadsheet keeps the id 7 as the number 7.0, and shows it as 7."""
    if not isinstance(cell, str):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    text = cell.strip()
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text  # how exports protect 007


def records_sheet(name: str, records: Sequence[Any], place: Callable[[int], str]) -> Sheet:
    """From a list of mappings, as YAML and JSON hold them. Rows count from 1."""
    if odd := [row for row, record in enumerate(records) if not isinstance(record, dict)]:
        raise InputError(
            f"{place(odd[0] + 1)} is {shown(records[odd[0]])}{and_more(len(odd))}. "
            "Write each row as a mapping, such as {id: A, x: 0, y: 0}."
        )
    header = list(dict.fromkeys(key for record in records for key in record))
    if len(header) * len(records) > (MATRIX_POINTS + 1) ** 2:
        raise InputError(f"{name} has {len(header):,} different keys. Give every row the same few.")

    def rows() -> Iterator[Row]:
        yield 0, header
        for number, record in enumerate(records, start=1):
            yield number, [_cell(record.get(key)) for key in header]

    return Sheet(name, rows(), lambda number: place(number) if number else name, starts_with_header=True)


def _cell(value: Any) -> Cell:
    if isinstance(value, str | float):
        return value
    return "" if value is None else Nested() if isinstance(value, dict | list) else str(value)


class Nested(str):
    """Stands for a list or a mapping in a cell. It is an error only in a column that gets read."""

    def __new__(cls) -> "Nested":
        return super().__new__(cls, "[...]")


class Uncalculated(str):
    """A workbook's formula that has no result. It is an error only in a column that gets read."""


class Merged(str):
    """The text of a merged cell, in a column after its first. In a header it names no second column."""
