"""Converts a spec's quantities, validates it against the schema, and takes out whatever is refused."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from jsonschema import Draft202012Validator, ValidationError

from dsl.errors import InputError
from dsl.findings import choose_from, nearest, shown
from dsl.measures import MEASURES
from dsl.scenario.terms import UNIT_OF_MEASURE
from dsl.schema import Schema, is_table, rule_for
from dsl.spec.document import SPLIT_NUMBER, KeyPath, Spec
from dsl.spec.nodes import Node
from dsl.spec.settings import refuse_mistyped_keys
from dsl.units import FRACTION, QUANTITY_PATTERN, read_quantity

_ANY_NAME = "NAME"
_CONVERTIBLE_UNITS = ("km", "kg", "h", "min")
_KINDS = {
    "string": "text",
    "number": "a number",
    "integer": "a whole number",
    "boolean": "true or false",
    "array": "a list in [ ]",
    "object": "a mapping",
}


def validate(spec: Spec) -> None:
    """Afterwards `spec.values` holds only what the schema allows, with numbers in the default units."""
    rows: dict[KeyPath, list[Any]] = {}
    spec.values = _converted(spec.values, spec.outline, (), spec, rows)
    refuse_mistyped_keys(spec)
    _refuse_stray_blocks(spec)
    # Unknown keys go first: a misspelt key also explains why the right one is missing.
    errors = Draft202012Validator(spec.outline).iter_errors(spec.values)
    for error in sorted(errors, key=lambda error: error.validator != "additionalProperties"):
        _refuse(error, spec)
    for path, table in rows.items():
        _holder(spec.values, path)[path[-1]] = table
    for path in spec.broken:
        key = next((n for n, key in enumerate(path) if isinstance(key, int)), len(path))
        with suppress(KeyError, TypeError):  # it was missing, or went with what held it
            del _holder(spec.values, path[:key])[path[key - 1]]


def _holder(values: Any, path: KeyPath) -> Any:
    for key in path[:-1]:
        values = values[key]
    return values


def _converted(value: Any, rule: Schema, path: KeyPath, spec: Spec, rows: dict[KeyPath, list[Any]]) -> Any:
    """A copy with quantities as numbers. Tables and outlines wait in `rows`: jsonschema is too slow."""
    if isinstance(value, list) and (is_table(rule) or rule.get("x-bulk")):
        rows[path] = value
        return []
    if isinstance(value, list):
        return [_converted(item, rule_for(rule, n), (*path, n), spec, rows) for n, item in enumerate(value)]
    if isinstance(value, dict):
        rules = {key: _with_unit(rule_for(rule, key), path, spec) for key in value}
        return {
            key: _converted(item, rules[key], (*path, key), spec, rows) if rules[key] else item
            for key, item in value.items()
            if item is not None or not rules[key]
        }
    try:
        return _number(value, rule) if rule else value
    except InputError as error:
        spec.refuse(path, f"is {_as_typed(value, path, spec)}, which {error}")
        return None


def _with_unit(rule: Schema, holder: KeyPath, spec: Spec) -> Schema:
    """A limit's unit is that of its measure."""
    if rule.get("x-unit") != UNIT_OF_MEASURE:
        return rule
    per = str(spec.get(*holder, "per"))
    unit = MEASURES[per].unit if per in MEASURES else spec.get(*holder[:-2], "measures", per, "unit")
    return rule | {"x-unit": unit if unit in _CONVERTIBLE_UNITS else None}


def _number(value: Any, rule: Schema) -> Any:
    types = set(rule.get("type", ["integer"]))
    words = rule.get("x-words", ())
    if (
        isinstance(value, str)
        and value not in words
        and types & {"number", "integer"}
        and "boolean" not in types
    ):
        if rule.get("x-unit"):
            value = read_quantity(value, rule["x-unit"])
        elif (match := re.match(QUANTITY_PATTERN, value)) and not match[2]:
            value = float(match[1])
        else:
            others = "".join(f", or the word {word}" for word in words)
            raise InputError(
                f"is not a number. Write digits alone, with a point for decimals and no unit{others}."
            )
    if isinstance(value, float) and not math.isfinite(value):
        raise InputError("is not a finite number. Give one, or leave the key out for no limit.")
    return int(value) if isinstance(value, float) and "integer" in types and value.is_integer() else value


