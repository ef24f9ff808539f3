"""Finds the assumptions in which two scenarios differ, under the keys of the spec."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from dsl import Scenario
from dsl.findings import counted
from dsl.scenario.terms import UNIT_OF_MEASURE
from dsl.schema import Schema, is_table, rule_for, spec_outline
from dsl.stored import scenario_to_dict
from dsl.units import FRACTION
from runtime.text import amount

# These change no plan. Results of the first release also lack some of them.
_ONLY_WORDS = {"name", "label", "description", "backdrop", "before_selection"}
_ROW_KEYS = ("id", "origin", "destination", "period", "from", "to")
_SAME_WITHIN = 1e-9  # relative: what is left of converting a unit


@dataclass(frozen=True)
class Difference:
    key: str  # as `--set` takes it
    a: str | None  # in words; None where the spec leaves it out
    b: str | None


def differences(a: Scenario, b: Scenario, pairs: Sequence[tuple[str, str]]) -> tuple[Difference, ...]:
    """Looks only at the modes that are paired, under their names in `b`, and at the vehicles of both."""
    first, second = scenario_to_dict(a), scenario_to_dict(b)
    first["modes"] = {new: first["modes"][old] for old, new in pairs}
    second["modes"] = {new: second["modes"][new] for _, new in pairs}
    in_use = _vehicles(a, [old for old, _ in pairs]) & _vehicles(b, [new for _, new in pairs])
    for spec in (first, second):
        spec["vehicles"] = {name: vehicle for name, vehicle in spec["vehicles"].items() if name in in_use}
    found = _differences(first, second, spec_outline(), ())
    return tuple(sorted(found, key=lambda one: one.key.startswith("solve.")))  # how it was solved comes last


def _vehicles(scenario: Scenario, modes: Sequence[str]) -> set[str]:
    used = {vehicle.name for name in modes for vehicle in scenario.modes[name].vehicles}
    return used | {scenario.fallback.vehicle.name} if scenario.fallback else used


def _differences(a: Any, b: Any, rule: Schema, path: tuple[str, ...]) -> Iterator[Difference]:
    if _same(a, b):
        return
    key = ".".join(path)
    if is_table(rule):
        if changes := _changed_rows(a or [], b or []):
            yield Difference(key, a and _table(a), b and _table(b) + f": {changes}" * bool(a))
    elif isinstance(a, dict) and isinstance(b, dict):
        for name in dict.fromkeys((*a, *b)):
            if name not in _ONLY_WORDS or "properties" not in rule:
                yield from _differences(a.get(name), b.get(name), rule_for(rule, name), (*path, name))
    else:
        rule = rule | {"maximum": 1} if key == "solve.gap" else rule  # a share, though it has no ceiling
        before, after = _text(a, rule), _text(b, rule)
        yield Difference(key, before, f"{after}, but not the same" if before == after else after)


def _same(a: Any, b: Any) -> bool:
    if isinstance(a, dict) and isinstance(b, dict):
        return a.keys() == b.keys() and all(_same(a[key], b[key]) for key in a)
    if isinstance(a, list) and isinstance(b, list):
        return len(a) == len(b) and all(map(_same, a, b))
    if isinstance(a, int | float) and isinstance(b, int | float):
        return math.isclose(a, b, rel_tol=_SAME_WITHIN)
    return bool(a == b)


def _text(value: Any, rule: Schema) -> str | None:
    """Writes a value as a spec could, but only counts shapes and rows."""
    match value:
        case None:
            return None
        case bool():
            return str(value).lower()
        case int() | float():
            unit = rule.get("x-unit")
            if unit == FRACTION and rule.get("maximum", rule.get("exclusiveMaximum")) == 1:
                return f"{100 * value:,.10g}%"
            return f"{value:,.10g}" + f" {unit}" * (unit not in (None, FRACTION, UNIT_OF_MEASURE))
        case list() if any(isinstance(item, dict | list) for item in value):
            return counted(len(value), "row" if is_table(rule) else "item")
        case list():
            return f"[{', '.join(str(_text(item, rule_for(rule, 0))) for item in value)}]"
        case dict():
            entries = (f"{name}: {_text(item, rule_for(rule, name))}" for name, item in value.items())
            return f"{{{', '.join(entries)}}}"
    return str(value)


def _table(rows: Sequence[Mapping[str, Any]]) -> str:
    kg = sum(row.get("kg_per_day", 0.0) for row in rows)
    return counted(len(rows), "row") + f", {amount(kg)} kg a day" * bool(kg)


def _changed_rows(a: Sequence[Mapping[str, Any]], b: Sequence[Mapping[str, Any]]) -> str:
    """Rows are matched by what they are about, so neither their order nor a place's name counts."""
    before, after = (
        {tuple(row.get(key) for key in _ROW_KEYS): {**row, "name": None} for row in rows} for rows in (a, b)
    )
    counts = {
        "new": len(after.keys() - before.keys()),
        "gone": len(before.keys() - after.keys()),
        "changed": sum(not _same(row, after[key]) for key, row in before.items() if key in after),
    }
    return ", ".join(f"{count:,} {word}" for word, count in counts.items() if count)
