"""Guesses which column of an order log is which, by its title and by its values."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from dsl import InputError
from dsl.data.orders import OPTIONAL_COLUMNS, ORDER_COLUMNS
from dsl.data.places import POINT_COLUMNS
from dsl.findings import choose_from, shown
from dsl.limits import PLACES
from dsl.tables.column_units import is_unit_title, unit_in_title
from dsl.tables.columns import column_key, title_words
from dsl.tables.dates import bare_clock, is_day, read_time_of_day, split_time
from dsl.tables.guessing import EACH, likely_titles
from dsl.tables.numbers import split_unit
from dsl.tables.source import FileSource
from dsl.tables.table import NO_VALUE
from dsl.units import AmbiguousUnit, unit_size
from runtime.projects.log_positions import Guess, guess_coordinates, guess_ids
from runtime.projects.log_sample import Sample

_SAMPLE_ROWS, _TIMES_TRIED = 2000, 200
_OF_THE_LOG = (*ORDER_COLUMNS, "kg_unit", "kg_each_unit")
_OF_THE_PLACES = (*POINT_COLUMNS, "geometry")
_WEIGHTS, _TIMES = ("kg", "kg_each"), ("time", "date")


@dataclass(frozen=True)
class Hints:
    """What the planner says of a log on the command line."""

    columns: Sequence[str] = ()  # OURS=THEIRS
    places: Path | None = None
    crs: str | None = None
    time_zone: str | None = None


class LogColumns:
    """The guesses for a log and its places. A column that turns out not to parse can be ruled out."""

    def __init__(self, log: Path, hints: Hints) -> None:
        self.sample = Sample(FileSource(log), _SAMPLE_ROWS)
        places = Sample(FileSource(hints.places), PLACES) if hints.places else None
        self.given = _given(hints.columns, self.sample, places)
        self.places: Guess | None = None
        if places is None:
            self._ends = guess_coordinates(self.sample, self.given, hints.crs or self.sample.header.sheet.crs)
        else:
            self._ends, self.places = guess_ids(self.sample, places, self.given, hints.crs)
        self._ruled_out: set[str] = set()

    def rule_out(self, title: str) -> None:
        self._ruled_out.add(title)

    def guess(self) -> Guess:
        ends, given = self._ends, self.given
        guess = Guess(dict(ends.columns), dict(ends.units), dict(ends.rivals), list(ends.warnings))
        guess.columns |= {
            ours: theirs for ours, theirs in given.items() if ours in _OF_THE_LOG and ours not in ends.columns
        }
        free = [title for title in self.sample.titles if title not in guess.columns.values()]
        likely = likely_titles(free)
        if "count" not in given:
            self._choose_amount(guess, "count", likely["count"], likely["other counts"])
        if not given.keys() & _WEIGHTS:
            self._choose_amount(guess, "kg", likely["kg"], likely["other weights"])
            if guess.columns.get("count") and EACH.search(title_words(guess.columns.get("kg", ""))):
                guess.columns["kg_each"], guess.rivals["kg_each"] = (
                    guess.columns.pop("kg"),
                    guess.rivals.pop("kg"),
                )
        self._choose_times(guess, likely["time"], free)
        for name in (name for name in _WEIGHTS if guess.columns.get(name)):
            self._weight_unit(guess, name)
        # What was passed over is mapped to nothing, so that it is neither read nor pointed out.
        for name in (name for name in OPTIONAL_COLUMNS if name not in guess.columns):
            kin = _WEIGHTS if name in _WEIGHTS else _TIMES if name in _TIMES else (name,)
            is_pointed_out = likely.get(name) and not any(guess.columns.get(other) for other in kin)
            if is_pointed_out or any(
                column_key(title) == column_key(name) for title in free if title not in guess.columns.values()
            ):
                guess.columns[name] = ""
        return guess

    def _choose_amount(self, guess: Guess, name: str, likely: list[str], others: list[str]) -> None:
        usable = [
            title for title in likely if title not in self._ruled_out and self._holds_amounts(name, title)
        ]
        if usable:
            guess.columns[name] = usable[0]
        guess.rivals[name] = [title for title in (*likely, *others) if title not in usable[:1]]
        if likely and not usable and likely[0] not in self._ruled_out:
            guess.warnings.append(
                f"{self.sample.header.place}: {shown(likely[0])} holds no usable {name}, and is not read."
            )

    def _holds_amounts(self, name: str, title: str) -> bool:
        table = self.sample.read_as({name: title}, {"kg": "t"})  # which also settles any plain "ton"
        amounts = table.numbers(name, "kg" if name == "kg" else None, NO_VALUE, required=False)
        return bool((amounts > 0).any() and np.isfinite(amounts).sum() >= len(self.sample.values(title)) / 2)

    def _choose_times(self, guess: Guess, likely: list[str], free: list[str]) -> None:
        """A column with both the day and the time; or one with the day, and another with the time."""
        spelt = [title for title in free if title not in likely and self._is_spelt_as_time(title)]
        titles = [
            title for title in (*likely, *spelt) if title not in {*self._ruled_out, *guess.columns.values()}
        ]
        dated = [title for title in titles if self._has_days(title)]
        timed = [title for title in titles if self._has_hours(title)]
        time, day = self.given.get("time"), self.given.get("date", next(iter(dated), ""))
        if time is None:
            time = day if day in timed else next(iter(timed), day)
        if time and time != self.given.get("date"):
            guess.columns["time"] = time
            if day and not self._has_days(time):
                guess.columns["date"] = day
        rivals = [title for title in titles if title in (*dated, *timed)] if time else likely
        guess.rivals["time"] = [title for title in rivals if title not in guess.columns.values()]

    def _values(self, title: str) -> list[str]:
        values = self.sample.values(title)
        return values[:: len(values) // _TIMES_TRIED + 1] if len(values) >= len(self.sample) / 2 else []

    def _is_spelt_as_time(self, title: str) -> bool:
        """Whatever its title. A bare number could be anything."""
        values = self._values(title)
        return _most(
            [
                bool(re.search(r"[0-9]{4}[-/.年][0-9]+[-/.月]|[-/.][0-9]+[-/.][0-9]{4}", value))
                for value in values
            ]
        )

    def _has_days(self, title: str) -> bool:
        return _most([is_day(value) for value in self._values(title)])

    def _has_hours(self, title: str) -> bool:
        values, words = self._values(title), title_words(title)
        clocks = [split_time(value)[1] for value in values]
        # A small number is an hour only where the title says so: a delivery_time of 20 is a duration.
        is_packed = re.search("time|时间", words) and all(len(value) > 2 for value in values)
        if (
            not any(clocks)
            and (is_packed or re.search(r"\bhour\b|小时", words))
            and not self._has_days(title)
        ):
            clocks = [bare_clock(value) for value in values]
        times = [read_time_of_day(clock) for clock in clocks]
        is_midnight = {time.minute for time in times if time} == {0}  # as a spreadsheet gives plain dates
        return _most([time is not None for time in times]) and not is_midnight

    def _weight_unit(self, guess: Guess, name: str) -> None:
        """Writes the header's unit into the spec, and asks which ton is meant."""
        title = guess.columns[name]
        own = unit_in_title(title, "kg")
        beside = (
            value
            for other in self.sample.titles
            if is_unit_title(other)
            for value in self.sample.values(other)
        )
        try:
            for unit in {
                own or "kg",
                *beside,
                *(split_unit(value)[1] for value in self.sample.values(title)),
            }:
                unit_size(unit, "kg")
        except AmbiguousUnit:
            guess.units[name] = "t"
            guess.warnings.append(
                f"{self.sample.header.place}: which ton does {shown(title)} mean? "
                f"It was taken for 1,000 kg. For "
                f"2,000 lb, change units.{name} in the spec to short_ton; for 2,240 lb, to long_ton."
            )
        else:
            if own and unit_size(own, "kg") != 1:
                guess.units[name] = own


