"""Works out which key a setting meant, where a name in it is misspelt or left out."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from dsl.findings import nearest, shown
from dsl.schema import Schema, rule_for
from dsl.spec.nodes import Node

_MOST_SUGGESTED = 3


class _Reading(NamedTuple):
    """A key that the typed names may stand for. The likelier of two sorts first."""

    misspelt: int  # how many of the names
    absent: bool  # the spec gives it no value
    path: tuple[str, ...]


def meant_keys(typed: Sequence[str], root: Node, outline: Schema, without: Node | None = None) -> list[str]:
    """Gives the likeliest keys that hold the typed names in order. `without` is what the slip added."""
    found = sorted(set(_readings(tuple(typed), root, outline, without)))
    best = [one.path for one in found if one[:2] == found[0][:2]]
    return [".".join(path) for path in sorted(best, key=len)[:_MOST_SUGGESTED]]


def did_you_mean(keys: Sequence[str]) -> str:
    return f"Did you mean {' or '.join(map(shown, keys))}?"


def _readings(
    typed: tuple[str, ...], node: Node | None, rule: Schema, without: Node | None
) -> Iterator[_Reading]:
    if not typed:
        yield _Reading(0, node is None or node.value is None, ())
        return
    written = node.value if node and isinstance(node.value, dict) else {}
    written = {name: child for name, child in written.items() if child is not without}
    has_own_names = "properties" not in rule
    names = [name for name in (written if has_own_names else rule["properties"]) if rule_for(rule, name)]
    near = typed[0] if typed[0] in names else nearest(typed[0], names)
    for name in names:
        ways = [(typed, 0, "*" if has_own_names else name)]  # the name was left out
        if name == near:
            ways.append((typed[1:], name != typed[0], name))
        elif has_own_names and typed[0] == "*":
            ways.append((typed[1:], 0, "*"))
        for rest, slips, step in ways:
            for below in _readings(rest, written.get(name), rule_for(rule, name), without):
                # A * reaches only keys that have a value, so a new one needs a name.
                first = name if below.absent else step
                yield _Reading(below.misspelt + slips, below.absent, (first, *below.path))
