"""Matches our names for columns to a file's header, whatever its case and spacing."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, chain, repeat

from dsl.errors import InputError
from dsl.findings import listed, shown
from dsl.tables.sheet import Cell, Merged, cell_text

# Only spellings that can mean nothing else. Any other takes a `columns` mapping.
_SPELLINGS = (
    (re.compile(r"(longitude|long|lng)$"), "lon"),
    (re.compile(r"latitude$"), "lat"),
    (re.compile(r"^kg(a|per)?day(kg|kgday)?$"), "kgperday"),
    (re.compile(r"^([xy])km$"), r"\1"),
    (re.compile(r"(lon|lat)(gitude|itude)?(deg|degrees|wgs84)$"), r"\1"),
)
COORDINATE_KEYS = ("lon", "lat", "x", "y")


def column_key(header: str) -> str:
    """`Kg per day` and `kg_per_day` have the same key."""
    key = re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", header[:200]).casefold())
    for spelling, plain in _SPELLINGS:
        key = spelling.sub(plain, key)
    return key or header


def header_titles(cells: Sequence[Cell]) -> list[str]:
    return ["" if isinstance(cell, Merged) else cell_text(cell) for cell in cells]


def distinct_titles(titles: Sequence[str], above: Sequence[Cell]) -> list[str]:
    """A repeated title gains the heading above it, as in `Pickup lon`, or else a number, as in `lon #2`."""
    headings = chain([cell_text(cell) for cell in above], repeat(""))
    groups: Iterator[str] = accumulate(headings, lambda left, own: own or left)
    headed = [f"{group} {title}".strip() for title, group in zip(titles, groups, strict=False)]
    plain, under, seen = Counter(titles), Counter(headed), Counter[str]()
    distinct = []
    for title, full in zip(titles, headed, strict=True):
        seen[title] += 1
        is_clear = plain[title] == 1 or not title
        distinct.append(title if is_clear else full if under[full] == 1 else f"{title} #{seen[title]}")
    return distinct


def title_words(title: str) -> str:
    """`pickupLon`, `Pickup Lon` and `pickup_lon` are all `pickup lon`."""
    spaced = re.sub(
        r"(?<=[a-z])(?=[A-Z])|(?<=[a-z]{2})(?=[0-9])|[\W_]+", " ", unicodedata.normalize("NFKC", title[:100])
    )
    return spaced.casefold().strip()


@dataclass(frozen=True)
class Wanted:
    """The columns that a table may have, and the file's own names for some. An empty name leaves one out."""

    names: Sequence[str]
    renamed: Mapping[str, str] = field(default_factory=dict)

    def header_for(self, name: str) -> str:
        return self.renamed.get(name, name)

    @cached_property
    def keys(self) -> set[str]:
        return {column_key(self.header_for(name)) for name in self.names} - {""}

    def score(self, cells: Sequence[Cell]) -> int:
        # Most cells that get scored are numbers, in rows that may be thousands wide.
        words = (cell for cell in cells if isinstance(cell, str) and not cell.replace(".", "").isdigit())
        return len(self.keys.intersection(map(column_key, words)))

    def positions(self, texts: Sequence[str], distinct: Sequence[str], place: str) -> dict[str, int]:
        """Where each column stands among a header's titles; those that the file lacks are left out."""
        keys = [column_key(text) for text in texts]
        found: dict[str, int] = {}
        problems = []
        for name in sorted(self.names, key=lambda name: name not in self.renamed):
            wanted, is_mapped = self.header_for(name), name in self.renamed
            if not wanted:
                continue
            wanted_key = column_key(wanted)
            taken = set() if is_mapped else {found.get(other) for other in self.renamed}
            matches = [n for n, key in enumerate(keys) if key == wanted_key and n not in taken]
            if is_mapped:
                matches = [n for n, title in enumerate(distinct) if title == wanted] or matches
            if len(matches) > 1:
                rivals = listed(shown(texts[n]) for n in matches)
                problems.append(
                    f"{place}: the columns {rivals} could each be {name}. Rename or delete all but one."
                )
            elif matches:
                found[name] = matches[0]
        if problems:
            raise InputError(*problems)
        return found
