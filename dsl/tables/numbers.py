"""Reads numbers as people write them: with a decimal point or comma, and with or without grouping."""

import re
import unicodedata
from collections.abc import Iterable
from itertools import islice

from dsl.tables.sheet import Cell

OTHER_MARK = {".": ",", ",": "."}
# 1,234 is a thousand times 1.234, and either may be written both ways.
_EITHER_WAY = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_ENOUGH_CLUES = 200


def _grammar(mark: str) -> re.Pattern[str]:
    group = f"[{OTHER_MARK[mark]} '’]"
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+|[1-9][0-9]?(?:,[0-9]{{2}})+,[0-9]{{3}}(?![^.])"
    return re.compile(rf"[-+]?(?:(?:{whole})(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][-+]?[0-9]+)?")


_GRAMMARS = {mark: _grammar(mark) for mark in OTHER_MARK}


def tidy(text: str) -> str:
    """Without what spreadsheets and keyboards add: wide digits, a typographic minus, a currency or degree sign."""
    text = unicodedata.normalize("NFKC", text).replace("−", "-").strip()
    return text.removeprefix("'").strip("$€£¥元° ")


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
