"""Converts a spec's quantities, validates it against the schema, and takes out whatever is refused."""

import math
import re
from contextlib import suppress
from functools import cache
from typing import Any

from jsonschema import Draft202012Validator, ValidationError

from dsl.errors import InputError
from dsl.findings import choose_from, shown
from dsl.schema import spec_outline, spec_schema
from dsl.schema.rules import Schema, is_table, rule_for
from dsl.spec.document import KeyPath, Spec
from dsl.spec.misplaced import refuse_stray_blocks, refuse_unknown_key
from dsl.units import FRACTION, QUANTITY_PATTERN, read_quantity

_MEASURE_UNITS = {"loaded_km": "km", "empty_km": "km", "vehicle_km": "km", "kg": "kg"}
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
    outline = spec_outline()
    rows: dict[KeyPath, list[Any]] = {}
    spec.values = _converted(spec.values, outline, (), spec, rows)
    refuse_stray_blocks(spec, outline)
    # Unknown keys go first: a misspelt key also explains why the right one is missing.
    errors = sorted(
        _validator().iter_errors(spec.values), key=lambda e: e.validator != "additionalProperties"
    )
    for error in errors:
        _refuse(error, outline, spec)
    for path, table in rows.items():
        _holder(spec.values, path)[path[-1]] = table
    for path in spec.broken:
        key = next((n for n, key in enumerate(path) if isinstance(key, int)), len(path))
        with suppress(KeyError, TypeError):  # it was missing, or went with what held it
            del _holder(spec.values, path[:key])[path[key - 1]]


@cache
def _validator() -> Draft202012Validator:
    return Draft202012Validator(spec_schema())


def _holder(values: Any, path: KeyPath) -> Any:
    for key in path[:-1]:
        values = values[key]
    return values


def _converted(value: Any, rule: Schema, path: KeyPath, spec: Spec, rows: dict[KeyPath, list[Any]]) -> Any:
    """A copy with quantities as numbers. Inline tables wait in `rows`: jsonschema is too slow for them."""
    if isinstance(value, list) and is_table(rule):
        rows[path] = value
        return []
    if isinstance(value, list):
        return [_converted(item, rule_for(rule, n), (*path, n), spec, rows) for n, item in enumerate(value)]
    if isinstance(value, dict):
        rules = {key: _with_unit(rule_for(rule, key), value) for key in value}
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


def _with_unit(rule: Schema, siblings: dict[str, Any]) -> Schema:
    """A limit's unit is that of its measure."""
    if rule.get("x-unit") != "per":
        return rule
    return rule | {"x-unit": _MEASURE_UNITS.get(str(siblings.get("per")))}


def _number(value: Any, rule: Schema) -> Any:
    types = set(rule.get("type", ["integer"]))
    if isinstance(value, str) and types & {"number", "integer"} and "boolean" not in types:
        if rule.get("x-unit"):
            value = read_quantity(value, rule["x-unit"])
        elif (match := re.match(QUANTITY_PATTERN, value)) and not match[2]:
            value = float(match[1])
        else:
            raise InputError("is not a number. Write digits alone, with a point for decimals and no unit.")
    if isinstance(value, float) and not math.isfinite(value):
        raise InputError("is not a finite number. Give one, or leave the key out for no limit.")
    return int(value) if isinstance(value, float) and "integer" in types and value.is_integer() else value


def _as_typed(value: Any, path: KeyPath, spec: Spec) -> str:
    node = spec.node(*path)
    return shown(node.value if node and isinstance(node.value, str) else value)


def _refuse(error: ValidationError, outline: Schema, spec: Spec) -> None:
    path, rule = tuple(error.absolute_path), outline
    value: Any = error.instance
    for key in path:
        rule = rule_for(rule, key)
    if any(path[:length] in spec.broken for length in range(len(path) + 1)):
        return
    if error.validator == "additionalProperties":
        for key in (key for key in value if key not in rule["properties"]):
            refuse_unknown_key(spec, outline, path, key, rule)
    elif error.validator == "required":
        for key in (key for key in rule["required"] if key not in value and (*path, key) not in spec.broken):
            spec.broken.add((*path, key))
            about = (
                "Write version: 1." if key == "version" else f"Add it. {rule_for(rule, key)['description']}"
            )
            spec.findings.errors.append(f'{spec.place(*path)} lacks the key "{key}". {about}')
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
    bound = f"{limit:,.15g}" + (f" {unit}" if unit not in (None, FRACTION, "per") else "")
    if error.validator == "minimum":
        return ". Make it more than 0." if value <= 0 < limit < 0.1 else f". Make it at least {bound}."
    percent = f' Did you mean "{value:g}%"?' if unit == FRACTION and 1 < value <= 100 else ""
    return f". Make it {'at most' if error.validator == 'maximum' else 'less than'} {bound}.{percent}"
