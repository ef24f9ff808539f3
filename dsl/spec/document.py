"""A merged spec as plain values, which still knows where each one was written."""

from dataclasses import dataclass, field
from functools import reduce
from itertools import islice
from typing import Any

from dsl.errors import InputError
from dsl.findings import Findings, nearest, shown
from dsl.schema import Schema, is_table, rule_for, spec_outline
from dsl.spec.layers import named_path
from dsl.spec.nodes import Node
from dsl.tables.frames import Frame

KeyPath = tuple[str | int, ...]
SPLIT_NUMBER = "In { }, a comma ends a value: write numbers with a decimal point and no separators."
_MOST_RIVALS = 50


@dataclass
class Spec:
    values: dict[str, Any]
    findings: Findings
    root: Node | None = None  # None for a stored scenario, which has no lines
    broken: set[KeyPath] = field(default_factory=set)
    outline: Schema = field(default_factory=spec_outline)

    def rule(self, *path: str | int) -> Schema:
        return reduce(rule_for, path, self.outline)

    def get(self, *path: str | int) -> Any:
        """Gives the value at the path, or else the key's default, or else None."""
        value: Any = self.values
        for key in path:
            value = value.get(key) if isinstance(value, dict) else None
        return self.rule(*path).get("default") if value is None else value

    def node(self, *path: str | int) -> Node | None:
        """Finds the node at the path, or at as much of it as was written."""
        node = self.root
        for key in path:
            if node and isinstance(node.value, dict):
                node = node.value.get(key, node)
            elif node and isinstance(node.value, list) and isinstance(key, int):
                node = node.value[key]
        return node

    def place(self, *path: str | int, line_of: KeyPath = ()) -> str:
        """Names the place, as in `city.yaml:18: modes.H&S-C.hubs`."""
        node = self.node(*(line_of or path))
        name = (
            "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in path)[1:] or "the spec"
        )
        return f"{node.place}: {name}" if node else name

    def refuse(self, path: KeyPath, problem: str) -> None:
        self.broken.add(path)
        self.findings.errors.append(f"{self.place(*path)} {problem}")

    def require(self, path: KeyPath, *keys: str) -> None:
        """Refuses the block at `path` for each key that it lacks, unless an earlier error explains that."""
        for key in keys:
            if (*path, key) not in self.broken and key not in (self.get(*path) or {}):
                self.broken.add((*path, key))
                about = self.rule(*path, key)["description"].replace("`", "")
                remedy = "Write version: 1." if key == "version" else f"Add it. {about}"
                self.findings.errors.append(f'{self.place(*path)} lacks the key "{key}". {remedy}')

    def warn(self, path: KeyPath, problem: str) -> None:
        self.findings.warnings.append(f"{self.place(*path)} {problem}")

    def intact(self, *path: str | int) -> bool:
        """Tells whether nothing at, above or below the path was refused, so that no check echoes an error."""
        return not any(path[: len(other)] == other[: len(path)] for other in self.broken)


def plain_values(node: Node, rule: Schema, findings: Findings) -> Any:
    """Drops nulls, resolves paths, and keeps as text whatever the schema wants as text."""
    if isinstance(node.value, Frame):
        if not is_table(rule):
            raise InputError(
                f"{node.place}: a DataFrame stands where the spec takes no table. "
                "Give it as the points, sites, demand, orders or distances."
            )
        return node.value
    if isinstance(node.value, list):
        if is_table(rule):
            return [_row(row, findings) for row in node.value]
        return (
            [plain_values(item, rule_for(rule, 0), findings) for item in node.value]
            if "items" in rule
            else []
        )
    if isinstance(node.value, dict):
        return _entries(node.value, rule, findings) if "object" in rule.get("type", ()) else {}
    if rule.get("x-path") and node.text:
        return str(named_path(node))
    return node.text if rule.get("type") == ["string"] else node.value


def _entries(entries: dict[str, Node], rule: Schema, findings: Findings) -> dict[str, Any]:
    values = {}
    for key, node in entries.items():
        inner = rule_for(rule, key)
        if isinstance(node.value, Frame) and (not inner or (key == "file" and is_table(rule))):
            values[key] = node.value
        elif node.value is not None or not inner:  # an unknown key stays, to be refused
            values[key] = plain_values(node, inner, findings)
        elif not node.removes and "properties" not in rule:
            near = nearest(key, (other for other in islice(entries, _MOST_RIVALS) if other != key))
            findings.warnings.append(
                f"{node.place}: {shown(key)} has no value and removes nothing, so it is ignored. "
                + (f"Did you mean {shown(near)}?" if near else "Give it a value, or delete it.")
            )
    return values


def _row(row: Node, findings: Findings) -> Any:
    """Cells stay as they were typed, as in a CSV file, so that an id such as 007 is not changed."""
    if not isinstance(row.value, dict):
        return [] if isinstance(row.value, list) else row.value
    for name, cell in row.value.items():
        if name[:1].isdigit() and cell.value is None and not cell.text:  # what is left of {kg: 1,234}
            findings.errors.append(f"{cell.place}: {shown(name)} has no value. {SPLIT_NUMBER}")
    return {name: _cell(cell) for name, cell in row.value.items()}


def _cell(cell: Node) -> Any:
    if isinstance(cell.value, dict | list):
        return []  # enough to be refused, without expanding its aliases
    return None if cell.value is None else cell.text
