"""Reads `--vary`, and lays out the points of a sweep."""

import json
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from dsl import InputError
from dsl.findings import shown
from dsl.spec import FlagSetting, parse_values

MOST_POINTS = 10_000


@dataclass(frozen=True)
class Choice:
    """One key at one value."""

    key: str
    text: str  # as typed, so that the spec's rules read it as they would read `--set`
    value: Any
    item: str  # the whole `--vary` item, for errors to quote

    @property
    def setting(self) -> str:
        return FlagSetting.of(self.key, self.text, f"--vary {shown(self.item)}")


def grid_points(vary: Sequence[str]) -> list[tuple[Choice, ...]]:
    """Gives every combination of the `--vary` items, of which the last moves fastest."""
    if not vary:
        raise InputError("A sweep needs a key to vary, such as --vary pooling=1,4,12.")
    axes = [_axis(item) for item in vary]
    for key, count in Counter(choice.key for axis in axes for choice in axis[0]).items():
        if count > 1:
            raise InputError(f'--vary: "{key}" is varied twice. Give all its values in one list.')
    if (size := math.prod(map(len, axes))) > MOST_POINTS:
        raise InputError(
            f"--vary: the grid has {size:,} points, and the limit is {MOST_POINTS:,}. Vary fewer values."
        )
    return [tuple(choice for step in steps for choice in step) for steps in product(*axes)]


def last_keys(point: Sequence[Choice]) -> tuple[str, ...]:
    """Names the keys of the last `--vary` item, which move fastest."""
    return tuple(choice.key for choice in point if choice.item == point[-1].item)


def value_text(value: Any) -> str:
    """Writes a varied value as it stands in a table."""
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _axis(item: str) -> list[tuple[Choice, ...]]:
    """Reads `KEY=A,B`, or `KEY1,KEY2=[A1,A2],[B1,B2]` for keys that move together."""
    key, equals, text = item.partition("=")
    key = key.strip()
    if not (key and equals and (values := parse_values(text))):
        raise InputError(f'--vary: "{item}" is not a key and its values. Write KEY=A,B,C, as in pooling=1,4.')
    values = list(dict(values).items())  # a value given twice is one point
    keys = [part.strip() for part in key.split(",")]
    if len(keys) == 1 or not any(isinstance(value, list) for _, value in values):  # a name may hold a comma
        return [(Choice(key, *value, item),) for value in values]
    steps = []
    for source, value in values:
        if not isinstance(value, list) or len(value) != len(keys):
            raise InputError(
                f"--vary: {key} are {len(keys)} keys that move together, and {source} is not a list of "
                f"{len(keys)} values. Write KEY1,KEY2=[A1,A2],[B1,B2]."
            )
        parts = parse_values(source.strip()[1:-1])
        steps.append(tuple(Choice(name, *part, item) for name, part in zip(keys, parts, strict=True)))
    return steps
