"""Reads Parquet, and GeoParquet's geometries."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from dsl.errors import InputError
from dsl.limits import TABLE_ROWS
from dsl.tables.extras import import_extra
from dsl.tables.formats import File
from dsl.tables.sheet import Cell, Nested, Row, Sheet

_ROWS_AT_ONCE = 2048


def parquet_sheet(file: File) -> Sheet:
    parquet = import_extra("pyarrow.parquet", "parquet", f"{file.path} is a Parquet file")
    import pyarrow

    with _reading(file):
        table = parquet.ParquetFile(pyarrow.BufferReader(file.content))
        geo = json.loads((table.schema_arrow.metadata or {}).get(b"geo", "{}"))
        shapes = geo.get("columns", {})
        crs = shapes.get(geo.get("primary_column"), {}).get("crs")
    if (size := table.metadata.num_rows) > TABLE_ROWS:
        raise InputError(f"{file.path} has {size:,} rows, and the limit is {TABLE_ROWS:,}. Keep fewer days.")

    def rows() -> Iterator[Row]:
        names, done = table.schema_arrow.names, 0
        yield 0, names
        with _reading(file):
            for batch in table.iter_batches(_ROWS_AT_ONCE, use_threads=False):
                columns = [
                    _cells(cells, name in shapes) for name, cells in zip(names, batch.columns, strict=True)
                ]
                yield from enumerate(zip(*columns, strict=True), start=done + 1)
                done += len(batch)

    def place(number: int) -> str:
        return f"{file.path}, row {number}" if number else str(file.path)

    return Sheet(str(file.path), rows(), place, starts_with_header=True, crs=json.dumps(crs) if crs else None)


@contextmanager
def _reading(file: File) -> Iterator[None]:
    import pyarrow

    try:
        yield
    except (pyarrow.ArrowException, OSError, ValueError, AttributeError) as error:
        raise InputError(f"{file.path} is not a Parquet file that can be read. Export it again.") from error


def _cells(column: Any, is_geometry: bool) -> list[Cell]:
    import pyarrow

    kind = column.type
    if is_geometry:
        import shapely

        shapes = shapely.from_wkb(column.to_numpy(zero_copy_only=False), on_invalid="ignore")
        return [text or "" for text in shapely.to_wkt(shapes, rounding_precision=-1).tolist()]
    if pyarrow.types.is_floating(kind) or pyarrow.types.is_decimal(kind):
        return [float(value) if value is not None and value == value else "" for value in column.to_pylist()]
    if pyarrow.types.is_duration(kind):
        return [
            f"{value} {kind.unit}" if value is not None else "" for value in column.cast("int64").to_pylist()
        ]
    try:
        return list(column.cast("string").fill_null("").to_pylist())
    except pyarrow.ArrowException:
        return [Nested()] * len(column)
