"""Where a table comes from, and which reader it takes."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

from dsl.errors import InputError
from dsl.files import find_encoding
from dsl.findings import Findings, listed, shown
from dsl.limits import TABLE_BYTES
from dsl.tables.delimited import delimited_sheet
from dsl.tables.formats import File, open_file
from dsl.tables.frames import Frame
from dsl.tables.sheet import HEADER_SEARCH_ROWS, Scorer, Sheet, records_sheet

_MOST_MEMBERS_TRIED = 20


@dataclass(frozen=True)
class FileSource:
    path: Path
    named_at: str = ""  # the place in the spec
    sheet: str | None = None  # of a workbook; or a layer, or a file in an archive
    columns: Mapping[str, str] = field(default_factory=dict)
    encoding: str | None = None
    decimal: str | None = None
    units: Mapping[str, str] | str = field(default_factory=dict)  # one name serves every column of its kind
    crs: str | None = None

    def open(self, score: Scorer, findings: Findings) -> Sheet:
        file = open_file(self.path, TABLE_BYTES, "Keep fewer days or columns.", self.named_at)
        if file.format != "archive":
            return self._sheet(file, self.sheet, score, findings)
        names = file.members(None if len(file.members()) == 1 else self.sheet)
        name = names[0] if len(names) == 1 else self._fitting(file, names, score, findings)
        is_chosen = self.sheet is not None and name.endswith(self.sheet)
        return self._sheet(file.member(name, TABLE_BYTES), None if is_chosen else self.sheet, score, findings)

    def advice(self, key: str, otherwise: str) -> str:
        """How to give the table a key. Rows that stand in the spec can have none, and do `otherwise`."""
        return f"write {{file: ..., {key}}}"

    def _sheet(self, file: File, part: str | None, score: Scorer, findings: Findings) -> Sheet:
        kind = file.format
        if kind == "workbook":
            from dsl.tables.workbook import workbook_sheet

            return workbook_sheet(file.content, file.path, part, score, findings)
        if part is not None and kind != "layers":
            raise InputError(
                f"{self.named_at} names a sheet, and {file.path} is not a workbook. Remove `sheet`."
            )
        if kind == "parquet":
            from dsl.tables.parquet import parquet_sheet

            return parquet_sheet(file)
        if kind in ("json", "layers"):
            from dsl.tables.geojson import features_sheet

            return features_sheet(file, part, findings)
        encoding = find_encoding(file.content, file.path, findings, self.encoding, can_declare=True)
        return delimited_sheet(file.content, encoding, file.path, score)

    def _fitting(self, archive: File, names: list[str], score: Scorer, findings: Findings) -> str:
        """The first file of an archive whose header names the most columns."""
        scores = dict.fromkeys(names, -1)
        for name in names[:_MOST_MEMBERS_TRIED]:
            with suppress(InputError):
                sheet = self._sheet(archive.member(name, TABLE_BYTES), None, score, Findings())
                scores[name] = max(
                    (score(cells) for _, cells in islice(sheet.rows, HEADER_SEARCH_ROWS)), default=-1
                )
        best = [name for name in names if scores[name] == max(scores.values())]
        if len(best) > 1:
            findings.warnings.append(
                f"{archive.path}: the files {listed(map(shown, best))} fit alike, "
                f"and only the first was read. "
                "Join them into one, or choose one with {file: ..., sheet: NAME}."
            )
        return best[0]


@dataclass(frozen=True)
class InlineSource:
    records: list[Any]
    named_at: str
    place: Callable[[int], str]  # of a row, counted from 1
    columns: Mapping[str, str] = field(default_factory=dict)
    decimal: str = "."
    units: Mapping[str, str] = field(default_factory=dict)
    crs: None = None

    def open(self, score: Scorer, findings: Findings) -> Sheet:
        return records_sheet(self.named_at, self.records, self.place)

    def advice(self, key: str, otherwise: str) -> str:
        return otherwise


@dataclass(frozen=True)
class FrameSource:
    frame: Frame
    named_at: str
    columns: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    units: Mapping[str, str] | str = field(default_factory=dict)
    crs: str | None = None

    def open(self, score: Scorer, findings: Findings) -> Sheet:
        return self.frame.sheet(self.named_at)

    def advice(self, key: str, otherwise: str) -> str:
        return f"give a mapping, {{file: the DataFrame, {key}}}"


Source = FileSource | InlineSource | FrameSource
