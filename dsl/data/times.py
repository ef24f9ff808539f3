"""Reads when each order of a log was placed, in the city's own time."""

import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from functools import partial
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

import numpy as np

from dsl.arrays import Flags, Floats, Indices
from dsl.errors import InputError
from dsl.findings import nearest, shown
from dsl.scenario.days import MINUTES_A_DAY
from dsl.tables.columns import title_words
from dsl.tables.dates import ANY_YEAR, HOUR_TITLE, ORDERS, bare_clocks, read_day, read_time_of_day, split_time
from dsl.tables.table import NO_VALUE, Table

_MOST_SPELLINGS = 20_000
_SECONDS = re.compile(r":(?<=:[0-9]{2}:)[0-9]{2}(?!:[0-9]{2}\b)(?:[.,][0-9]+)?")
_EVENING, _SMALL_HOURS = 18 * 60, 2 * 60
_SUMMER_TIME = 60  # offsets that differ by no more are those of one city


@dataclass(frozen=True, eq=False)
class Times:
    """By order, and NaN where the log does not say."""

    day: Floats  # as `date.toordinal` counts
    minute: Floats  # after midnight
    in_utc: bool = False  # the log is, and no time zone was given

    def __getitem__(self, rows: Flags) -> "Times":
        return Times(self.day[rows], self.minute[rows], self.in_utc)


def read_time_zone(name: str) -> tzinfo:
    """A name such as Asia/Shanghai, or an offset such as UTC+8. The error ends a sentence about the name."""
    if offset := re.fullmatch(r"(?:UTC|GMT)? ?([-+])(1[0-4]|0?[0-9])(?::?([0-5][0-9]))?", name):
        return timezone(int(f"{offset[1]}1") * timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0)))
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError) as error:
        cities = {zone.rsplit("/")[-1]: zone for zone in sorted(available_timezones())}
        near = nearest(name.rsplit("/")[-1], cities, cutoff=0.8)
        remedy = (
            f"Did you mean {shown(cities[near])}?" if near else "Write one such as Asia/Shanghai or UTC+8."
        )
        raise InputError(f"is not a time zone. {remedy}") from error


def read_times(table: Table, zone: tzinfo | None, needs_dates: bool) -> Times:
    """From the columns `time` and `date`. A time with an offset is moved to `zone`, and others are local."""
    if "time" not in table and "date" not in table:
        return Times(np.full(len(table), np.nan), np.full(len(table), np.nan))
    distinct, codes = _parts(table)
    spelt = [day for day, _ in distinct]
    days = _read_days(table, spelt, codes, needs_dates)
    day = np.array([found.toordinal() if (found := days.get(text)) else np.nan for text in spelt], float)
    clocks = [read_time_of_day(clock) or (None, None) for _, clock in distinct]
    minute, offset = np.array(clocks, dtype=float).T
    if _are_slots(minute, offset):
        offset[:] = np.nan
    if re.search(
        r"\b(?:utc|gmt)\b", title_words(" ".join(table.titles.get(name, "") for name in ("time", "date")))
    ):
        offset = np.nan_to_num(offset)
    # A spreadsheet gives every plain date the time 00:00, and a daily export stamps its rows alike.
    is_stamp = len(np.unique(minute[np.isfinite(minute)])) < 2
    known = offset[np.isfinite(offset)]
    in_utc = zone is None and len(known) > 0 and not known.any() and not is_stamp
    if zone is None and len(known) and np.ptp(known) > _SUMMER_TIME:
        zone = timezone(
            timedelta(minutes=np.quantile(known[known != 0], 0.5, method="lower").clip(-840, 840).item())
        )
    if zone is not None:
        minute += _shifts(day, minute, offset, zone)
    day += np.nan_to_num(minute) // MINUTES_A_DAY
    minute = np.full(len(minute), np.nan) if is_stamp else minute % MINUTES_A_DAY
    return Times(day[codes], minute[codes], in_utc)


def _are_slots(minute: Floats, offset: Floats) -> bool:
    """Whether the offsets are in fact the ends of slots, as in 09:00-10:00. A slot counts as its start."""
    given = np.isfinite(offset)
    start, end = minute[given], -offset[given]
    ends_later = (end > start) | ((start >= _EVENING) & (end >= 0) & (end <= _SMALL_HOURS))
    return bool(ends_later.all() and len(set(start)) > 1 and len(set(end)) > 1)


