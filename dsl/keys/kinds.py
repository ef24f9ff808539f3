"""The kinds of key. Each takes the fields of `Key` as options, and keywords of JSON Schema such as `minimum`.

In the schema, `x-unit` is the unit of a bare number, `x-path` marks text that names a file, and `x-bulk` a
long list that its own reader checks.
"""

from collections.abc import Collection
from dataclasses import fields
from typing import Any

from dsl.keys import Block, Key, Named, NumberOrBlock, VehicleName, keys_of
from dsl.limits import LARGEST_NUMBER
from dsl.units import FRACTION, QUANTITY_PATTERN

TINY = 1e-9  # the minimum of values that get divided by


def key(about: str, kind: type[Key] = Key, /, **options: Any) -> Any:
    own = {item.name: options.pop(item.name) for item in fields(kind) if item.name in options}
    return kind(about=about, **own | {"rules": own.get("rules", {}) | options})


def text(about: str, **options: Any) -> Key:
    return key(about, **{"type": ["string"]} | options)


def path(about: str, **options: Any) -> Key:
    return text(about, minLength=1, rules={"x-path": True}, **options)


def flag(about: str, **options: Any) -> Key:
    return key(about, type=["boolean"], **options)


def choice(about: str, choices: Collection[str], **options: Any) -> Key:
    return text(about, choices=choices, **options)


def number(about: str, **options: Any) -> Key:
    """One of the option `words` may stand in place of the number."""
    usual = {"type": ["number"], "minimum": 0, "maximum": LARGEST_NUMBER, "read": float}
    if words := options.pop("words", ()):
        usual |= {
            "type": ["number", "string"],
            "rules": {"x-words": list(words), "pattern": f"^({'|'.join(words)})$"},
            "read": lambda value: value if value in words else float(value),
        }
    return key(about, **usual | options)


def whole(about: str, **options: Any) -> Key:
    return number(about, **{"type": ["integer"], "minimum": 1, "read": int} | options)


def quantity(about: str, unit: str, **options: Any) -> Key:
    return number(
        about, type=["number", "string"], pattern=QUANTITY_PATTERN, rules={"x-unit": unit}, **options
    )


def fraction(about: str, **options: Any) -> Key:
    return quantity(about, FRACTION, **options)


def listing(about: str, item: Key, **options: Any) -> Key:
    """Declares a list in which order and repeats mean nothing."""
    as_tuple = {"read": lambda items: tuple(sorted(set(items))), "write": list}
    return key(about, type=["array"], items=item.schema(), **as_tuple | options)


def vehicle_name(about: str) -> Key:
    return key(about, VehicleName, type=["string"])


def block(about: str, record: type | dict[str, Key], **options: Any) -> Block:
    """Declares the keys of a dataclass, or keys that are spent in reading and fill no record."""
    if isinstance(record, dict):
        return key(about, Block, keys=record, **options)
    return key(about, Block, keys=keys_of(record), **{"make": record} | options)


def named(about: str, entry: Key, **options: Any) -> Key:
    return key(about, Named, entry=entry, **options)


def or_block(plain: Key, **keys: Key) -> Key:
    """Declares the number `plain`, or a mapping of `keys`, each under the name of the field that it fills."""
    options = {item.name: getattr(plain, item.name) for item in fields(Key)}
    return NumberOrBlock(block=block("", keys), **options)


def column(about: str, **options: Any) -> Key:
    """Declares the one key of `{column: NAME}`."""
    return text(about, **{"name": "column", "required": True} | options)


def table(about: str, further: dict[str, Key] | None = None, **options: Any) -> Key:
    """A path, a list of rows, or a mapping with `file`. Its field gets what the table's reader made of it."""
    keys = {
        "file": path(
            "A CSV, xlsx, Parquet, GeoJSON, Shapefile or GeoPackage file, which may be packed.", required=True
        ),
        "sheet": text(
            "A workbook's sheet, a GeoPackage's layer, or a file in a zip.",
            absent="the first with the right columns",
        ),
        "columns": named(
            'Our name for a column, mapped to the file\'s: `{kg_per_day: Weight}`. `""` leaves one out.',
            text("The file's name for the column."),
        ),
        "encoding": text("Such as `gbk` or `cp1250`.", absent="detected"),
        "decimal": choice("The decimal mark.", [".", ","], absent="detected"),
        "units": key(
            "The unit of a column's bare numbers, as in `{km: m, minutes: s}`, "
            "or one for every column that it fits.",
            type=["string", "object"],
            additionalProperties=text("A unit.").schema(),
            absent="the header's",
        ),
        "crs": text(
            "The reference system of the coordinates: a code such as `EPSG:32650`, `GCJ-02` or `BD-09`.",
            absent="the file's, else WGS-84",
        ),
    }
    row = {"type": ["object"], "additionalProperties": {"type": ["string", "number", "null"]}}
    rules = block(about, keys | (further or {}), short_for="file").schema()
    rules |= {"x-path": True, "x-table": True}
    return key(about, rules=rules, type=["string", "array", "object"], items=row, **options)
