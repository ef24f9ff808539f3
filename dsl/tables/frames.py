"""Takes a table from a pandas DataFrame. pandas is never imported here: whoever has a DataFrame has it."""

import sys
from collections.abc import Iterator, Sequence
from datetime import timedelta
from typing import Any

from dsl.errors import InputError
from dsl.limits import TABLE_ROWS
from dsl.tables.sheet import Cell, Nested, Row, Sheet


class Frame(str):
    """A copy of a DataFrame's cells. It is text so that it can stand wherever a spec names a table's file."""

    header: Sequence[str]
    columns: Sequence[Sequence[Cell]]
    crs: str | None

    def sheet(self, name: str) -> Sheet:
        def rows() -> Iterator[Row]:
            yield 0, self.header
            numbered = enumerate(zip(*self.columns, strict=True), start=1)
            yield from ((number, cells) for number, cells in numbered if any(cell != "" for cell in cells))

        def place(number: int) -> str:
            return f"{name}.iloc[{number - 1}]" if number else name

        return Sheet(name, rows(), place, starts_with_header=True, crs=self.crs)


def is_dataframe(value: object) -> bool:
    return "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].DataFrame)


def copy_frame(table: Any, place: str) -> Frame:
    if len(table) > TABLE_ROWS:
        raise InputError(
            f"{place} has {len(table):,} rows, and the limit is {TABLE_ROWS:,}. Keep fewer days."
        )
    if table.columns.nlevels > 1:
        raise InputError(f"{place} has several levels of column names. Give each column one name.")
    titled = [*_index_columns(table), *table.items()]
    frame = Frame("a DataFrame")
    frame.header = ["" if title is None else str(title) for title, _ in titled]
    frame.columns = [_cells(column) for _, column in titled]
    crs = getattr(table, "crs", None)  # of a GeoDataFrame
    frame.crs = crs.to_wkt() if crs is not None and hasattr(crs, "to_wkt") else None
    return frame


def _index_columns(table: Any) -> list[tuple[Any, Any]]:
    """An index is data where it has names of its own, or labels the rows of a matrix."""
    index = table.index
    if index.nlevels == 1 and index.name is None:
        is_matrix = len(index) > 0 and set(map(str, index)) <= set(map(str, table.columns))
        return [(None, index)] if is_matrix or index.dtype.kind not in "iu" else []
    levels = enumerate(index.names)
    return [(name, index.get_level_values(level)) for level, name in levels if name not in table.columns]


def _cells(column: Any) -> list[Cell]:
    pairs = zip(column.tolist(), column.isna().tolist(), strict=True)
    return ["" if missing else _cell(value) for value, missing in pairs]


def _cell(value: Any) -> Cell:
    """Whole numbers become text, since a long id would lose digits as a float."""
    if isinstance(value, float):
        return float(value)
    if isinstance(value, timedelta):
        return f"{value.total_seconds()} s"
    return Nested() if isinstance(value, dict | list | tuple | set) else str(value)
