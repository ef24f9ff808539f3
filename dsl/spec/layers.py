"""Lays a spec over those that it extends, and `--set` items over both. It also reads `--vary` lists."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import yaml

from dsl.errors import InputError
from dsl.files import read_text
from dsl.findings import Findings, shown
from dsl.limits import EXTENDED_SPECS, SPEC_BYTES, YAML_DEPTH
from dsl.schema import Schema, rule_for
from dsl.spec.nodes import Node, Origin, item_sources, read_yaml
from dsl.spec.objects import Assignment, FlagSetting, Setting
from dsl.spec.suggestions import did_you_mean, meant_keys

SPEC_FILE = "scenario.yaml"
_SETTING_FORM = "Write KEY=VALUE, as in market_share=25%; the value null removes a key."


def read_layers(spec: Path | Node, findings: Findings) -> Node:
    if isinstance(spec, Node):
        return _extended(spec, {}, [], findings)
    return _read(spec, "", {}, [], findings)


def spec_file(path: Path) -> Path:
    """A folder stands for its scenario.yaml."""
    if not os.path.isdir(path):  # noqa: PTH112 - `Path.is_dir` raises on a name that is too long
        return path
    if os.path.lexists(path / SPEC_FILE):
        return path / SPEC_FILE
    other = min((*path.glob("*.yaml"), *path.glob("*.yml")), default=None)
    remedy = (
        f"Name a spec in it, such as {other}." if other else "Name a spec, or write one with `plan init`."
    )
    raise InputError(f"{path} is a folder without a {SPEC_FILE}. {remedy}")


def named_path(node: Node) -> Path:
    """Gives the file that a scalar names, from the folder of the spec that holds the scalar."""
    text = node.text.replace("\\", "/")  # as typed on Windows
    return Path.home() / text[2:] if text.startswith("~/") else node.origin.folder / text


def _merge(lower: Node | None, upper: Node) -> Node:
    """Mappings merge, and the rest replaces. A null stays, to remove from further layers beneath."""
    if lower is None:
        return upper
    if isinstance(lower.value, dict) and isinstance(upper.value, dict):
        above = {key: _merge(lower.value.get(key), node) for key, node in upper.value.items()}
        return replace(upper, value=lower.value | above)
    return replace(upper, removes=upper.value is None, replaces=upper.replaces or lower)


def _read(path: Path, named_at: str, chain: dict[Path, Path], seen: list[Path], findings: Findings) -> Node:
    """`chain` leads from the first spec to this one, by real path; `seen` is every spec read so far."""
    path = spec_file(path)
    text = read_text(path, SPEC_BYTES, "Move its inline tables into CSV files.", findings, named_at)
    if path.resolve() in chain:
        cycle = " -> ".join(map(str, [*chain.values(), path]))
        raise InputError(f"{named_at} goes round in a cycle: {cycle}. Remove one of these links.")
    seen.append(path)
    if len(seen) > EXTENDED_SPECS:
        raise InputError(
            f"{named_at} goes past the limit of {EXTENDED_SPECS} specs. Merge some into one file."
        )
    spec = read_yaml(text, Origin(str(path), path.parent), findings)
    if not isinstance(spec.value, dict):
        raise InputError(
            f"{spec.place}: a spec is a mapping of keys such as version, data and modes, and this is "
            f"{shown(spec.value)}. `plan init DIR` writes one to start from."
        )
    return _extended(spec, chain | {path.resolve(): path}, seen, findings)


def _extended(spec: Node, chain: dict[Path, Path], seen: list[Path], findings: Findings) -> Node:
    own = dict(spec.value)
    extends = own.pop("extends", Node(None, spec.origin))
    lower = None
    for name in extends.value if isinstance(extends.value, list) else [extends]:
        if isinstance(name.value, dict | list):
            raise InputError(
                f"{name.place}: extends holds {shown(name.value)}. Give a path, or a list of paths."
            )
        if name.value is not None:
            place = f"{name.place}: extends"
            lower = _merge(lower, _read(named_path(name), place, chain, seen, findings))
    return _merge(lower, replace(spec, value=own))


def apply_setting(spec: Node, setting: Setting, outline: Schema, findings: Findings) -> Node:
    given = _parsed(setting, findings) if isinstance(setting, str) else setting
    path = given.key.strip().split(".")
    origin = replace(given.value.origin, key=tuple(path))
    if not all(path) or len(path) > YAML_DEPTH:
        raise InputError(f"{origin.label} is not a key and a value. {_SETTING_FORM}")
    if path[0] == "extends":
        raise InputError(f"{origin.label}: extends cannot be set here. Put it in a spec.")
    if changed := _set(spec, path, replace(given.value, origin=origin), outline, adding="*" not in path):
        return changed
    meant = [key for key in meant_keys(path, spec, outline) if key != ".".join(path)]
    remedy = "Check the spelling, or write a name in its place to add the key."
    raise InputError(
        f"{origin.label}: a * stands for the names that already have the rest of the path, and none has. "
        + (did_you_mean(meant) if meant else remedy)
    )


def _parsed(setting: str, findings: Findings) -> Assignment:
    key, equals, text = setting.partition("=")
    typed = setting.typed if isinstance(setting, FlagSetting) else None
    origin = Origin(typed or f"--set {shown(setting)}", Path(), is_file=False)
    if typed and not text.strip():
        raise InputError(f"{typed} has no value. Give one, or leave the flag out.")
    if not (equals and text.strip()):
        raise InputError(f"{origin.label} is not a key and a value. {_SETTING_FORM}")
    value = read_yaml(text, origin, findings)
    if value.value is None and not value.text:
        raise InputError(
            f"{origin.label}: YAML reads this value as a comment or as nothing. Put it in quotes."
        )
    return Assignment(key, value)


def parse_values(text: str) -> list[tuple[str, Any]]:
    """Reads a YAML list without its outer brackets into each item's source text, with its value."""
    source, findings = f"[{text}]", Findings()
    origin = Origin(f"--vary {shown(text)}", Path(), is_file=False)
    values = read_yaml(source, origin, findings).plain()
    findings.raise_errors()
    try:
        if isinstance(values, list):
            return list(zip(item_sources(source), values, strict=True))
    except yaml.YAMLError:
        pass  # PyYAML's two parsers differ on a few forms, such as tabs
    raise InputError(f"{origin.label} is not a list of values. Write A,B,C.")


