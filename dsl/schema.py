"""The spec's JSON Schema: the one that validation uses, and that `plan schema` prints for editors.

Most keys are declared on the fields of `Scenario` and its parts. Those here are spent in reading the spec.
"""

from dsl.keys import Schema, keys_of
from dsl.keys.kinds import TINY, block, flag, fraction, key, named, number, path, quantity, table, text, whole
from dsl.scenario import DemandTotals, Mode, Scenario, Vehicle
from dsl.scenario.geography import BACKDROP

BEFORE_SELECTION = block("Written by a result: what its demand was selected from.", DemandTotals)
_DATA = {
    "points": table(
        "Where parcels start and end: `id`, `lon`, `lat` or planar `x`, `y` in km, optional `name`."
    ),
    "sites": table(
        "Candidate hubs: `id`, with coordinates or the id of a point; optional `name`, `status` (`open` or "
        "`closed`), `max_aprons`, and the columns that costs and limits name.",
        absent="every point",
    ),
    "demand": table(
        "`origin`, `destination`, `kg_per_day`, optional `period` and the columns that the fallback names; "
        "or a matrix. Repeated pairs add up."
    ),
    "orders": table(
        "A raw log: `origin_lon`, `origin_lat`, `destination_lon`, `destination_lat`; or the same with `x` "
        "and `y`; or `origin` and `destination`, as WKT or as ids of `points`. Optional `kg` (1), `kg_each`, "
        "`count`, `time` and `date`.",
        {
            "zone_size": quantity(
                "The side of the squares that orders are grouped in. Ids are grouped only if it is given.",
                "km",
                minimum=0.001,
                default=1,
            ),
            "days": number("The days that the log covers.", minimum=0.001, absent="from `time`, else 1"),
            "time_zone": text(
                "The city's, such as `Asia/Shanghai` or `UTC+8`. "
                "Times in UTC or with an offset are moved to it.",
                absent="times as written",
            ),
        },
    ),
    "backdrop": BACKDROP,
    "synthetic": flag("The demand is made up, and every output says so.", default=False),
    "min_demand": quantity("Drops pairs with fewer kg a day.", "kg"),
    "min_distance": quantity("Drops pairs that are shorter in a straight line.", "km"),
    "demand_scale": fraction("Multiplies demand.", minimum=TINY, default=1),
    "busiest_sites": whole(
        "Keeps this many sites: every `open` one, no `closed` one, then those whose nearest point sends and "
        "receives most."
    ),
    "busiest_pairs": whole("Keeps this many directed pairs: those with the most round-trip demand."),
    "noise": block(
        "Multiplies each kept pair by a uniform draw from 1 − `spread` to 1 + `spread`.",
        {
            "spread": fraction("Half the width of the draw.", maximum=1, required=True),
            "seed": whole("Seeds NumPy's PCG64.", minimum=0, default=0),
        },
    ),
    "before_selection": BEFORE_SELECTION,
}
VEHICLES = named(
    "Vehicles, by name.", block("A vehicle.", Vehicle), knows_name=True, required=True, minProperties=1
)
SCENARIO = block("A scenario: demand, vehicles, and the delivery modes to compare.", Scenario)
_SPEC = {
    "version": key("The version of this format.", choices=[1], required=True),
    "extends": path(
        "A spec, or a list of specs, merged beneath this one.",
        type=["string", "array"],
        items=path("A spec.").schema(),
    ),
    "data": block("Either `points` and `demand`, or `orders`, and what to select.", _DATA, required=True),
    "vehicles": VEHICLES,
    "pooling": quantity(
        "Kg gathered before a trip leaves; at most the vehicle's `payload`.",
        "kg",
        minimum=TINY,
        default=Mode.pooling,
    ),
    **keys_of(Scenario),
}


def spec_outline() -> Schema:
    """Gives the schema of a spec once everything that it extends is merged in."""
    return block(SCENARIO.about, _SPEC).schema()


def spec_schema() -> Schema:
    """A spec that extends another may leave out any key, and may remove one with null."""
    outline = spec_outline()
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "vertiplan spec",
        **_optional(outline),
        "if": {"required": ["extends"]},
        "else": _requirements(outline)
        | {"anyOf": [{"required": [key]} for key in ("market_share", "fallback")]},
    }


def _optional(schema: Schema) -> Schema:
    loose = {
        keyword: rule for keyword, rule in schema.items() if keyword not in ("required", "minProperties")
    }
    if "properties" in schema:
        loose["properties"] = {key: _removable(entry) for key, entry in schema["properties"].items()}
    elif isinstance(schema.get("additionalProperties"), dict):
        loose["additionalProperties"] = _removable(schema["additionalProperties"])
    return loose


def _removable(schema: Schema) -> Schema:
    nulls: dict[str, list[str | None]] = {"type": ["null"], "enum": [None]}
    return _optional(schema) | {word: schema[word] + null for word, null in nulls.items() if word in schema}


def _requirements(schema: Schema) -> Schema:
    """Keeps only what `_optional` leaves out."""
    rules = {word: schema[word] for word in ("required", "minProperties") if schema.get(word)}
    keys = {key: _requirements(entry) for key, entry in schema.get("properties", {}).items()}
    entries = schema.get("additionalProperties")
    nested = {
        "properties": {key: entry for key, entry in keys.items() if entry},
        "additionalProperties": isinstance(entries, dict) and _requirements(entries),
    }
    return rules | {word: rule for word, rule in nested.items() if rule}


def rule_for(schema: Schema, key: str | int) -> Schema:
    """Gives the rule for an entry of a mapping or a list, which is empty where the schema has none."""
    if isinstance(key, int):
        return schema.get("items", {})
    return schema.get("properties", {}).get(key) or schema.get("additionalProperties") or {}


def is_table(schema: Schema) -> bool:
    return schema.get("x-table", False)
