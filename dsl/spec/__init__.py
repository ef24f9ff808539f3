"""Reads a spec: its YAML, what it extends, and the `--set` items."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import yaml


def resolved_spec(path: Path | str, settings: Sequence[str] = ()) -> dict[str, Any]:
    spec = yaml.safe_load(Path(path).read_text())
    beneath = spec.pop("extends", [])
    for name, table in spec.get("data", {}).items():
        if name in ("points", "sites", "demand") and isinstance(table, str):
            spec["data"][name] = str(Path(path).parent / table)
    for name in reversed([beneath] if isinstance(beneath, str) else beneath):
        spec = _merge(resolved_spec(Path(path).parent / name), spec)
    for setting in settings:
        key, text = setting.split("=", 1)
        _set(spec, key.split("."), yaml.safe_load(text))
    return spec


def parse_values(text: str) -> list[tuple[str, Any]]:
    source = f"[{text}]"
    items = [source[node.start_mark.index : node.end_mark.index] for node in yaml.compose(source).value]
    return [(item, yaml.safe_load(item)) for item in items]


def _merge(lower: Any, upper: Any) -> Any:
    if not (isinstance(lower, dict) and isinstance(upper, dict)):
        return upper
    merged = lower | {key: _merge(lower.get(key), value) for key, value in upper.items()}
    return {key: value for key, value in merged.items() if value is not None}


def _set(spec: Any, path: list[str], value: Any, existing: bool = False) -> None:
    key, *rest = path
    if key == "*":
        for name in list(spec):
            _set(spec, [name, *rest], value, True)
    elif existing and key not in spec:
        return
    elif rest:
        _set(spec.setdefault(key, {}), rest, value, existing)
    elif value is None:
        spec.pop(key, None)
    else:
        spec[key] = value
