"""Finds a table's header below any title, and reads the columns that are wanted."""

from array import array
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice
from statistics import median
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dsl.errors import InputError
from dsl.findings import Findings, and_more, choose_from, listed, nearest, shown, yaml_text
from dsl.tables.column_units import (
    COLUMN_UNITS,
    declared_units,
    names_in_other_unit,
    unit_column_merit,
)
from dsl.tables.columns import Wanted, column_key, distinct_titles, header_titles
from dsl.tables.guessing import suggested_title
from dsl.tables.sheet import HEADER_SEARCH_ROWS, Cell, Row, Scorer, cell_text
from dsl.tables.source import Source
from dsl.tables.table import Table
from dsl.units import is_unit

_ROWS_AT_ONCE = 256  # few enough to stay in the cache, and out of the garbage collector's way
_WIDEST_TABLE = 200  # a matrix is wider, and has no column of units
TOTALS = ("total", "totals", "grandtotal", "sum", "summe", "gesamt", "合计", "总计")


class Header:
    """An open table, of which only the top has been read."""

    def __init__(
        self,
        source: Source,
        names: Sequence[str],
        findings: Findings,
        exact: Sequence[str] = (),
        clue: Scorer = lambda _: 0,
        on_request: Sequence[str] = (),
    ) -> None:
        """`exact` are further columns that the spec itself names, so that their spelling settles a tie.

        `clue` scores a row that names no column, to find the header of a table that has no such names.
        The columns `on_request` are read only where the spec maps them.
        """
        self.source, self.findings = source, findings
        self._pointed_out = set(source.columns)  # the columns that need no further word
        on_request = [*on_request, *(f"{name}_unit" for name in names if name in COLUMN_UNITS)]
        self.wanted = Wanted(
            [*names, *exact, *(name for name in on_request if name in source.columns)],
            {name: name for name in exact} | dict(source.columns),
        )
        self._check_mapping()
        self.sheet = source.open(lambda cells: self.wanted.score(cells) or clue(cells), findings)
        top = list(islice(self.sheet.rows, HEADER_SEARCH_ROWS))
        position = 0 if self.sheet.starts_with_header or not top else self._position(top, clue)
        if len(top) <= position + 1:
            raise InputError(
                f"{self.sheet.name} has no rows of data. Give a header, and at least one row below it."
            )
        line, self._cells = top[position]
        self.place = self.sheet.place(line)
        self.caption = " ".join(cell_text(cell) for _, cells in top[:position] for cell in cells).strip()
        self.titles = header_titles(self._cells)
        self.distinct_titles = distinct_titles(self.titles, top[position - 1][1] if position else ())
        self.positions = self.wanted.positions(self.titles, self.distinct_titles, self.place)
        below = top[position + 1 :]
        self._row_of_units = self._units_in(below[0][1])
        del below[: bool(self._row_of_units)]
        self._below, self._sample = chain(below, self.sheet.rows), [cells for _, cells in below]
        for name in (name for name in names if name in COLUMN_UNITS):
            self._find_with_unit(name)
        titles = {name: self.titles[self.positions[name]] if name in self else name for name in names}
        self.units = declared_units(source.units, titles, source.named_at)

    def __contains__(self, name: str) -> bool:
        return name in self.positions

    def require(self, *names: str, note: str = "") -> None:
        """Columns that the spec maps are required too."""
        mapped = (name for name, title in self.source.columns.items() if title)
        if missing := [name for name in dict.fromkeys([*names, *mapped]) if name not in self]:
            raise InputError(self._lacks(missing) + note)

    def unread(self) -> dict[int, str]:
        """The titles of the columns that are not wanted, by position."""
        taken = set(self.positions.values())
        return {n: title for n, title in enumerate(self.titles) if title and n not in taken}

    def sample(self, position: int) -> list[str]:
        """The first few values of a column, without the empty ones."""
        return [
            text for cells in self._sample if position < len(cells) and (text := cell_text(cells[position]))
        ]

    def warn_of_unread(self, name: str, title: str | None, consequence: str, inline: str = "") -> None:
        """`title` is likely to be our column `name`. A spec that maps `name` to nothing has said no to it.

        `inline` is the way out for rows that stand in the spec, where renaming is none.
        """
        if title and name not in self and name not in self.source.columns:
            self._pointed_out.add(name)
            advice = self.source.advice(
                f"columns: {{{name}: {yaml_text(title)}}}", inline or f"rename it to {name}"
            )
            self.findings.warnings.append(
                f"{self.place}: the column {shown(title)} is not read, so {consequence}. "
                f"To read it, {advice}."
            )

    def suggested(self, name: str) -> str | None:
        """The unread column that is likeliest to be our column `name`."""
        return suggested_title(name, list(self.unread().values()))

    def read(self, most: int | None = None, also: Mapping[str, int] | None = None) -> Table:
        """The wanted columns, and `also` others. Warns of an unread one that looks like a slip for ours."""
        for name in (
            name
            for name in self.wanted.names
            if name not in {*self.positions, *self._pointed_out} and len(name) > 3
        ):
            if near := nearest(name, self.unread().values(), cutoff=0.8):
                self.findings.warnings.append(
                    f"{self.place}: the column {shown(near)} is not read. Did you mean {name}?"
                )
        return self.read_columns({**self.positions, **(also or {})}, most)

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
        titles = {name: self.titles[n] + self._row_of_units.get(n, "") for name, n in positions.items()}
        return Table(self.sheet, lines, columns, titles, self.source, self.units, self.findings)

    def _units_in(self, cells: Sequence[Cell]) -> dict[int, str]:
        """What each title gains, if this row below the header has only units. Otherwise it is empty."""
        texts = {n: text.strip("()[]") for n, text in enumerate(map(cell_text, cells)) if text}
        units = {
            n: text for n, text in texts.items() if any(is_unit(text, unit) for unit in COLUMN_UNITS.values())
        }
        # An id such as S or T is also a unit.
        ids = {n for name, n in self.positions.items() if name in ("id", "from", "origin")}
        if self.sheet.starts_with_header or any(len(units.get(n, "")) in (1, 2) for n in ids or {0}):
            return {}
        is_units = all(n in units or text in ("-", "°") for n, text in texts.items())
        return {n: f" ({units[n]})" if n in units else "" for n in texts} if is_units else {}

    def _find_with_unit(self, name: str) -> None:
        """Finds a column whose title has another unit than ours, and then any column of its units."""
        if name not in self and name not in self.source.columns:
            found = (n for n, title in self.unread().items() if names_in_other_unit(title, name))
            if (position := next(found, None)) is not None:
                self.positions[name] = position
        if name in self and f"{name}_unit" not in self.source.columns:
            at = self.positions[name]
            merits = {
                n: unit_column_merit(title, self.sample(n), name, self.titles[at], n == at + 1)
                for n, title in islice(self.unread().items(), _WIDEST_TABLE)
            }
            if any(merits.values()):
                self.positions[f"{name}_unit"] = max(merits, key=merits.__getitem__)

    def _position(self, top: list[Row], clue: Scorer) -> int:
        """The row that names the most columns, or else the first that is about as wide as the table."""
        rows = [header_titles(cells) for _, cells in top]
        grouped = [
            distinct_titles(row[:_WIDEST_TABLE], above) for above, row in zip([[], *rows], rows, strict=False)
        ]
        for score in (self.wanted.score, clue):
            if any(scores := [max(map(score, both)) for both in zip(rows, grouped, strict=True)]):
                break
        widths = [sum(map(bool, row)) for row in rows]
        best = scores.index(max(scores))
        is_title = widths[best] == 1 and median(widths) > 1 and "id" not in self.wanted.names
        is_title = is_title and not clue(top[best][1])
        if scores[best] and not is_title:  # only a list of ids can have a header of one cell
            return best
        least = max(min(2, max(widths)), max(widths) - 1)
        return next(position for position, width in enumerate(widths) if width >= least)

    def _data_rows(self) -> Iterator[Row]:
        width, overlong, first_overlong = len(self.titles), 0, ""
        for line, cells in self._below:
            if len(cells) < width:
                if len(cells) == 1 and cell_text(cells[0]).startswith(("#", "```")):
                    continue
                cells = [*cells, *[""] * (width - len(cells))]
            elif len(cells) > width and self.sheet.separator and any(map(cell_text, cells[width:])):
                overlong += 1
                first_overlong = first_overlong or self._overlong(line, cells)
                continue
            if cells != self._cells:  # files that were joined repeat their header
                yield line, cells
        if overlong:
            raise InputError(
                f"{first_overlong}{and_more(overlong)}. "
                f"Put quotes around any number or name that holds the separator."
            )

    def _without_total(self, rows: Iterator[Row]) -> Iterator[Row]:
        """A spreadsheet's last row of sums would pass for a place, or double the demand."""
        if (last := next(rows, None)) is None:
            return
        for row in rows:
            yield last
            last = row
        label = next(filter(None, map(cell_text, last[1])), "")
        if self.sheet.starts_with_header or column_key(label) not in TOTALS:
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

    def _lacks(self, names: Sequence[str]) -> str:
        wanted = {name: self.wanted.header_for(name) or name for name in names}
        unread = list(self.unread().values())
        near = {
            name: nearest(title, unread, cutoff=0.6) or suggested_title(name, unread)
            for name, title in wanted.items()
        }
        guesses = listed(shown(title) for title in dict.fromkeys(near.values()) if title)
        mapping = ", ".join(f"{name}: {yaml_text(title or 'ITS_NAME')}" for name, title in near.items())
        advice = self.source.advice(
            f"columns: {{{mapping}}}", f"give each row the key {listed(wanted.values())}"
        )
        return (
            f"{self.place}: no column is named {' or '.join(map(shown, wanted.values()))}, "
            f"among {listed(map(shown, self.titles))}.{f' Did you mean {guesses}?' if guesses else ''} "
            f"Rename the columns, or {advice}."
        )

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
