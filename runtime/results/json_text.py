"""Strict JSON, laid out for people to read and to compare."""

import json
import math
from collections.abc import Mapping
from typing import Any


def plain(value: Any) -> Any:
    """Gives the value in JSON's own types. A number that is not finite becomes None."""
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return plain(value.tolist())  # NumPy's scalars and arrays


def json_text(document: Any, *, ascii_only: bool = False) -> str:
    """Indents mappings, and gives each row of a table one line. `ascii_only` is safe in any terminal."""
    encode = json.JSONEncoder(ensure_ascii=ascii_only, allow_nan=False).encode

    def lay_out(value: Any, indent: str) -> str:
        inner = indent + "  "
        if isinstance(value, dict) and value:
            lines = (f"{inner}{encode(key)}: {lay_out(item, inner)}" for key, item in value.items())
            return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
        if isinstance(value, list) and value and isinstance(value[0], dict | list):
            return "[\n" + ",\n".join(inner + encode(row) for row in value) + f"\n{indent}]"
        return encode(value)

    return lay_out(document, "") + "\n"
