"""The kinds of rule that the spec's schema is made of."""

from collections.abc import Iterable
from typing import Any

from dsl.limits import LARGEST_NUMBER
from dsl.units import FRACTION, QUANTITY_PATTERN

Schema = dict[str, Any]


def block(about: str, needs: Iterable[str] = (), /, **keys: Schema) -> Schema:
    rules = {"type": ["object"], "properties": keys, "required": list(needs), "additionalProperties": False}
    return {"description": about, **rules}


def named(description: str, entry: Schema) -> Schema:
    return {"description": description, "type": ["object"], "additionalProperties": entry}


def text(description: str) -> Schema:
    return {"description": description, "type": ["string"]}


def path(description: str) -> Schema:
    return text(description) | {"x-path": True, "minLength": 1}


def flag(description: str, default: bool) -> Schema:
    return {"description": description, "type": ["boolean"], "default": default}


def choice(description: str, choices: Iterable[str], default: str | None = None) -> Schema:
    return text(description) | {"enum": list(choices)} | ({"default": default} if default else {})


def number(description: str, **rules: float) -> Schema:
    return {"description": description, "type": ["number"], "minimum": 0, "maximum": LARGEST_NUMBER, **rules}


def whole(description: str, **rules: float) -> Schema:
    return number(description, **{"minimum": 1, **rules}) | {"type": ["integer"]}


def quantity(description: str, unit: str, **rules: float) -> Schema:
    with_unit = {"type": ["number", "string"], "pattern": QUANTITY_PATTERN, "x-unit": unit}
    return number(description, **rules) | with_unit


def fraction(description: str, **rules: float) -> Schema:
    return quantity(description, FRACTION, **rules)


def optional(schema: Schema) -> Schema:
    loose = {
        keyword: rule for keyword, rule in schema.items() if keyword not in ("required", "minProperties")
    }
    if "properties" in schema:
        loose["properties"] = {key: _removable(entry) for key, entry in schema["properties"].items()}
    elif isinstance(schema.get("additionalProperties"), dict):
        loose["additionalProperties"] = _removable(schema["additionalProperties"])
    return loose


def _removable(schema: Schema) -> Schema:
    nulls: dict[str, list[str | None]] = {"type": ["null"], "enum": [None]}
    return optional(schema) | {word: schema[word] + null for word, null in nulls.items() if word in schema}


def requirements(schema: Schema) -> Schema:
    """Only what `optional` leaves out."""
    rules = {word: schema[word] for word in ("required", "minProperties") if schema.get(word)}
    keys = {key: requirements(entry) for key, entry in schema.get("properties", {}).items()}
    entries = schema.get("additionalProperties")
    nested = {
        "properties": {key: entry for key, entry in keys.items() if entry},
        "additionalProperties": isinstance(entries, dict) and requirements(entries),
    }
    return rules | {word: rule for word, rule in nested.items() if rule}


def rule_for(schema: Schema, key: str | int) -> Schema:
    """The rule for an entry of a mapping or a list; empty where the schema has none."""
    if isinstance(key, int):
        return schema.get("items", {})
    return schema.get("properties", {}).get(key) or schema.get("additionalProperties") or {}


def is_table(schema: Schema) -> bool:
    return "file" in schema.get("properties", ())
