"""Reads numbers as people write them: with a decimal point or comma, and with or without grouping."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

import numpy as np

from dsl.scenario import Floats
from dsl.tables.sheet import Cell

OTHER_MARK = {".": ",", ",": "."}
# 1,234 is a thousand times 1.234, and either may be written both ways.
_EITHER_WAY = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_ENOUGH_CLUES = 200
_CELLS_AT_ONCE = 256


def _grammar(mark: str) -> re.Pattern[str]:
    group = f"[{OTHER_MARK[mark]} '’]"
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+|[1-9][0-9]?(?:,[0-9]{{2}})+,[0-9]{{3}}(?![^.])"
    return re.compile(rf"[-+]?(?:(?:{whole})(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][-+]?[0-9]+)?")


_GRAMMARS = {mark: _grammar(mark) for mark in OTHER_MARK}


def tidy(text: str) -> str:
    """Without what spreadsheets and keyboards add: wide digits, a long minus, a currency or degree sign."""
    text = unicodedata.normalize("NFKC", text).replace("−", "-").strip()
    return text.removeprefix("'").strip("$€£¥元° ")


def plain_numbers(cells: Sequence[Cell], mark: str) -> Floats:
    """The quick way, which takes nearly every cell. NaN for those that need a closer look."""
    values = np.empty(len(cells))
    for start in range(0, len(cells), _CELLS_AT_ONCE):
        block: Sequence[Any] = cells[start : start + _CELLS_AT_ONCE]
        try:
            values[start : start + len(block)] = list(
                map(float, _with_point("\0".join(block), mark).split("\0", len(block) - 1))
            )
        except (TypeError, ValueError):
            values[start : start + len(block)] = [_plain_number(cell, mark) for cell in block]
    return values


def _plain_number(cell: Cell, mark: str) -> float:
    try:
        return float(_with_point(cell, mark)) if isinstance(cell, str) else cell
    except ValueError:
        return np.nan


def _with_point(text: str, mark: str) -> str:
    if "_" in text or OTHER_MARK[mark] in text:  # Python would read 1_0 as 10
        raise ValueError(mark)
    return text.replace(",", ".")


def read_number(text: str, mark: str) -> float | None:
    """None where tidied text is not a number with this decimal mark."""
    if not _GRAMMARS[mark].fullmatch(text):
        return None
    return float(re.sub(f"[{OTHER_MARK[mark]} '’]", "", text).replace(",", "."))


def decimal_mark(cells: Iterable[Cell]) -> str | None:
    """The mark of most of the cells that can be read one way only."""
    marked = (tidy(cell) for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell))
    readings = ([mark for mark, grammar in _GRAMMARS.items() if grammar.fullmatch(text)] for text in marked)
    clues = list(islice((marks[0] for marks in readings if len(marks) == 1), _ENOUGH_CLUES))
    return max(OTHER_MARK, key=clues.count) if clues else None


def ambiguous_mark(cell: Cell) -> str | None:
    """The mark in a cell such as 1,234, which could be decimal or could group thousands."""
    match = isinstance(cell, str) and ("." in cell or "," in cell) and _EITHER_WAY.fullmatch(tidy(cell))
    return match[1] if match else None