def date_texts(table: Table) -> list[str]:
    """The column `date`, joined with those of its month and year where it has only the day."""
    days = table.texts("date", distinct=True)
    if "month" not in table:
        return days
    years = table.texts("year") if "year" in table else [ANY_YEAR] * len(table)
    return list(map("-".join, zip(years, table.texts("month"), days, strict=True)))


def _parts(table: Table) -> tuple[list[tuple[str, str]], Indices]:
    """Each day and time of day that the log has, and which of them each row has."""
    times = map(partial(_SECONDS.sub, ""), table.texts("time", distinct=True))
    rows = zip(times, date_texts(table), strict=True)
    seen: dict[tuple[str, str], int] = {}
    # Without their seconds, a million times are some thousands, and only those are parsed.
    codes = np.array([seen.setdefault(row, len(seen)) for row in rows], dtype=np.intp)
    title = table.titles.get("time", "")
    may_be_bare = "date" in table or HOUR_TITLE.search(title_words(title))
    bare = bare_clocks({time for time, _ in seen}, title) if may_be_bare else {}
    distinct: dict[tuple[str, str], int] = {}
    positions = []
    for time, day in seen:
        of_time = ("", bare[time]) if time in bare else split_time(time)
        of_date = split_time(day) if day else ("", "")
        parts = of_date[0] or of_time[0], of_time[1] or of_date[1]
        positions.append(distinct.setdefault(parts, len(distinct)))
    return list(distinct), np.array(positions)[codes]


def _read_days(table: Table, spelt: list[str], codes: Indices, needed: bool) -> dict[str, date | None]:
    """Each spelling's day, in the one order of day and month that reads them best."""
    spellings = [text for text in dict.fromkeys(spelt) if text.casefold() not in NO_VALUE]
    readings = [{text: read_day(text, order) for text in spellings[:_MOST_SPELLINGS]} for order in ORDERS]
    unread = [sum(day is None for day in reading.values()) for reading in readings]
    best = [reading for reading, count in zip(readings, unread, strict=True) if count == min(unread)]
    # A log's days lie close together: 01/06 and 02/06 are two days of June, and not a month apart.
    chosen = min(best, key=lambda days: np.ptp([day.toordinal() for day in days.values() if day] or [0]))
    # A column of names or numbers for the days, each with several orders, can still be counted.
    are_labels = "date" in table and not any(chosen.values()) and 2 * len(spellings) <= len(codes)
    if needed and not are_labels:
        remedy = f"Write dates as 2024-01-31, or {table.source.advice('days: N', 'leave the column out')}."
        column, given = "date" if "date" in table else "time", set(spellings)
        unknown = np.array([text in given and chosen.get(text) is None for text in spelt])
        table.refuse(
            column,
            np.flatnonzero(unknown[codes]),
            "is not a date, or not in the order of the others",
            remedy,
        )
        # 01/02/2024 is one day whichever way it is read, so the order matters only among mixed spellings.
        if not unknown.any() and len({len(set(reading.values())) for reading in best}) > 1:
            twofold = np.array([len({reading.get(text) for reading in best}) > 1 for text in spelt])
            table.refuse(
                column,
                np.flatnonzero(twofold[codes]),
                "is ambiguous: either the day or the month could be first",
                remedy,
            )
    return chosen


def _shifts(day: Floats, minute: Floats, offset: Floats, zone: tzinfo) -> Floats:
    """The minutes that take each time from its own offset to that of `zone` at that moment."""
    shifts = np.zeros(len(day))
    rows = np.isfinite(offset + minute)
    days = np.clip(np.nan_to_num(day[rows], nan=date(2000, 1, 1).toordinal()), 10, date.max.toordinal() - 10)
    # Zones change their offset on a quarter of an hour.
    quarters, which = np.unique(
        (days * MINUTES_A_DAY + minute[rows] - offset[rows]) // 15, return_inverse=True
    )
    moments = (
        datetime(1, 1, 1, tzinfo=UTC) + timedelta(days=-1, minutes=15 * quarter)
        for quarter in quarters.tolist()
    )
    ahead = np.array(
        [(moment.astimezone(zone).utcoffset() or timedelta()) / timedelta(minutes=1) for moment in moments]
    )
    shifts[rows] = ahead[which] - offset[rows]
    return shifts
