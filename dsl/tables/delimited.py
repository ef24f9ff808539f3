"""Reads CSV and its relatives, whatever separates the cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path

from dsl.errors import InputError
from dsl.limits import LINE_LENGTH, TABLE_ROWS
from dsl.tables.sheet import HEADER_SEARCH_ROWS, Row, Scorer, Sheet

# On a tie the earlier one wins: commas also turn up within numbers and names.
_SEPARATORS = "\t;|,"


def delimited_sheet(content: bytes, encoding: str, path: Path, score: Scorer) -> Sheet:
    if (lines := max(content.count(b"\n"), content.count(b"\r"))) > TABLE_ROWS:
        raise InputError(
            f"{path} has {lines:,} rows, and the limit is {TABLE_ROWS:,}. "
            "Keep fewer days, or add up repeated pairs."
        )
    csv.field_size_limit(max(csv.field_size_limit(), LINE_LENGTH))  # a polygon's outline is one long cell
    separator = _separator(list(islice(_lines(content, encoding, path), HEADER_SEARCH_ROWS)), score)
    rows = _rows(_lines(content, encoding, path), separator, path)
    return Sheet(str(path), rows, lambda number: f"{path}, row {number}", separator)


def _lines(content: bytes, encoding: str, path: Path) -> Iterator[str]:
    text = io.TextIOWrapper(io.BytesIO(content), encoding, newline="")
    for number, line in enumerate(iter(partial(text.readline, LINE_LENGTH), ""), start=1):
        if len(line) >= LINE_LENGTH:
            raise InputError(
                f"{path}, row {number} is past the limit of {LINE_LENGTH:,} characters. Give each row a line."
            )
        # Joined files bring their byte-order marks along, and DOS programs end a file with Ctrl-Z.
        yield line.lstrip("\ufeff\x1a")


def _separator(lines: list[str], score: Scorer) -> str:
    """The one that Excel's `sep=` names; else the one that finds the header; else the most regular one."""
    if lines and (declared := re.fullmatch(r'"?sep=([^"\r\n])"?\s*', lines[0], re.IGNORECASE)):
        return declared[1]

    def merit(separator: str) -> tuple[int, int]:
        rows: list[list[str]] = []
        with suppress(csv.Error):
            rows.extend(csv.reader(lines, delimiter=separator, skipinitialspace=True))
        widths = Counter(len(row) for row in rows if len(row) > 1)
        return max(map(score, rows), default=0), max(widths.values(), default=0)

    merits = {separator: merit(separator) for separator in _SEPARATORS}
    best = max(merits, key=merits.__getitem__)
    if merits[best][1]:
        return best
    return " " if merit(" ")[0] > merits[best][0] else ","


def _rows(lines: Iterator[str], separator: str, path: Path) -> Iterator[Row]:
    # Without `strict`, a quote that is never closed would swallow the rows below it.
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ", strict=True)
    number = 1
    try:
        for cells in reader:
            if cells and (cells[0].strip() or "".join(cells).strip()):
                yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"{path}, row {number}: a quote is not closed, or text follows it ({error}). "
            'Put the whole cell in quotes, and write a quote within it as "".'
        ) from error
