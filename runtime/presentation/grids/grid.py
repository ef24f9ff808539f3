"""A table of finished text, which the terminal and the report both show."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from runtime.text import MISSING


@dataclass(frozen=True)
class Row:
    label: str
    cells: Sequence[str] = ()
    kind: Literal["plain", "key", "part"] = "plain"  # a key figure stands out; a part is indented
    starts_group: bool = False


@dataclass(frozen=True)
class Grid:
    title: str
    corner: str  # heads the labels
    columns: Sequence[str]
    rows: Sequence[Row]
    notes: Sequence[str] = ()
    wordy: bool = False  # cells are phrases, which may be wrapped, and align to the left


def side_by_side(columns: Sequence[Mapping[str, str]]) -> list[Row]:
    """Gives a row for each label that any column has a cell for."""
    labels = dict.fromkeys(label for column in columns for label in column)
    return [Row(label, [column.get(label, MISSING) for column in columns]) for label in labels]


def group(heading: Row, columns: Sequence[Mapping[str, str]]) -> list[Row]:
    """Sets the columns side by side as the parts of a heading, which is left out if it has none."""
    parts = [Row(row.label, row.cells, "part") for row in side_by_side(columns)]
    return [heading, *parts] if parts else []
