"""Tells a misspelt key from one that is indented under the wrong block."""

from collections.abc import Iterator
from typing import Any

from dsl.findings import choose_from, nearest, shown
from dsl.schema import Schema, is_table, rule_for
from dsl.spec.document import SPLIT_NUMBER, KeyPath, Spec

_ANY_NAME = "NAME"


def refuse_unknown_key(spec: Spec, path: KeyPath, key: str) -> None:
    outline, rule = spec.outline, spec.rule(*path)
    near = nearest(key, rule["properties"])
    home = _home(key, path, outline)
    if home is None and near is None:
        home = _home_of_entry(spec, (*path, key), outline)
    if home is not None:
        remedy = _move_to(home)
        own_names = (path[n] if name == _ANY_NAME and n < len(path) else name for n, name in enumerate(home))
        _excuse_absence(spec, (*own_names, key))
    elif ":" in key or "：" in key:
        remedy = "Put a plain colon and a space between a key and its value."
    elif key[:1].isdigit():
        remedy = SPLIT_NUMBER
    else:
        remedy = choose_from(key, rule["properties"])
        _excuse_absence(spec, (*path, near or key))
    spec.broken.add((*path, key))
    spec.findings.errors.append(
        f"{spec.place(*path, line_of=(*path, key))} has no key {shown(key)}. {remedy}"
    )


def refuse_stray_blocks(spec: Spec) -> None:
    """Where names are free, a block that slipped in would pass for a mode with all its keys wrong."""
    for path, value, rule in _named_entries(spec.values, spec.outline, ()):
        fits = isinstance(value, dict) and value.keys() & set(rule["required"])
        home = None if fits else _home(str(path[-1]), path[:-1], spec.outline)
        if home is not None:
            spec.refuse(path, f"has none of the keys {', '.join(rule['required'])}. {_move_to(home)}")


def _excuse_absence(spec: Spec, path: KeyPath) -> None:
    value = spec.get(*path[:-1])
    if value is None or (isinstance(value, dict) and path[-1] not in value):
        spec.broken.add(path)


def _move_to(home: tuple[str, ...]) -> str:
    return f"It belongs {'under ' + '.'.join(home) if home else 'at the top level'}: check the indentation."


def _home(key: str, path: KeyPath, outline: Schema) -> tuple[str, ...] | None:
    """The block closest to `path` that has this key."""

    def steps(home: tuple[str, ...]) -> int:
        same = [name in (other, _ANY_NAME) for name, other in zip(home, path, strict=False)]
        return len(home) + len(path) - 2 * [*same, False].index(False)

    return min(
        (home for home, rule in _blocks(outline, ()) if key in rule["properties"]), key=steps, default=None
    )


def _home_of_entry(spec: Spec, path: KeyPath, outline: Schema) -> tuple[str, ...] | None:
    """Where a block with a name of its own belongs, such as a vehicle, going by the keys within it."""
    node = spec.node(*path)
    keys = node.value.keys() if node and isinstance(node.value, dict) else set()
    named = ((home, rule) for home, rule in _blocks(outline, ()) if home[-1:] == (_ANY_NAME,))
    return next((home[:-1] for home, rule in named if keys >= set(rule["required"])), None)


def _blocks(rule: Schema, path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Schema]]:
    if "properties" in rule:
        yield path, rule
        for key, inner in rule["properties"].items():
            yield from _blocks(inner, (*path, key))
    elif rule.get("additionalProperties"):
        yield from _blocks(rule["additionalProperties"], (*path, _ANY_NAME))


def _named_entries(values: Any, rule: Schema, path: KeyPath) -> Iterator[tuple[KeyPath, Any, Schema]]:
    if isinstance(values, dict) and not is_table(rule):
        for key, value in values.items():
            inner = rule_for(rule, key)
            if "properties" not in rule and inner.get("required"):
                yield (*path, key), value, inner
            if inner:
                yield from _named_entries(value, inner, (*path, key))
