"""Checks the keys that settings give, where a slip in a name would add a new one."""

from collections.abc import Iterator

from dsl.findings import listed, nearest, shown
from dsl.schema import Schema, is_table, rule_for
from dsl.spec.document import Spec
from dsl.spec.nodes import Node
from dsl.spec.suggestions import did_you_mean, meant_keys


def refuse_mistyped_keys(spec: Spec) -> None:
    """Leaves to the schema whatever it explains as well."""
    if spec.root is None:
        return
    for path, node in _typed_nodes(spec.root, spec.outline, ()):
        if spec.intact(*path) and (remedy := _remedy(spec, spec.root, path, node)):
            spec.broken.add(path)
            spec.findings.errors.append(
                f"{node.place}: {'.'.join(path[:-1]) or 'the spec'} has no key {shown(path[-1])}. {remedy}"
            )


def _typed_nodes(node: Node, rule: Schema, above: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Node]]:
    """Yields what a setting's key added to the spec, from the top down."""
    if isinstance(node.value, dict) and not is_table(rule):
        for name, child in node.value.items():
            path, is_new = (*above, name), child.replaces is None or child.replaces.value is None
            if is_new and child.value is not None and len(path) <= len(child.origin.key):
                yield path, child
            if inner := rule_for(rule, name):
                yield from _typed_nodes(child, inner, path)


def _remedy(spec: Spec, root: Node, path: tuple[str, ...], node: Node) -> str | None:
    holder, rule, typed = spec.rule(*path[:-1]), spec.rule(*path), node.origin.key
    if "properties" in holder:
        if rule:
            return None
        keys = meant_keys(typed, root, spec.outline, without=node)
        if keys and len(keys[0].split(".")) > len(typed):
            return did_you_mean(keys)
        # A misspelling in the right place needs no whole path.
        return did_you_mean(keys) if keys and not nearest(path[-1], holder["properties"]) else None
    given = node.value if isinstance(node.value, dict) else {}
    lacking = [key for key in rule.get("required", ()) if key not in given]
    if not lacking or (given and len(path) == len(typed)):  # a whole new entry was meant
        return None
    others = [name for name in spec.get(*path[:-1]) or () if name != path[-1]]
    way_out = f"A new one needs {listed(lacking)}."
    if near := nearest(path[-1], others):
        return f"{did_you_mean([near])} {way_out}"
    if keys := meant_keys(typed, root, spec.outline, without=node):
        return did_you_mean(keys)
    return f"Choose from {listed(others)}. {way_out}" if others else None
