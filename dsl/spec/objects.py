"""A spec, or a setting, that is given as Python objects. It becomes the tree that YAML would have given."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from numbers import Integral, Real
from pathlib import Path

from dsl.errors import InputError
from dsl.limits import YAML_DEPTH
from dsl.spec.nodes import Node, Origin
from dsl.tables.frames import copy_frame, is_dataframe


@dataclass(frozen=True)
class Assignment:
    """A setting whose value needs no parsing. Errors call it by the label of its value's origin."""

    key: str
    value: Node


class FlagSetting(str):
    """`KEY=VALUE` text that stands for another flag than `--set`. Its errors quote what was `typed`."""

    typed: str

    @classmethod
    def of(cls, key: str, value: object, typed: str) -> "FlagSetting":
        setting = cls(f"{key}={value}")
        setting.typed = typed
        return setting


Setting = str | Assignment  # text is KEY=VALUE, as `--set` takes it


def as_node(value: object, label: str) -> Node:
    """Copies the value, so that later changes to it do not count. Paths start from the working folder."""
    return _node(value, Origin(label, Path.cwd(), is_file=False), ())


def _node(value: object, origin: Origin, path: tuple[str, ...]) -> Node:
    place = f"{origin.label}: {'.'.join(path)}" if path else origin.label
    if len(path) > YAML_DEPTH:
        raise InputError(f"{origin.label}: {path[0]} holds itself, or is nested too deeply. Flatten it.")
    if is_dataframe(value):
        frame = copy_frame(value, place)
        return Node(frame, origin, text=str(frame))
    if type(value).__module__ == "numpy" and hasattr(value, "tolist"):
        value = value.tolist()
    match value:
        case None:
            return Node(None, origin, text="null")
        case Mapping():
            return Node(
                {str(key): _node(item, origin, (*path, str(key))) for key, item in value.items()}, origin
            )
        case list() | tuple() | range():
            return Node([_node(item, origin, (*path, str(n))) for n, item in enumerate(value)], origin)
        case bool():
            return Node(value, origin, text=str(value).lower())
        case Integral():
            return Node(int(value), origin, text=str(value))
        case Real() | Decimal():
            return Node(float(value), origin, text=repr(float(value)))
        case str() | os.PathLike():
            text = os.fsdecode(value) if isinstance(value, os.PathLike) else str(value)
            return Node(text, origin, text=text)
    raise InputError(
        f"{place} is of type {type(value).__name__}. "
        "Give a number, text, a list or a mapping; for a table, a path or a pandas DataFrame."
    )
