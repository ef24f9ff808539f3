"""Where a table comes from, and which reader it takes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from dsl.errors import InputError
from dsl.files import find_encoding, read_bytes
from dsl.findings import Findings
from dsl.limits import TABLE_BYTES
from dsl.tables.delimited import delimited_sheet
from dsl.tables.geojson import geojson_sheet
from dsl.tables.sheet import Scorer, Sheet, records_sheet

_ZIP = b"PK\x03\x04"
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    b"\x1f\x8b": "compressed with gzip",
    b"PAR1": "a Parquet file",
    b"%PDF": "a PDF",
    b"SQLite format": "a database",
}


@dataclass(frozen=True)
class FileSource:
    path: Path
    named_at: str = ""  # the place in the spec
    sheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    encoding: str | None = None
    decimal: str | None = None

    def open(self, score: Scorer, findings: Findings) -> Sheet:
        """The content decides, not the name: exports often call a CSV file .xls."""
        content = read_bytes(self.path, TABLE_BYTES, "Keep fewer days or columns.", self.named_at)
        if content.startswith(_ZIP):
            from dsl.tables.workbook import workbook_sheet

            return workbook_sheet(content, self.path, self.sheet, score, findings)
        for signature, what in _OTHER_FORMATS.items():
            if content.startswith(signature):
                raise InputError(f"{self.path} is {what}. Save the table as plain CSV or xlsx.")
        if self.sheet is not None:
            raise InputError(
                f"{self.named_at} names a sheet, and {self.path} is not a workbook. Remove `sheet`."
            )
        if self.path.suffix.lower() in (".geojson", ".json") or content[:100].lstrip().startswith(b"{"):
            return geojson_sheet(self.path, findings, self.named_at)
        encoding = find_encoding(content, self.path, findings, self.encoding)
        return delimited_sheet(content, encoding, self.path, score)


@dataclass(frozen=True)
class InlineSource:
    records: list[Any]
    named_at: str
    place: Callable[[int], str]  # of a row, counted from 1
    columns: Mapping[str, str] = field(default_factory=dict)
    decimal: str = "."

    def open(self, score: Scorer, findings: Findings) -> Sheet:
        return records_sheet(self.named_at, self.records, self.place)


Source = FileSource | InlineSource