def _most(flags: list[bool]) -> bool:
    return sum(flags) >= 0.8 * len(flags) > 0


def _given(items: Sequence[str], log: Sample, places: Sample | None) -> Mapping[str, str]:
    """`--column` items, with each title as its file spells it."""
    samples = dict.fromkeys(_OF_THE_LOG, log) | (dict.fromkeys(_OF_THE_PLACES, places) if places else {})
    given = {}
    for item in items:
        ours, equals, theirs = (part.strip() for part in item.partition("="))
        start = f"--column {shown(item)}"
        if not equals:
            raise InputError(f"{start} lacks an =. Write our name and then the file's, as in kg=Weight.")
        if ours not in samples:
            remedy = (
                f"Our name goes first: write {theirs}={ours}."
                if theirs in samples
                else choose_from(ours, samples)
            )
            raise InputError(f"{start}: {shown(ours)} is not one of our columns. {remedy}")
        titles = samples[ours].titles
        matches = [title for title in titles if title == theirs] or [
            t for t in titles if column_key(t) == column_key(theirs)
        ]
        if not matches and (theirs or ours.removesuffix("_unit") not in OPTIONAL_COLUMNS):
            raise InputError(
                f"{start}: {samples[ours].header.sheet.name} has no such column. "
                f"{choose_from(theirs, titles)}"
            )
        given[ours] = matches[0] if matches else ""
    return given
