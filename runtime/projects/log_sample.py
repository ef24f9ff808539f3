"""The first rows of a table, on which the columns that might be ours are tried."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from dsl.findings import Findings
from dsl.tables.columns import title_words
from dsl.tables.guessing import axis_pairs, named_end
from dsl.tables.header import Header
from dsl.tables.sheet import Cell, cell_text
from dsl.tables.source import FileSource
from dsl.tables.table import NO_VALUE, Table

_LONGEST_HEADER = 500  # cells; a wider row is not worth reading for its titles


class Sample:
    def __init__(self, source: FileSource, rows: int, of_places: bool = False) -> None:
        # Its warnings come again when the whole table is read.
        self.header = Header(
            source, list(source.columns), Findings(), clue=_names_places if of_places else _names_ends
        )
        positions = {title: n for n, title in enumerate(self.header.distinct_titles) if title}
        self.titles = list(positions)
        self._table = self.header.read_columns(positions, most=rows)

    def __len__(self) -> int:
        return len(self._table)

    def values(self, title: str) -> list[str]:
        """Without the blank ones."""
        texts = map(cell_text, self._table.cells(title))
        return [text for text in texts if text.casefold() not in NO_VALUE]

    def read_as(self, columns: Mapping[str, str], units: Mapping[str, str] | None = None) -> Table:
        """A table with those columns under our names, whose errors go nowhere."""
        return replace(
            self._table,
            columns={ours: self._table.columns[theirs] for ours, theirs in columns.items()},
            titles=columns,
            units=units or {},
            findings=Findings(),
            refused=Counter(),
        )


def _names_ends(cells: Sequence[Cell]) -> int:
    """This and `_names_places` also tell a log from its stations, where one file has both."""
    titles = _words(cells)
    pairs = len(axis_pairs(titles))
    has_ends = {"origin", "destination"} <= {named_end(title_words(title)) for title in titles}
    # The words of a row of data may name ends too, but it also has numbers.
    return 2 * min(pairs, 2) + 3 * (has_ends and (pairs > 1 or len(titles) == len(cells)))


def _names_places(cells: Sequence[Cell]) -> int:
    pairs = len(axis_pairs(_words(cells)))
    return (pairs > 0) + (pairs == 1)


def _words(cells: Sequence[Cell]) -> list[str]:
    return [cell for cell in cells[:_LONGEST_HEADER] if isinstance(cell, str) and not cell[:1].isdigit()]
