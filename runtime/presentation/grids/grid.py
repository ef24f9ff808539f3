"""A table of finished text, which the terminal and the report both show."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal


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
    wordy: bool = False  # cells are phrases, which a page may wrap and align to the left
