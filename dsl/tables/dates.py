"""Finds the calendar day and the time of day in a text, however it is spelt."""

import re
from collections.abc import Collection
from contextlib import suppress
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from dsl.scenario.days import MINUTES_A_DAY, clock
from dsl.tables.column_units import unit_in_title
from dsl.tables.columns import title_words
from dsl.units import unit_size

HOUR_TITLE = re.compile(r"\b(?:hour|hr|stunde|hora|heure)\b|小时")
ORDERS = ("day first", "month first", "year first")
# How each month starts in English, German, French, Spanish, Portuguese, Italian, Dutch and Indonesian.
_MONTHS = tuple(
    re.compile(rf"(?<![^\W\d_])(?:{start})")
    for start in (
        *("j[aä]n|ene|gen", "f[eé][bv]", "m[aä]r|mrz|maa?rt|mrt", "a[pbv]r", "ma[yig]|mei", "jun|juin|giu"),
        *("jul|juil|lug", "aug|ao[uû]|ag[ou]", "se[pt]", "o[ckut]t", "nov", "d[eé][czs]|dic"),
    )
)
_AFTERNOON = ("p", "下午", "晚上", "午後", "오후")
_NOON = r"(?P<noon>[AaPp])\.?\s?[Mm]\b\.?"
_CLOCK = re.compile(
    r"(?P<half>[上下]午|晚上|午[前後]|오[전후])? ?T?(?<![0-9])(?P<hour>[0-9]{1,2})"
    r"(?:(?:[:：h]|[时時点시] ?)(?P<minute>[0-9]{1,2})[分분]?(?:[:：]?[0-9]{1,2}秒?)?(?:[.,][0-9]+)?"
    r"|[时時点시]|(?=\s?[AaPp]\.?[Mm]\b))"
    rf"(?:\s?{_NOON})?"
    r"(?: ?(?P<zone>Z|[A-Z]{3,4}))?"
    r"(?: ?(?P<sign>[-+])(?P<hours>[0-9]{2}|(?<=[CT].)[0-9]):?(?P<minutes>[0-9]{2})?(?![0-9/.-]))?"
    r"(?:\[[\w/+-]+\]| UTC)?"
)
# After a date, these too are times: 09.30.00, 093000, and the hour 09.
_LOOSE_CLOCK = re.compile(
    r"(?:^|(?<= )(?=[0-9]+\.))([0-2]?[0-9])(?:\.?([0-5][0-9])(?:\.?[0-5][0-9](?:[.,][0-9]+)?)?)?(?![0-9.])"
)
# What databases and spreadsheets give where there is no date, or only a time of day.
_NO_DAY = re.compile(
    r"0000-00-00|0001-01-01|9999-12-31|0 days|1899-12-3[01]|19[07]0-01-01|"
    r"(?:12.30|30.12).1899|0?1.0?1.19[07]0"
)
_DAY_THEN_TIME = re.compile(
    r"([0-9]+[-/.](?:[0-9]+|[^\W\d_]+)[-/.][0-9]+|[0-9]+\.? [^\W\d_]+\.? [0-9]{4})[T :-](.*)"
)
_PACKED = re.compile(
    r"((?:19|20)[0-9]{2})(0[1-9]|1[0-2])([0-3][0-9])"
    r"(?:[T _]?([0-2][0-9])([0-5][0-9])?(?:[0-9]{2})?(Z)?)?(?:\.0+)?"
)
_UNIX = re.compile(r"([12][0-9]{9})(?:[0-9]{3}){0,3}(?:[.,][0-9]+)?")
_SERIAL = re.compile(r"([2-7][0-9]{4})(?:[.,]([0-9]+))?")  # a spreadsheet's days, from 1954 to 2119
_SPREADSHEET_EPOCH, _UNIX_EPOCH = date(1899, 12, 30), date(1970, 1, 1)
ANY_YEAR = "2000"  # for dates without one: a leap year has every day


class TimeOfDay(NamedTuple):
    minute: int  # after midnight
    offset: int | None  # minutes ahead of UTC, where the text says


