"""YAML, by the 1.2 core rules, as a tree that remembers where each value stood and how it was typed."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, cast

import yaml

from dsl.errors import InputError
from dsl.findings import Findings, shown
from dsl.limits import YAML_DEPTH, YAML_VALUES

_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_TOO_DEEP = f"nesting is past the limit of {YAML_DEPTH} levels. Flatten it."
_CORE_TAG = "tag:yaml.org,2002:"
_CORE_RULES: tuple[tuple[str, Callable[[str], Any]], ...] = (
    (r"|~|null|Null|NULL", lambda _: None),
    (r"true|True|TRUE|false|False|FALSE", lambda text: text.lower() == "true"),
    (r"[-+]?[0-9]{1,100}", int),
    (r"0o[0-7]{1,100}|0x[0-9a-fA-F]{1,100}", lambda text: int(text, 0)),
    (r"[-+]?(?:\.[0-9]+|[0-9]+(?:\.[0-9]*)?)(?:[eE][-+]?[0-9]+)?", float),
    (r"[-+]?\.(?:inf|Inf|INF)|\.(?:nan|NaN|NAN)", lambda text: float(text.replace(".", ""))),
)
_CORE_SCALAR = re.compile("|".join(f"({pattern})" for pattern, _ in _CORE_RULES))


@dataclass(frozen=True)
class Origin:
    """A file, or an item on the command line. Paths in it start from `folder`."""

    label: str
    folder: Path
    is_file: bool = True
    key: tuple[str, ...] = ()  # the names in a setting's key, as typed

    def at(self, line: int) -> str:
        return f"{self.label}:{line}" if self.is_file else self.label


@dataclass(slots=True)
class Node:
    value: Any  # a scalar, a list of nodes, or a mapping from text to nodes
    origin: Origin
    line: int = 1  # in a mapping, the line of its key
    text: str = ""  # a scalar as it was typed
    removes: bool = False  # a null that took away a value beneath it
    replaces: Node | None = None  # what stood here in a spec that is extended, or before a --set

    @property
    def place(self) -> str:
        return self.origin.at(self.line)

    def plain(self) -> Any:
        if isinstance(self.value, dict):
            return {key: node.plain() for key, node in self.value.items()}
        return [node.plain() for node in self.value] if isinstance(self.value, list) else self.value


def read_yaml(text: str, origin: Origin, findings: Findings) -> Node:
    """Faults that leave the rest readable, such as a repeated key, go to `findings`."""
    try:
        return _Composer(yaml.parse(text, _Loader), origin, findings).document()
    except yaml.MarkedYAMLError as error:
        raise InputError(_syntax_problem(error, text, origin)) from error
    except (yaml.YAMLError, UnicodeError) as error:
        control = re.search(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff]", text)
        line = text.count("\n", 0, control.start()) + 1 if control else 1
        what = f"U+{ord(control.group()):04X}" if control else "a character"
        raise InputError(f"{origin.at(line)}: YAML does not allow {what} here. Remove it.") from error


def item_sources(text: str) -> list[str]:
    """Gives the items of a list that `read_yaml` has accepted, each as it was typed."""
    items = cast(yaml.SequenceNode, yaml.compose(text, yaml.BaseLoader)).value
    return [text[item.start_mark.index : item.end_mark.index] for item in items]


def _syntax_problem(error: yaml.MarkedYAMLError, text: str, origin: Origin) -> str:
    marks = [mark.line for mark in (error.problem_mark, error.context_mark) if mark] or [0]
    if "nesting depth" in (error.problem or ""):  # the parser looks ahead, and can reach its own limit first
        return f"{origin.at(marks[0] + 1)}: {_TOO_DEEP}"
    lines = text.splitlines()
    source = "".join(lines[marks[0] : marks[0] + 1])
    remedy = "Check the indentation, brackets and quotes; put text with : # * & or % at its start in quotes."
    if re.match(r" *\t", source):
        remedy = "Indent with spaces, not tabs."
    elif re.search("anchor|alias", error.context or "") and re.search(r"[&*][\w-]*[^\x00-\x7f]", source):
        remedy = "Name an anchor and its aliases with only A to Z, digits, - and _, as in &drone and *drone."
    elif '"' in source and "\\" in source:
        remedy = "Write a path with / or in single quotes."
    elif re.search("[：，“”\u00a0\u3000]", "".join(lines[max(0, marks[0] - 1) : marks[0] + 1])):
        remedy = "Use plain spaces, colons, commas and quotes, not full-width or typographic ones."
    start = f", in what starts on line {marks[-1] + 1}" if origin.is_file and marks[-1] != marks[0] else ""
    near = f" at {shown(source.strip())}" if source.strip() else ""
    return f"{origin.at(marks[0] + 1)}: not valid YAML{near} ({error.problem}{start}). {remedy}"


class _Composer:
    """Builds nodes from parser events, and counts what the aliases would expand to as it goes."""

    def __init__(self, events: Iterator[Any], origin: Origin, findings: Findings) -> None:
        self.events, self.origin, self.findings = events, origin, findings
        self.anchors: dict[str, tuple[Node, int, int]] = {}  # the node, its size and its height
        self.size = self.deepest = 0

    def document(self) -> Node:
        starts = (event for event in self.events if isinstance(event, yaml.DocumentStartEvent))
        documents = (self._node(next(self.events), 0) for _ in starts)
        filled = (node for node in documents if node.value is not None or node.text)
        first = next(filled, Node(None, self.origin))
        if second := next(filled, None):
            raise InputError(f"{second.place}: a second YAML document starts here. Remove the --- above it.")
        return first

    def _node(self, event: Any, depth: int) -> Node:
        line = event.start_mark.line + 1
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise InputError(
                    f"{self.origin.at(line)}: *{event.anchor} has no finished &{event.anchor} above it. "
                    "Define it first, or put the text in quotes."
                )
            node, size, height = self.anchors[event.anchor]
            self._count(size, depth + height, line)
            return replace(node, line=line)
        size, deepest, self.deepest = self.size, self.deepest, depth
        self._count(1, depth, line)
        node = self._content(event, depth, line)
        if event.anchor:
            self.anchors[event.anchor] = node, self.size - size, self.deepest - depth
        self.deepest = max(self.deepest, deepest)
        return node

    def _count(self, size: int, depth: int, line: int) -> None:
        self.size, self.deepest = self.size + size, max(self.deepest, depth)
        if depth > YAML_DEPTH:
            raise InputError(f"{self.origin.at(line)}: {_TOO_DEEP}")
        if self.size > YAML_VALUES:
            raise InputError(
                f"{self.origin.at(line)}: with its aliases expanded, this is past the limit of "
                f"{YAML_VALUES:,} values. Use fewer aliases, and move long tables into CSV files."
            )

    def _content(self, event: Any, depth: int, line: int) -> Node:
        tag = (event.tag or "").replace(_CORE_TAG, "!!")
        if tag not in ("", "!", "!!str", "!!int", "!!float", "!!bool", "!!null", "!!map", "!!seq"):
            raise InputError(f"{self.origin.at(line)}: the tag {shown(tag)} is not supported. Remove it.")
        if isinstance(event, yaml.ScalarEvent):
            is_text = tag in ("!", "!!str") or (event.style and not tag)
            match = None if is_text else _CORE_SCALAR.fullmatch(event.value)
            value = (
                _CORE_RULES[match.lastindex - 1][1](event.value) if match and match.lastindex else event.value
            )
            return Node(value, self.origin, line, event.value)
        children = []
        while not isinstance(inner := next(self.events), yaml.CollectionEndEvent):
            children.append(self._node(inner, depth + 1))
        is_list = isinstance(event, yaml.SequenceStartEvent)
        return Node(children if is_list else self._mapping(children), self.origin, line)

    def _mapping(self, children: list[Node]) -> dict[str, Node]:
        entries: dict[str, Node] = {}
        merged: dict[str, Node] = {}
        for key, node in zip(children[::2], children[1::2], strict=True):
            sources = node.value if isinstance(node.value, list) else [node]
            if isinstance(key.value, dict | list):
                self.findings.errors.append(
                    f"{key.place}: a key is {shown(key.value)}. Put its text in quotes."
                )
            elif key.text == "<<" and all(isinstance(source.value, dict) for source in sources):
                for source in sources:
                    merged = source.value | merged
            elif key.text in entries:
                first = f", first on line {entries[key.text].line}" if self.origin.is_file else ""
                self.findings.errors.append(
                    f"{key.place}: the key {shown(key.text)} is repeated{first}. Keep one."
                )
            else:
                entries[key.text] = node if node.line == key.line else replace(node, line=key.line)
        return merged | entries
