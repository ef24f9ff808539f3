"""Finds the calendar day in a time, however it is spelt."""

import re
from contextlib import suppress
from datetime import date, timedelta

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = re.compile(
    r"(?:上午|下午)?T?(?<![0-9])[0-9]{1,2}(?:[:：时][0-9]{1,2}分?){1,2}秒?(?:[.,][0-9]+)?"
    r"(?: ?[AaPp]\.?[Mm]\.?)?"
    r"(?: ?(?:Z|[A-Z]{3,4}))?(?: ?[-+][0-9]{2}:?(?:[0-9]{2})?(?![0-9/.-]))?"
)
_DAY_THEN_CLOCK = re.compile(r"([0-9]+[-/.][0-9]+[-/.][0-9]+)[T ]")
_PACKED = re.compile(r"((?:19|20)[0-9]{2})([01][0-9])([0-3][0-9])(?:[T _]?[0-9]{4,6}Z?)?")
_NUMBER = re.compile(r"[0-9]{5,19}(?:[.,][0-9]+)?")
_SPREADSHEET_EPOCH, _UNIX_EPOCH = date(1899, 12, 30), date(1970, 1, 1)
_SPREADSHEET_DAYS = range(20_000, 80_000)
ORDERS = ("day first", "month first", "year first")


def day_part(text: str) -> str:
    """The text without its time of day. A log has few distinct ones, so each is parsed only once."""
    if usual := _DAY_THEN_CLOCK.match(text):
        return usual[1]
    if packed := _PACKED.fullmatch(text):
        return "-".join(packed.groups())
    if _NUMBER.fullmatch(text):
        return _numbered_day(text)
    return _CLOCK.sub(" ", text).strip(" ,")


def is_unix_time(text: str) -> bool:
    return bool(re.fullmatch(r"[12][0-9]{9}(?:[0-9]{3})*(?:[.,][0-9]+)?", text)) and not _PACKED.fullmatch(
        text
    )


def _numbered_day(text: str) -> str:
    whole = re.split("[.,]", text)[0]
    if is_unix_time(text):
        return str(_UNIX_EPOCH + timedelta(seconds=int(whole[:10])))
    return str(_SPREADSHEET_EPOCH + timedelta(int(whole))) if int(whole) in _SPREADSHEET_DAYS else text


def read_day(text: str, order: str) -> date | None:
    """`order` matters only where the text leaves it open, as 01/02/2024 does."""
    numbers = re.findall("[0-9]+", text[:60])
    months = [word[:3] for word in re.findall("[a-z]{3,}", text.lower()) if word[:3] in _MONTHS]
    if len(months) == 1 and len(numbers) == 2:
        numbers.insert(1, str(_MONTHS.index(months[0]) + 1))
        year_first = len(numbers[0]) == 4
    elif len(numbers) == 3:
        year_first = len(numbers[0]) == 4 or order == "year first"
        if order == "month first" and not year_first:
            numbers[:2] = numbers[1::-1]
    else:
        return None
    year, month, day = numbers if year_first else numbers[::-1]
    with suppress(ValueError, OverflowError):
        if len(year) in (2, 4):
            return date(int(year) + 2000 * (len(year) == 2), int(month), int(day))
    return None