def split_time(text: str) -> tuple[str, str]:
    """The day, and the time of day without its seconds. Either is empty where the text has none."""
    day, time = _split(text)
    return ("", "" if time.startswith("00:00") else time) if _NO_DAY.fullmatch(day) else (day, time)


def _split(text: str) -> tuple[str, str]:
    if usual := _DAY_THEN_TIME.fullmatch(text):
        time = usual[2] if _CLOCK.search(usual[2]) else _LOOSE_CLOCK.sub(_with_colon, usual[2], count=1)
        return usual[1], found[0] if (found := _CLOCK.search(time)) else ""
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
        return _CLOCK.sub(" ", text).strip(" ,-"), found[0]
    return text, ""


def _with_colon(time: re.Match[str]) -> str:
    return f"{time[1]}:{time[2] or '00'}"


def bare_clocks(texts: Collection[str], title: str) -> dict[str, str]:
    """The times of day of a column of mere numbers, which must nearly all be of one form.

    They are hours, such as 9.5 or 9-10; 930 or 093000; a spreadsheet's 0.396; or in the title's unit.
    """
    found = (re.fullmatch(r"([0-9]{1,6}(?:[.,][0-9]+)?)(?: ?- ?[0-9]{1,2})?", text) for text in texts)
    numbers = {match[0]: float(match[1].replace(",", ".")) for match in found if match}
    if minutes := _minutes_in_one(numbers.values(), title):
        return {text: clock(int(number * minutes + 0.01) % MINUTES_A_DAY) for text, number in numbers.items()}
    largest = max(numbers.values(), default=0)
    scale = 100 if largest <= 24 else 1 if largest < 4800 else 0.01  # from 9.30, 930 or 93000
    packed = {text: divmod(int(number * scale + 0.001), 100) for text, number in numbers.items()}
    clocks = {text: f"{hour}:{minute:02}" for text, (hour, minute) in packed.items() if minute < 60}
    return clocks if len(clocks) >= 0.95 * len(numbers) else {}


def _minutes_in_one(numbers: Collection[float], title: str) -> float | None:
    """What 1 stands for, where numbers count the time since midnight."""
    unit = None if ":" in title else unit_in_title(title, "min")
    if unit and (size := unit_size(unit, "min")) and size <= 1:
        return float(size)
    largest = max(numbers, default=0)
    if HOUR_TITLE.search(title_words(title)) and largest <= 24:
        return 60
    return MINUTES_A_DAY if 0 < largest < 1 else None


@lru_cache(maxsize=10_000)
def read_time_of_day(text: str) -> TimeOfDay | None:
    if not (match := _CLOCK.match(text)):
        return None
    hour, minute = int(match["hour"]), int(match["minute"] or 0)
    if half := match["noon"] or match["half"]:
        hour = hour % 12 + 12 * (half.lower() in _AFTERNOON or hour > 12)
    offset = 0 if match["zone"] in ("Z", "UTC", "GMT") else None
    if match["sign"]:
        offset = int(f"{match['sign']}1") * (60 * int(match["hours"]) + int(match["minutes"] or 0))
    # Timetables count on past midnight, to 25:30.
    return TimeOfDay(60 * hour + minute, offset) if hour < 48 and minute < 60 else None


def read_day(text: str, order: str) -> date | None:
    """`order` matters only where the text leaves it open, as 01/02/2024 does."""
    numbers = re.findall("[0-9]+", text[:60])
    # The last name is the month's: mardi and martes are days of the week.
    months = {word.start(): n for n, name in enumerate(_MONTHS, 1) for word in name.finditer(text.lower())}
    if months and len(numbers) in (1, 2):
        numbers = [numbers[0], str(months[max(months)]), *(numbers[1:] or [ANY_YEAR])]
        year_first = len(numbers[0]) == 4
    elif len(numbers) == 3:
        year_first = len(numbers[0]) == 4 or order == "year first"
        if order == "month first" and not year_first:
            numbers[:2] = numbers[1::-1]
    elif re.fullmatch(r"[0-9]{1,2}(?:[-/][0-9]{1,2}|月[0-9]{1,2}日|\.[0-9]{1,2}\.)", text):
        year_first = order != "day first" or "月" in text
        numbers.insert(0 if year_first else 2, ANY_YEAR)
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
