"""Writes a sweep's mapping as `--vary` items, so that a function and a command share their saved points."""

import json
import re
from collections.abc import Collection, Mapping
from typing import Any

from dsl import InputError
from dsl.spec import parse_values
from dsl.spec.nodes import Node
from dsl.spec.objects import as_node
from dsl.tables.frames import Frame
from runtime.api.arguments import described, is_list


def vary_items(vary: Mapping[Any, Collection[Any]] | Collection[str]) -> list[str]:
    if not vary:
        raise InputError('vary is empty. Give a key and its values, such as {"pooling": [1, 4, 12]}.')
    if not isinstance(vary, Mapping):
        return list(vary)
    return [_item(key, values) for key, values in vary.items()]


def _item(key: object, values: Any) -> str:
    place = f"vary[{key!r}]"
    if not (is_list(values) and len(values)):
        raise InputError(f"{place} is {described(values)}. Give a list of values, such as [1, 4, 12].")
    steps = [as_node(value, place) for value in values]
    if isinstance(key, tuple):
        if not all(isinstance(step.value, list) and len(step.value) == len(key) for step in steps):
            raise InputError(
                f"{place} moves keys together. Give each step as a tuple, with a value for each key."
            )
        steps = steps if len(key) > 1 else [step.value[0] for step in steps]
        key = ",".join(map(str, key))
    return f"{key}={','.join(map(_as_yaml, steps))}"


def _as_yaml(node: Node) -> str:
    match node.value:
        case Frame():
            raise InputError(
                f"{node.place} holds a DataFrame, which cannot name a point of a sweep. "
                "Save each table as a file and vary the paths, or call `solve` for each."
            )
        case list():
            return f"[{','.join(map(_as_yaml, node.value))}]"
        case dict():
            entries = (f"{_text(key)}: {_as_yaml(item)}" for key, item in node.value.items())
            return f"{{{', '.join(entries)}}}"
        case str():
            return _text(node.value)
    return node.text


def _text(text: str) -> str:
    """Quotes only what YAML would otherwise read as something else."""
    is_plain = re.fullmatch(r"\w[\w ./%-]*", text) and parse_values(text)[0][1] == text
    return text if is_plain else json.dumps(text, ensure_ascii=False)
