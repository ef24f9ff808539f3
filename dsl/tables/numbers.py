"""Reads numbers as people write them: with a decimal point or comma, and with or without grouping."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import islice
from typing import Any

import numpy as np

from dsl.arrays import Floats
from dsl.tables.sheet import Cell
from dsl.units import UNIT_PATTERN

OTHER_MARK = {".": ",", ",": "."}
# 1,234 is a thousand times 1.234, and either may be written both ways.
_EITHER_WAY = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_WITH_UNIT = re.compile(rf"([-+.,0-9][-+.,0-9 '’eE]{{0,40}}?(?<=[0-9.,])) ?({UNIT_PATTERN})")
_MONEY = (
    r"[A-Z]{0,3}[$¢-¥֏؋৳฿៛\u20a0-\u20c0]|[元円원]|人民币|Rs\.?|Rp\.?|RM|kr\.?|Kč|zł|Ft|lei|руб\.?|đ|Fr\.|"
    "AED|ARS|AUD|BDT|BRL|CAD|CHF|CLP|CNY|COP|CZK|DKK|EGP|EUR|GBP|GHS|HKD|HUF|IDR|ILS|INR|JPY|KES|KRW|MXN|MYR|"
    "NGN|NOK|NZD|PHP|PKR|PLN|QAR|RMB|RON|RUB|RWF|SAR|SEK|SGD|THB|TL|TRY|TWD|TZS|UAH|USD|VND|ZAR"
)
_CURRENCY = re.compile(
    rf"^(?P<before>{_MONEY}|R(?= ?[0-9]))|(?<=[0-9 ])(?P<after>{_MONEY})$|(?<=[0-9])[.,/]-$"
)
_IN_PARTS = re.compile(r"([0-9]{1,9}) ?([^\W\d]+) ?([0-9]{1,9}) ?([^\W\d]+)")
# As a stopwatch or pandas shows a duration, as ISO 8601 does, and as in 1h05m.
_DURATIONS = (
    re.compile(r"(?:([0-9]{1,3}) days?,? )?([0-9]{1,3}):([0-5][0-9]):([0-5][0-9](?:\.[0-9]+)?)"),
    re.compile(r"P(?:([0-9]{1,3})D)?T(?:([0-9]{1,3})H)?(?:([0-9]{1,5})M)?(?:([0-9.]{1,12})S)?"),
    re.compile(r"()(?:([0-9]{1,3})h ?)?([0-9]{1,5})m(?: ?([0-9]{1,2})s)?"),
)
_BEARING = re.compile(
    r"([NSEW]?) ?(-?)([0-9.,]{1,20}) ?°?"
    r"(?: ?([0-9.,]{1,20}) ?['′’](?: ?([0-9.,]{1,20}) ?(?:\"|′′|''|”))?)? ?([NSEW]?)"
)
_ENOUGH_CLUES = 200
_CELLS_AT_ONCE = 256


def _grammar(mark: str) -> re.Pattern[str]:
    group = f"[{OTHER_MARK[mark]} '’]"
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+"
    whole += r"|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}" if mark == "." else ""  # lakhs and crores
    return re.compile(rf"[-+]?(?:(?:{whole})(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][-+]?[0-9]+)?")


_GRAMMARS = {mark: _grammar(mark) for mark in OTHER_MARK}


def tidy(text: str) -> str:
    """Without what spreadsheets and keyboards add: wide digits, a long minus, a currency or degree sign."""
    text = unicodedata.normalize("NFKC", text).replace("−", "-").strip().removeprefix("'")
    return _CURRENCY.sub("", text).strip("° ")


def currency(text: str) -> str:
    """The sign or code before or after an amount, if there is one."""
    match = _CURRENCY.search(unicodedata.normalize("NFKC", text).strip())
    return (match["before"] or match["after"] or "") if match else ""


def split_unit(text: str) -> tuple[str, str]:
    """`1,200 g` is the number `1,200` and the unit `g`."""
    match = _WITH_UNIT.fullmatch(text)
    return (match[1], match[2]) if match else (text, "")


def split_amount(text: str) -> list[tuple[str, str]]:
    """Each number with its unit, of which `1 h 20 min` and `2 lb 3 oz` have two."""
    two = _IN_PARTS.fullmatch(text)
    return [(two[1], two[2]), (two[3], two[4])] if two else [split_unit(text)]


def duration_parts(text: str, title: str) -> list[tuple[str, str]]:
    """Each number of a duration with its unit. Only the column's title can say what 1:05 is."""
    if text.count(":") == 1 and (form := re.search(r"(h:mm)|m:ss", title.casefold())):
        text = f"{text}:00" if form[1] else f"PT{text.replace(':', 'M')}S"
    found = next(filter(None, (pattern.fullmatch(text) for pattern in _DURATIONS)), None)
    parts = zip(found.groups() if found else (), ("day", "h", "min", "s"), strict=False)
    return [(digits, unit) for digits, unit in parts if digits]


def read_bearing(text: str, mark: str) -> float | None:
    """Degrees from `73.99 W` or `22°32'24"N`."""
    if not (match := _BEARING.fullmatch(text)):
        return None
    before, minus, *parts, after = match.groups()
    numbers = [number for part in parts if (number := read_number(part or "0", mark)) is not None]
    if len(numbers) < len(parts) or max(numbers[1:]) >= 60:
        return None
    degrees = sum(number / 60.0**place for place, number in enumerate(numbers))
    return -degrees if minus or (before or after) in ("S", "W") else degrees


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
    marked = (_digits(cell) for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell))
    readings = ([mark for mark, grammar in _GRAMMARS.items() if grammar.fullmatch(text)] for text in marked)
    clues = list(islice((marks[0] for marks in readings if len(marks) == 1), _ENOUGH_CLUES))
    return max(OTHER_MARK, key=clues.count) if clues else None


def ambiguous_mark(cell: Cell) -> str | None:
    """The mark in a cell such as 1,234, which could be decimal or could group thousands."""
    match = isinstance(cell, str) and ("." in cell or "," in cell) and _EITHER_WAY.fullmatch(_digits(cell))
    return match[1] if match else None


@lru_cache(maxsize=100_000)
def _digits(text: str) -> str:
    return split_unit(tidy(text))[0]