def _set(node: Node, path: list[str], value: Node, rule: Schema, adding: bool) -> Node | None:
    """Gives a changed copy of `node`, since aliases share nodes, or None where the path matches nothing."""
    if not path:
        return (
            _merge(node, value)
            if value.value is None and node.value is not None
            else replace(value, replaces=node)
        )
    entries = _entries(node, rule)
    if entries is None:
        if adding:
            raise InputError(
                f"{value.place}: {shown(path[0])} cannot be set inside {shown(node.value)}. "
                "Set the whole value."
            )
        return None
    # A name may have dots in it, so the longest one that is there wins.
    length = next((n for n in range(len(path), 1, -1) if ".".join(path[:n]) in entries), 1)
    if "boolean" in rule_for(rule, path[0]).get("type", ()) and "properties" not in rule:
        length = len(path)  # a solver's option has nothing beneath it
    name, rest = ".".join(path[:length]), path[length:]
    changed = {}
    for key in entries if name == "*" else [name]:
        child = entries.get(key, Node(None, value.origin))
        present = adding or child.value is not None
        if present and (new := _set(child, rest, value, rule_for(rule, key), adding)):
            changed[key] = new
    return replace(node, value=entries | changed) if changed else None


def _entries(node: Node, rule: Schema) -> dict[str, Node] | None:
    if node.value is None or isinstance(node.value, dict):
        return node.value or {}
    short_for = rule.get("x-short-for")
    return {short_for: node} if short_for and isinstance(node.value, str) else None
