"""Merges a spec over the specs that it extends."""

from dataclasses import replace
from pathlib import Path

from dsl.errors import InputError
from dsl.files import read_text
from dsl.findings import Findings, shown
from dsl.limits import EXTENDED_SPECS, SPEC_BYTES
from dsl.spec.nodes import Node, Origin, read_yaml


def read_layers(path: Path, findings: Findings) -> Node:
    return _read(path, "", {}, [], findings)


def named_path(node: Node) -> Path:
    """Gives the file that a scalar names, from the folder of the spec that holds the scalar."""
    text = node.text.replace("\\", "/")  # as typed on Windows
    return Path.home() / text[2:] if text.startswith("~/") else node.origin.folder / text


def merge(lower: Node | None, upper: Node) -> Node:
    """Mappings merge, and the rest replaces. A null stays, to remove from further layers beneath."""
    if lower is None:
        return upper
    if isinstance(lower.value, dict) and isinstance(upper.value, dict):
        above = {key: merge(lower.value.get(key), node) for key, node in upper.value.items()}
        return replace(upper, value=lower.value | above)
    return replace(upper, removes=upper.value is None, replaces=upper.replaces or lower)


def _read(path: Path, named_at: str, chain: dict[Path, Path], seen: list[Path], findings: Findings) -> Node:
    """`chain` leads from the first spec to this one, by real path; `seen` is every spec read so far."""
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
    extends = spec.value.pop("extends", Node(None, spec.origin))
    lower = None
    for name in extends.value if isinstance(extends.value, list) else [extends]:
        if isinstance(name.value, dict | list):
            raise InputError(
                f"{name.place}: extends holds {shown(name.value)}. Give a path, or a list of paths."
            )
        if name.value is not None:
            place = f"{name.place}: extends"
            lower = merge(
                lower, _read(named_path(name), place, chain | {path.resolve(): path}, seen, findings)
            )
    return merge(lower, spec)
