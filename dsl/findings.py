"""Gathers what reading finds, so that every error is reported at once, and words the messages."""

import json
import math
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from difflib import get_close_matches
from itertools import islice

from dsl.errors import InputError

_LONGEST_QUOTE = 60
_MOST_LISTED = 12
_MOST_ERRORS = 100


@dataclass
class Findings:
    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    steps: list[str] = field(default_factory=list)  # what each table and each selection kept and dropped
    kg_by_hour: list[float] = field(default_factory=list)  # of a day, from a log that has times

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Bad input ends the block, and reading goes on after it."""
        try:
            yield
        except InputError as error:
            self.errors += error.problems

    def raise_errors(self) -> None:
        if self.errors:
            raise self.as_error()

    def as_error(self) -> InputError:
        errors = list(dict.fromkeys(self.errors))
        if len(errors) > _MOST_ERRORS:
            errors[_MOST_ERRORS:] = [
                f"There are {len(errors) - _MOST_ERRORS:,} more errors. Mend these first."
            ]
        return InputError(*errors)


def shown(value: object) -> str:
    """Gives a value as its author would recognise it, cut to a readable length."""
    match value:
        case None:
            return "empty"
        case bool():
            return str(value).lower()
        case str():
            return f'"{value}"' if len(value) <= _LONGEST_QUOTE else f'"{value[:_LONGEST_QUOTE]}..."'
        case float():
            return f"{value:.12g}" if math.isfinite(value) else str(value)
        case dict():
            return "a mapping"
        case list():
            return "a list"
    return str(value)[:_LONGEST_QUOTE]


def yaml_text(text: str) -> str:
    """Text as advice must write it, to be pasted within { }."""
    return text if re.fullmatch(r"\w[\w ()./-]*", text) else json.dumps(text, ensure_ascii=False)


def nearest(word: str, options: Iterable[str], cutoff: float = 0.7) -> str | None:
    """Finds the option that `word` most likely misspells, whatever its case."""
    by_folded = {option.casefold(): option for option in options}
    close = get_close_matches(word.casefold()[:_LONGEST_QUOTE], by_folded, n=1, cutoff=cutoff)
    return by_folded[close[0]] if close else None


def choose_from(word: str, options: Iterable[str]) -> str:
    """Words the remedy for a wrong name: the near one, or else all of them."""
    options = list(options)
    if (near := nearest(word, options)) is not None:
        return f"Did you mean {shown(near)}?"
    return f"Choose from {listed(options)}." if options else "There are none to choose from."


def listed(words: Iterable[str]) -> str:
    first = [word[:_LONGEST_QUOTE] for word in islice(words, _MOST_LISTED + 1)]
    return ", ".join(first[:_MOST_LISTED]) + (" and others" if len(first) > _MOST_LISTED else "")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def and_more(rows: int, noun: str = "row") -> str:
    """What follows the first of several rows with one fault."""
    return f" (and {counted(rows - 1, f'more {noun}')})" if rows > 1 else ""
