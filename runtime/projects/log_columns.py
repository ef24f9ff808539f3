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
from dsl.tables.guessing import EACH, likely_titles
from dsl.tables.numbers import split_unit
from dsl.tables.source import FileSource
from dsl.tables.table import NO_VALUE
from dsl.units import AmbiguousUnit, unit_size
from runtime.projects.log_positions import Guess, guess_coordinates, guess_ids
from runtime.projects.log_sample import Sample
from runtime.projects.log_times import guess_times

_SAMPLE_ROWS = 2000
_OF_THE_LOG = (*ORDER_COLUMNS, "kg_unit", "kg_each_unit")
_OF_THE_PLACES = (*POINT_COLUMNS, "geometry")
_WEIGHTS, _TIMES = ("kg", "kg_each"), ("time", "date")
_CANCELLED = re.compile(r"(?i)cancel|storniert|annul[lé]|отмен|已?取消|キャンセル|취소")
_ORDER_ID = re.compile(r"(?:order|shipment|parcel|tracking|waybill)(?:id|no|number)|[订运]单编?号")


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
        places = Sample(FileSource(hints.places), PLACES, of_places=True) if hints.places else None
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
            if EACH.search(title_words(guess.columns.get("kg", ""))):
                self._weigh_each(guess, likely["other counts"])
        unused = [title for title in free if title not in {*self._ruled_out, *guess.columns.values()}]
        guess_times(guess, self.sample, unused, likely["time"], given)
        guess.warnings += _rows_that_are_no_orders(self.sample)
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
        if name == "count" and len(amounts) > 5 and (np.diff(amounts) == 1).all():
            return False  # it numbers the rows
        return bool((amounts > 0).any() and np.isfinite(amounts).sum() >= len(self.sample.values(title)) / 2)

    def _weigh_each(self, guess: Guess, quantities: list[str]) -> None:
        """The weight of one item goes with a count, or else with a quantity."""
        if "count" not in guess.columns and quantities:
            self._choose_amount(guess, "count", quantities, [])
        if guess.columns.get("count"):
            guess.columns["kg_each"] = guess.columns.pop("kg")
            guess.rivals["kg_each"] = guess.rivals.pop("kg")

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
        except AmbiguousUnit as error:
            if not error.is_ton:
                return  # reading the column then says what to write
            guess.units[name] = "t"
            guess.warnings.append(
                f"{self.sample.header.place}: which ton does {shown(title)} mean? "
                f"It was taken for 1,000 kg. For "
                f"2,000 lb, change units.{name} in the spec to short_ton; for 2,240 lb, to long_ton."
            )
        else:
            if own and unit_size(own, "kg") != 1:
                guess.units[name] = own


def _rows_that_are_no_orders(log: Sample) -> list[str]:
    """Warnings of cancelled orders, and of a log with a row for each item or event of an order."""
    warnings = []
    for title in log.titles:
        start, values = f"{log.header.sheet.name}: {shown(title)}", log.values(title)
        if cancelled := next(filter(_CANCELLED.match, values), None):
            warnings.append(
                f"{start} is {shown(cancelled)} in some rows, and they count as demand. "
                "Delete them if they should not."
            )
        if _ORDER_ID.fullmatch(column_key(title)) and len(set(values)) < 0.9 * len(values):
            warnings.append(
                f"{start} repeats, and every row counts as demand. "
                "If the rows are copies or events of one order, keep one of each."
            )
    return warnings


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
