"""Guesses which columns of an order log say when each order was placed."""

import re
from collections.abc import Mapping

from dsl.tables.columns import title_words
from dsl.tables.dates import HOUR_TITLE, bare_clocks, is_day, read_time_of_day, split_time
from dsl.tables.guessing import DAY, is_duration
from runtime.projects.log_positions import Guess
from runtime.projects.log_sample import Sample

_VALUES_TRIED = 200
_SPELT_DAY = re.compile(
    r"[0-9]{4}[-/.年년] ?[0-9]+[-/.月월]|[-/.][0-9]+[-/.][0-9]{4}|[-/.][0-9]+[-/.][0-9]{2} .*:"
)
_LONGEST_LOG_DAYS = 3660


def guess_times(
    guess: Guess, log: Sample, unused: list[str], likely: list[str], given: Mapping[str, str]
) -> None:
    """A column with both the day and the time; or one with the day, and another with the time.

    The `likely` titles come first, and then any `unused` column whose values are spelt as dates.
    """
    values = {title: _some_values(log, title) for title in log.titles}
    titles = [title for title in likely if title in unused]
    titles += [
        title
        for title in unused
        if title not in likely and _most([bool(_SPELT_DAY.search(v)) for v in values[title]])
    ]
    dated = [title for title in titles if _has_days(values[title])]
    day = given.get("date", next(iter(dated), ""))
    # A clock could be a duration, and so one under an unknown title counts only next to the date.
    after_day = log.titles[log.titles.index(day) + 1 :][:1] if day else []
    titles += [
        title for title in after_day if title in unused and title not in titles and not is_duration(title)
    ]
    timed = [title for title in titles if _has_hours(title, values[title], title in dated)]
    time = given.get("time", day if day in timed else next(iter(timed), day))
    if not dated and "date" not in given and given.get("time") != "":
        day = _day_labels(log, [title for title in unused if title != time])
    if time and time != given.get("date"):
        guess.columns["time"] = time
    if day and (time or day not in dated) and not (time and _has_days(values[time])):
        guess.columns["date"] = day
    rivals = [title for title in titles if title in (*dated, *timed)] if time else likely
    guess.rivals["time"] = [title for title in rivals if title not in guess.columns.values()]


def _some_values(log: Sample, title: str) -> list[str]:
    """None of a column that is mostly blank."""
    values = log.values(title)
    some = values[:: len(values) // _VALUES_TRIED + 1] if len(values) >= len(log) / 2 else []
    return [value for value in some if any(split_time(value))]


def _has_days(values: list[str]) -> bool:
    """Seconds after midnight look like a spreadsheet's days, but as days they lie decades apart."""
    serials = [int(value[:5]) for value in values if re.fullmatch(r"[0-9]{5}(?:[.,][0-9]+)?", value)]
    return _most([is_day(value) for value in values]) and not (
        serials and max(serials) - min(serials) > _LONGEST_LOG_DAYS
    )


def _has_hours(title: str, values: list[str], has_days: bool) -> bool:
    clocks, words = [split_time(value)[1] for value in values], title_words(title)
    # A small number is an hour only where the title says so: a delivery_time of 20 is a duration.
    is_packed = re.search("time|时间", words) and all(len(value) > 2 for value in values)
    if not (any(clocks) or has_days or is_duration(title)) and (is_packed or HOUR_TITLE.search(words)):
        bare = bare_clocks(values, title)
        clocks = [bare.get(value, "") for value in values]
    times = [read_time_of_day(clock) for clock in clocks]
    is_midnight = {time.minute for time in times if time} == {0}  # as a spreadsheet gives plain dates
    return _most([time is not None for time in times]) and not is_midnight


def _day_labels(log: Sample, titles: list[str]) -> str:
    """A column that numbers or names the days without dating them. Weekdays say least, and so come last."""
    named = [
        title
        for title in titles
        if DAY.search(words := title_words(title)) and not re.match("month|year|week$", words)
    ]
    named.sort(key=lambda title: bool(re.search("week|dow|woche|星期", title_words(title))))
    return next((title for title in named if 1 < len(set(log.values(title))) <= len(log) / 2), "")


def _most(flags: list[bool]) -> bool:
    return sum(flags) >= 0.8 * len(flags) > 0
