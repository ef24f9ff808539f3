"""Turns records into JSON and back, and gives their JSON Schema.

A record is a plain frozen dataclass, and its annotations are all that the codec needs. A field that is
added later takes a default, so that earlier files still open.
"""

from __future__ import annotations

import json
import math
import reprlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, Final, Generic, NewType, TypeVar

from dsl import InputError
from runtime.files import write_atomically

if TYPE_CHECKING:
    from pydantic import TypeAdapter

FORMAT: Final = 1
Json = dict[str, Any]
Record = TypeVar("Record")
Figure = float | int | None  # a count stays a whole number

_JSON_NAMES = {"from_hub": "from", "to_hub": "to", "potential_class": "class"}  # these are Python's keywords
_MOST_DIGITS = 300  # a longer whole number overflows a float


@dataclass(frozen=True, eq=False)
class About:
    """Describes a field in the schema. For a mapping, `keys` describes the keys that we give it."""

    text: str
    keys: Mapping[str, str | None] | None = None
    other_keys: bool = False

    def __get_pydantic_json_schema__(self, core_schema: Any, handler: Any) -> Json:
        schema = handler(core_schema) | {"description": self.text}
        if self.keys is not None:
            value = schema["additionalProperties"]
            schema["properties"] = {key: value | {"description": text} for key, text in self.keys.items()}
            schema["additionalProperties"] = value if self.other_keys else False
        return schema


@dataclass(frozen=True)
class RecordFile(Generic[Record]):
    """A kind of JSON file that holds one record. A damaged, foreign or newer one raises `InputError`."""

    kind: type[Record]
    name: str
    mark: str  # a field that tells it from our other files
    command: str  # that writes it

    def find(self, source: str | Path) -> Path:
        """The source is the file itself or its folder."""
        return Path(source) / self.name if Path(source).is_dir() else Path(source)

    def save(self, record: Record, folder: str | Path) -> Path:
        path = Path(folder) / self.name
        write_atomically(path, json_text(self.to_dict(record)))
        return path

    def load(self, source: str | Path) -> Record:
        path = self.find(source)
        try:
            # Bytes are decoded by their mark, so what PowerShell's `>` saved as UTF-16 opens too.
            document = json.loads(path.read_bytes(), parse_int=_whole_number)
        except OSError as error:
            raise self._foreign(path, f"cannot be read ({error.strerror})") from error
        except (ValueError, RecursionError) as error:
            raise self._foreign(path, f"is not valid JSON, or is cut short ({error})") from error
        self._check_format(document, path)
        try:
            return self.from_dict(document)
        except InputError as error:
            raise InputError(
                f"{path}: is damaged at {error.problems[0].rstrip('.')}. "
                f"Restore it, or run `{self.command}` again."
            ) from error

    def to_dict(self, record: Record) -> Json:
        return {"format": FORMAT, **encode(record)}

    def from_dict(self, document: Json) -> Record:
        return decode(self.kind, document)

    def _check_format(self, document: Any, path: Path) -> None:
        found = document.get("format") if isinstance(document, dict) else None
        if type(found) in (int, float) and document["format"] > FORMAT:
            raise InputError(
                f"{path}: has format {found}, and this vertiplan reads {FORMAT}. Upgrade vertiplan."
            )
        if found != FORMAT or self.mark not in document:
            lack = f'"{self.mark}"' if found == FORMAT else f'"format": {FORMAT}'
            raise self._foreign(path, f"is not a vertiplan {Path(self.name).stem}: it has no {lack}")

    def _foreign(self, path: Path, problem: str) -> InputError:
        return InputError(
            f"{path}: {problem}. Give a {self.name}, or its folder, as written by `{self.command}`."
        )


def encode(record: Any) -> Json:
    """Gives the record in JSON's own types. A number that is not finite becomes None."""
    return plain(_adapter(record.__class__).dump_python(record, by_alias=True, warnings=False))


def decode(kind: Callable[..., Record], data: Json) -> Record:
    """Builds the record, and passes over fields that a later version added.

    The first value that does not fit raises an `InputError` that starts with its place.
    """
    from pydantic import ValidationError

    # Pydantic checks strictly only as JSON text, where an array may be a tuple. That text cannot hold the odd
    # bytes of a file's name, so the record is then built from the data itself.
    text = json.dumps(data, ensure_ascii=False).encode(errors="replace")
    try:
        _adapter(kind).validate_json(text, strict=True, extra="ignore")
        return _adapter(kind).validate_python(data, extra="ignore")
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(str(part) for part in first["loc"] if part != "float") or "the top level"
        problem = first["msg"].replace("Input", reprlib.repr(first["input"]), 1)
        raise InputError(f"{place}: {'it is missing' if first['type'] == 'missing' else problem}") from error


def schema_of(kind: type) -> Json:
    """Gives the record's JSON Schema, with the records that it holds written out in place."""
    schema = _adapter(kind).json_schema()
    definitions = schema.pop("$defs", {})

    def written_out(node: Any) -> Any:
        if isinstance(node, list):
            return [written_out(item) for item in node]
        if not isinstance(node, dict):
            return node
        definition = definitions.get(node.get("$ref", "").removeprefix("#/$defs/"), {})
        return {key: written_out(item) for key, item in (definition | node).items() if key != "$ref"}

    return written_out(schema)


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    from pydantic import ConfigDict, TypeAdapter  # slow to import, and workers never need it

    config = ConfigDict(
        alias_generator=lambda name: _JSON_NAMES.get(name, name), allow_inf_nan=False, extra="forbid"
    )
    # A bare dataclass would have to carry the configuration itself, and so would each one within it.
    return TypeAdapter(NewType("Stored", kind), config=config)  # type: ignore[arg-type]


def _whole_number(text: str) -> float:
    return int(text) if len(text) <= _MOST_DIGITS else math.inf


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
