"""Looks up the ids that one table takes from another."""

import re
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from dsl.findings import nearest, shown
from dsl.scenario import Indices
from dsl.tables.table import Table

UNKNOWN = -1
_WHOLE = re.compile(r"([0-9]+)(?:[.,]0+)?")


class Ids:
    def __init__(self, ids: Sequence[str], table_name: str) -> None:
        self.ids, self.table_name = ids, table_name
        self._position = first_rows(ids)

    def find(self, text: str) -> int:
        """An id as typed. Failing that, 7.0 and 7 are one id, as spreadsheets turn one into the other."""
        if text in self._position:
            return self._position[text]
        whole = _WHOLE.fullmatch(text)
        matches = self._by_digits.get(whole[1], []) if whole else []
        return matches[0] if len(matches) == 1 else UNKNOWN

    def positions(self, table: Table, name: str) -> Indices:
        """Refuses the rows whose id is unknown, and gives UNKNOWN for them."""
        texts = table.texts(name)
        found = {text: self.find(text) for text in set(texts)}
        positions = np.array([found[text] for text in texts], dtype=np.intp)
        table.refuse(
            name,
            np.flatnonzero(positions == UNKNOWN),
            lambda row: f"is not in {self.table_name}" if texts[row] else "is missing",
            lambda row: self.remedy(texts[row]) or "Give an id from there, or delete the row.",
        )
        return positions

    def remedy(self, text: str) -> str:
        whole = _WHOLE.fullmatch(text)
        padded = whole and next(
            (place for place in self.ids if place.lstrip("0") == whole[1].lstrip("0")), None
        )
        if padded:
            return f"Did you mean {shown(padded)}? Spreadsheets drop leading zeros unless the column is text."
        near = nearest(text, self.ids, cutoff=0.75)
        return f"Did you mean {shown(near)}?" if near else ""

    @cached_property
    def _by_digits(self) -> dict[str, list[int]]:
        by_digits: dict[str, list[int]] = {}
        for place, position in self._position.items():
            if whole := _WHOLE.fullmatch(place):
                by_digits.setdefault(whole[1], []).append(position)
        return by_digits


def first_rows(ids: Sequence[str]) -> dict[str, int]:
    """Where each id first stands."""
    return {place: row for row, place in reversed(list(enumerate(ids)))}


def own_ids(table: Table) -> list[str]:
    """A table's `id` column, where each must be given and differ from the others."""
    ids = table.texts("id")
    first = first_rows(ids)
    table.refuse(
        "id",
        (row for row, place in enumerate(ids) if not place),
        "is missing",
        "Give one, or delete the row.",
    )
    table.refuse(
        "id",
        (row for row, place in enumerate(ids) if place and first[place] != row),
        "is repeated",
        lambda row: f"It is first at {table.place(first[ids[row]])}: rename or delete one.",
    )
    return ids