def _as_typed(value: Any, path: KeyPath, spec: Spec) -> str:
    node = spec.node(*path)
    return shown(node.value if node and isinstance(node.value, str) else value)


def _refuse(error: ValidationError, spec: Spec) -> None:
    path = tuple(error.absolute_path)
    rule = spec.rule(*path)
    value: Any = error.instance
    if any(path[:length] in spec.broken for length in range(len(path) + 1)):
        return
    if error.validator == "additionalProperties":
        for key in value:
            if key not in rule["properties"] and (*path, key) not in spec.broken:
                _refuse_unknown_key(spec, path, key)
    elif error.validator == "required":
        spec.require(path, *(key for key in rule["required"] if key not in value))
    elif error.validator == "minProperties":
        spec.refuse(path, "is empty. Name at least one, indented beneath it.")
    else:
        spec.refuse(path, f"is {_as_typed(value, path, spec)}{_remedy(error, rule)}")


def _remedy(error: ValidationError, rule: Schema) -> str:
    value: Any = error.instance
    limit: Any = error.validator_value
    unit = rule.get("x-unit")
    if error.validator == "enum":
        return ". " + choose_from(str(value), [str(choice) for choice in limit if choice is not None])
    if error.validator == "type":
        kinds = [_KINDS[kind] for kind in rule["type"] if not (unit and kind == "string")]
        keys = f" with keys such as {', '.join(list(rule['properties'])[:3])}" if "properties" in rule else ""
        return f". Write {' or '.join(kinds)}{keys}."
    if error.validator == "minLength":
        return ". Give a file's path."
    bound = f"{limit:,.15g}" + (f" {unit}" if unit not in (None, FRACTION, UNIT_OF_MEASURE) else "")
    if error.validator == "minimum":
        return ". Make it more than 0." if value <= 0 < limit < 0.1 else f". Make it at least {bound}."
    percent = f' Did you mean "{value:g}%"?' if unit == FRACTION and 1 < value <= 100 else ""
    return f". Make it {'at most' if error.validator == 'maximum' else 'less than'} {bound}.{percent}"


def _refuse_unknown_key(spec: Spec, path: KeyPath, key: str) -> None:
    """Tells a misspelt key from one that is indented under the wrong block."""
    rule = spec.rule(*path)
    near = nearest(key, rule["properties"])
    home = _home(key, path, spec.outline)
    if home is None and near is None:
        home = _home_of_entry(spec, (*path, key))
    if home is not None:
        remedy = _move_to(home, spec.node(*path, key))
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


def _refuse_stray_blocks(spec: Spec) -> None:
    """Where names are free, a block that slipped in would pass for a mode with all its keys wrong."""
    for path, value, rule in _named_entries(spec.values, spec.outline, ()):
        fits = isinstance(value, dict) and value.keys() & set(rule["required"])
        home = None if fits else _home(str(path[-1]), path[:-1], spec.outline)
        if home is not None and path not in spec.broken:
            remedy = _move_to(home, spec.node(*path))
            spec.refuse(path, f"has none of the keys {', '.join(rule['required'])}. {remedy}")


def _excuse_absence(spec: Spec, path: KeyPath) -> None:
    value = spec.get(*path[:-1])
    if value is None or (isinstance(value, dict) and path[-1] not in value):
        spec.broken.add(path)


def _move_to(home: tuple[str, ...], node: Node | None) -> str:
    place = f"under {'.'.join(home)}" if home else "at the top level"
    return f"It belongs {place}{'' if node and not node.origin.is_file else ': check the indentation'}."


def _home(key: str, path: KeyPath, outline: Schema) -> tuple[str, ...] | None:
    """Finds the block closest to `path` that has this key."""

    def steps(home: tuple[str, ...]) -> int:
        same = [name in (other, _ANY_NAME) for name, other in zip(home, path, strict=False)]
        return len(home) + len(path) - 2 * [*same, False].index(False)

    return min(
        (home for home, rule in _blocks(outline, ()) if key in rule["properties"]), key=steps, default=None
    )


def _home_of_entry(spec: Spec, path: KeyPath) -> tuple[str, ...] | None:
    """Finds where a block with a name of its own belongs, such as a vehicle, going by the keys within it."""
    node = spec.node(*path)
    keys = node.value.keys() if node and isinstance(node.value, dict) else set()
    named = ((home, rule) for home, rule in _blocks(spec.outline, ()) if home[-1:] == (_ANY_NAME,))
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
