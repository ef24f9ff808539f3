"""Finds a table's header below any title, and reads the columns that are wanted."""

from array import array
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice
from statistics import median
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dsl.errors import InputError
from dsl.findings import Findings, choose_from, counted, listed, nearest, shown
from dsl.tables.columns import Wanted, column_key
from dsl.tables.sheet import HEADER_SEARCH_ROWS, Cell, Row, Scorer, cell_text
from dsl.tables.source import InlineSource, Source
from dsl.tables.table import Table

_ROWS_AT_ONCE = 256  # few enough to stay in the cache, and out of the garbage collector's way
_TOTALS = ("total", "totals", "grandtotal", "sum", "summe", "gesamt", "合计", "总计")


class Header:
    """An open table, of which only the top has been read."""

    def __init__(
        self,
        source: Source,
        names: Sequence[str],
        findings: Findings,
        exact: Sequence[str] = (),
        clue: Scorer = lambda _: 0,
    ) -> None:
        """`exact` are further columns that the spec itself names, so that their spelling settles a tie.

        `clue` scores a row that names no column, to find the sheet of a table that has no such names.
        """
        self.source, self.findings = source, findings
        self.wanted = Wanted([*names, *exact], {name: name for name in exact} | dict(source.columns))
        self._check_mapping()
        self.sheet = source.open(lambda cells: self.wanted.score(cells) or clue(cells), findings)
        top = list(islice(self.sheet.rows, HEADER_SEARCH_ROWS))
        position = 0 if self.sheet.starts_with_header or not top else self._position(top)
        if len(top) <= position + 1:
            raise InputError(
                f"{self.sheet.name} has no rows of data. Give a header, and at least one row below it."
            )
        line, self._cells = top[position]
        self._below = chain(top[position + 1 :], self.sheet.rows)
        self.place = self.sheet.place(line)
        self.titles = [cell_text(cell) for cell in self._cells]
        self.positions = self.wanted.positions(self._cells, self.place)

    def __contains__(self, name: str) -> bool:
        return name in self.positions

    def require(self, *names: str, note: str = "") -> None:
        """Columns that the spec maps are required too."""
        missing = [name for name in dict.fromkeys([*names, *self.source.columns]) if name not in self]
        if missing:
            raise InputError(*(self._lacks(name, note) for name in missing))

    def read(self, most: int | None = None) -> Table:
        """The wanted columns. Warns of an unread one that looks like a slip for one of them."""
        for name in (name for name in self.wanted.names if name not in self and len(name) > 3):
            if near := nearest(name, self._unread(), cutoff=0.8):
                self.findings.warnings.append(
                    f"{self.place}: the column {shown(near)} is not read. Did you mean {name}?"
                )
        return self.read_columns(self.positions, most)

    def read_columns(self, positions: Mapping[str, int], most: int | None = None) -> Table:
        # As one array of strings, a million cells take a quarter of the memory that they would in a list.
        kind = np.dtypes.StringDType() if self.sheet.separator else object
        pieces: dict[str, list[NDArray[Any]]] = {name: [np.empty(0, kind)] for name in positions}
        lines, rows = array("q"), islice(self._without_total(self._data_rows()), most)
        while batch := list(islice(rows, _ROWS_AT_ONCE)):
            numbers, rows_of_cells = zip(*batch, strict=True)
            lines.extend(numbers)
            across = list(zip(*rows_of_cells, strict=False))
            for name, position in positions.items():
                pieces[name].append(np.array(across[position], kind))
        columns = {name: np.concatenate(pieces.pop(name)) for name in positions}
        if not lines:
            raise InputError(f"{self.sheet.name} has no rows of data. Give at least one below the header.")
        labels = {name: self.titles[position] for name, position in positions.items()}
        return Table(
            self.sheet,
            lines,
            columns,
            lambda name, _: labels.get(name) or name,
            self.source.decimal,
            self.findings,
        )

    def _position(self, top: list[Row]) -> int:
        """The row that names the most columns, or else the first that is about as wide as the table."""
        scores = [self.wanted.score(cells) for _, cells in top]
        widths = [sum(bool(cell_text(cell)) for cell in cells) for _, cells in top]
        best = scores.index(max(scores))
        is_title = widths[best] == 1 and median(widths) > 1 and "id" not in self.wanted.names
        if scores[best] and not is_title:  # only a list of ids can have a header of one cell
            return best
        least = max(min(2, max(widths)), max(widths) - 1)
        return next(position for position, width in enumerate(widths) if width >= least)

    def _data_rows(self) -> Iterator[Row]:
        width, overlong, first_overlong = len(self.titles), 0, ""
        for line, cells in self._below:
            if len(cells) < width:
                if len(cells) == 1 and cell_text(cells[0]).startswith("#"):
                    continue
                cells = [*cells, *[""] * (width - len(cells))]
            elif len(cells) > width and self.sheet.separator and any(map(cell_text, cells[width:])):
                overlong += 1
                first_overlong = first_overlong or self._overlong(line, cells)
                continue
            if cells != self._cells:  # files that were joined repeat their header
                yield line, cells
        if overlong:
            more = f" (and {counted(overlong - 1, 'more row')})" if overlong > 1 else ""
            raise InputError(
                f"{first_overlong}{more}. Put quotes around any number or name that holds the separator."
            )

    def _without_total(self, rows: Iterator[Row]) -> Iterator[Row]:
        """A spreadsheet's last row of sums would pass for a place, or double the demand."""
        if (last := next(rows, None)) is None:
            return
        for row in rows:
            yield last
            last = row
        label = next(filter(None, map(cell_text, last[1])), "")
        if self.sheet.starts_with_header or column_key(label) not in _TOTALS:
            yield last
        else:
            self.findings.warnings.append(
                f"{self.sheet.place(last[0])}: {shown(label)} was taken for a row of sums, and left out. "
                "If it is data, move it up."
            )

    def _overlong(self, line: int, cells: Sequence[Cell]) -> str:
        row = shown((self.sheet.separator or "").join(map(str, cells)))
        return (
            f"{self.sheet.place(line)}: {row} has {len(cells)} cells, and the header has {len(self.titles)}"
        )

    def _unread(self) -> list[str]:
        return [title for n, title in enumerate(self.titles) if title and n not in self.positions.values()]

    def _lacks(self, name: str, note: str) -> str:
        title = self.wanted.header_for(name)
        near = nearest(title, self._unread(), cutoff=0.6)
        guess = f" Did you mean {shown(near)}?" if near else ""
        remedy = f"Rename one, or write {{file: ..., columns: {{{name}: {near or 'ITS_NAME'}}}}}."
        if isinstance(self.source, InlineSource):
            remedy = f"Give each row the key {title}."
        titles = listed(map(shown, self.titles))
        return f"{self.place}: no column is named {shown(title)}, among {titles}.{guess} {remedy}{note}"

    def _check_mapping(self) -> None:
        problems = [
            f"{self.source.named_at}.columns has no key {shown(ours)}. "
            + (
                f"Our name goes first: write {theirs}: {ours}."
                if theirs in self.wanted.names
                else choose_from(ours, self.wanted.names)
            )
            for ours, theirs in self.source.columns.items()
            if ours not in self.wanted.names
        ]
        if problems:
            raise InputError(*problems)
