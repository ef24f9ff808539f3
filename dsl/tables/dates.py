"""Finds the calendar day and the time of day in a text, however it is spelt."""

import re
from contextlib import suppress
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from dsl.scenario.days import MINUTES_A_DAY, clock

ORDERS = ("day first", "month first", "year first")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = re.compile(
    r"(?P<half>[上下]午)? ?T?(?<![0-9])(?P<hour>[0-9]{1,2})"
    r"(?:[:：时h](?P<minute>[0-9]{1,2})分?(?:[:：]?[0-9]{1,2}秒?)?(?:[.,][0-9]+)?|(?= ?[AaPp]\.?[Mm]\b))"
    r"(?: ?(?P<noon>[AaPp])\.?[Mm]\.?)?"
    r"(?: ?(?P<zone>Z|[A-Z]{3,4}))?"
    r"(?: ?(?P<sign>[-+])(?P<hours>[0-9]{2}|(?<=[CT].)[0-9]):?(?P<minutes>[0-9]{2})?(?![0-9/.-]))?"
    r"(?:\[[\w/+-]+\]| UTC)?"
)
_USUAL = re.compile(r"([0-9]+[-/.][0-9]+[-/.][0-9]+)[T ]([0-9]{1,2}:[0-9]{2})(?::[0-9.,]+)?(.*)")
_PACKED = re.compile(
    r"((?:19|20)[0-9]{2})(0[1-9]|1[0-2])([0-3][0-9])"
    r"(?:[T _]?([0-2][0-9])([0-5][0-9])?(?:[0-9]{2})?(Z)?)?(?:\.0+)?"
)
_UNIX = re.compile(r"([12][0-9]{9})(?:[0-9]{3}){0,3}(?:[.,][0-9]+)?")
_SERIAL = re.compile(r"([2-7][0-9]{4})(?:[.,]([0-9]+))?")  # a spreadsheet's days, from 1954 to 2119
_SPREADSHEET_EPOCH, _UNIX_EPOCH = date(1899, 12, 30), date(1970, 1, 1)
_ANY_YEAR = "2000"  # for dates without one: a leap year has every day


class TimeOfDay(NamedTuple):
    minute: int  # after midnight
    offset: int | None  # minutes ahead of UTC, where the text says


def split_time(text: str) -> tuple[str, str]:
    """The day, and the time of day without its seconds. A log has few of each, so each is parsed once."""
    if usual := _USUAL.match(text):
        return usual[1], usual[2] + usual[3]
    if packed := _PACKED.fullmatch(text):
        year, month, day, hour, minute, zone = packed.groups()
        return f"{year}-{month}-{day}", f"{hour}:{minute or '00'}{zone or ''}" if hour else ""
    if unix := _UNIX.fullmatch(text):
        days, minutes = divmod(int(unix[1]) // 60, MINUTES_A_DAY)
        return _day_after(_UNIX_EPOCH, days), clock(minutes) + "Z"
    if serial := _SERIAL.fullmatch(text):
        time = _part_of_day(float(f"0.{serial[2]}")) if serial[2] else ""
        return _day_after(_SPREADSHEET_EPOCH, int(serial[1])), time
    if found := _CLOCK.search(text):
        return f"{text[: found.start()]} {text[found.end() :]}".strip(" ,"), found[0]
    return text, ""


def bare_clock(text: str) -> str:
    """A time of day that is only a number: the hour 9, 930 or 093000, or a spreadsheet's 0.396."""
    if re.fullmatch(r"0[.,][0-9]*[1-9][0-9]*", text):
        return _part_of_day(float(text.replace(",", ".")))
    digits = re.fullmatch(r"([0-9]{1,2})(?:\.0)?|([0-9]{1,2})([0-5][0-9])(?:[0-5][0-9])?", text)
    return f"{digits[1] or digits[2]}:{digits[3] or '00'}" if digits else ""


@lru_cache(maxsize=10_000)
def read_time_of_day(text: str) -> TimeOfDay | None:
    if not (match := _CLOCK.match(text)):
        return None
    hour, minute = int(match["hour"]), int(match["minute"] or 0)
    if half := match["noon"] or match["half"]:
        hour = hour % 12 + 12 * (half in ("P", "p", "下午") or hour > 12)
    offset = 0 if match["zone"] in ("Z", "UTC", "GMT") else None
    if match["sign"]:
        offset = int(f"{match['sign']}1") * (60 * int(match["hours"]) + int(match["minutes"] or 0))
    # Timetables count on past midnight, to 25:30.
    return TimeOfDay(60 * hour + minute, offset) if hour < 48 and minute < 60 else None


def read_day(text: str, order: str) -> date | None:
    """`order` matters only where the text leaves it open, as 01/02/2024 does."""
    numbers = re.findall("[0-9]+", text[:60])
    months = [word[:3] for word in re.findall("[a-z]{3,}", text.lower()) if word[:3] in _MONTHS]
    if len(months) == 1 and len(numbers) in (1, 2):
        numbers = [numbers[0], str(_MONTHS.index(months[0]) + 1), *(numbers[1:] or [_ANY_YEAR])]
        year_first = len(numbers[0]) == 4
    elif len(numbers) == 3:
        year_first = len(numbers[0]) == 4 or order == "year first"
        if order == "month first" and not year_first:
            numbers[:2] = numbers[1::-1]
    elif re.fullmatch(r"[0-9]{1,2}(?:[-/][0-9]{1,2}|月[0-9]{1,2}日|\.[0-9]{1,2}\.)", text):
        year_first = order != "day first" or "月" in text
        numbers.insert(0 if year_first else 2, _ANY_YEAR)
    else:
        return None
    year, month, day = numbers if year_first else numbers[::-1]
    with suppress(ValueError, OverflowError):
        if len(year) in (2, 4):
            return date(int(year) + 2000 * (len(year) == 2), int(month), int(day))
    return None


def is_day(text: str) -> bool:
    day = split_time(text)[0]
    return any(read_day(day, order) for order in ORDERS)


def _part_of_day(fraction: float) -> str:
    return clock(min(round(fraction * 86_400) // 60, MINUTES_A_DAY - 1))


@lru_cache(maxsize=10_000)
def _day_after(epoch: date, days: int) -> str:
    return str(epoch + timedelta(days))
