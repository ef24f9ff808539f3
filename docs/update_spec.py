"""Rewrites the tables of `spec.md` from the keys' declarations: `python -m docs.update_spec`.

A table stands between `<!-- generated: WHAT -->` and `<!-- end -->`. WHAT is a block's path, or in `_OTHERS`.
"""

import re
from collections.abc import Collection, Iterable, Iterator
from functools import reduce
from pathlib import Path

from dsl.keys import Schema
from dsl.keys.kinds import table
from dsl.measures import MEASURES
from dsl.queueing import QUEUE, QUEUE_MODELS
from dsl.schema import is_table, rule_for, spec_outline

PAGE = Path(__file__).with_name("spec.md")
_SECTION = re.compile(r"(<!-- generated: (.+?) -->\n).*?(<!-- end -->)", re.DOTALL)
_TOP = "the top level"
_KEY_COLUMNS = ("Key", "Meaning", "Default")

Row = tuple[str, ...]


def updated(page: str) -> str:
    sections = [match[2] for match in _SECTION.finditer(page)]
    return _SECTION.sub(lambda match: match[1] + _table(match[2], sections) + match[3], page)


def _table(section: str, sections: Collection[str]) -> str:
    if section in _OTHERS:
        head, *rows = _OTHERS[section]()
    else:
        path = [] if section == _TOP else section.split(".")
        head, rows = _KEY_COLUMNS, list(_keys(reduce(rule_for, path, spec_outline()), path, sections))
    return "".join(f"| {' | '.join(row)} |\n" for row in (head, ("---",) * len(head), *rows))


def _keys(block: Schema, path: list[str], sections: Collection[str]) -> Iterator[Row]:
    """A block's keys, and those of each block within it that has no section of its own."""
    common = table("").schema()["properties"] if path and is_table(block) else ()
    for name, rule in block.get("properties", {}).items():
        if name in common:
            continue
        yield f"`{name}`", _meaning(rule), "required" if name in block["required"] else _default(rule)
        entry = rule.get("additionalProperties")
        inner, steps = (entry, [name, "NAME"]) if entry else (rule, [name])
        if ".".join([*path, *steps]) not in sections:
            for key, *rest in _keys(inner, [*path, *steps], sections):
                yield f"`{'.'.join(steps)}.{key[1:]}", *rest


def _meaning(rule: Schema) -> str:
    choices = rule.get("enum", ())
    lead = "One of" if len(choices) > 1 else "Write"
    return rule["description"] + (f" {lead} {_quoted(choices)}." if choices else "")


def _default(rule: Schema) -> str:
    match rule.get("default"):
        case None:
            return rule.get("x-absent", "")
        case bool(value):
            return f"`{str(value).lower()}`"
        case str(value):
            return f"`{value}`"
    return f"{rule['default']:g} {rule.get('x-unit', '')}".removesuffix("fraction").strip()


def _quoted(words: Iterable[object]) -> str:
    return ", ".join(f"`{word}`" for word in words)


def _table_keys() -> list[Row]:
    return [_KEY_COLUMNS, *_keys(table("").schema(), [], ())]


def _measures() -> list[Row]:
    return [
        ("Measure", "Meaning"),
        *((f"`{name}`", each.description or "") for name, each in MEASURES.items()),
    ]


def _queueing_models() -> Iterator[Row]:
    yield "`model`", "Takes", "`max_level`", "Cannot go with"
    for name, model in QUEUE_MODELS.items():
        queue = QUEUE.build(name, {})
        allows = {"hubs.aprons": queue.term.has_overflow, "drain_to_charge": queue.term.waits}
        highest = f"{queue.max_level:g}" + ("; below 1" if queue.term.has_pole else "")
        yield f"`{name}`", _quoted(model.takes), highest, _quoted(key for key in allows if not allows[key])


_OTHERS = {"any table": _table_keys, "measures": _measures, "queueing models": _queueing_models}

if __name__ == "__main__":
    PAGE.write_text(updated(PAGE.read_text(encoding="utf-8")), encoding="utf-8", newline="\n")
