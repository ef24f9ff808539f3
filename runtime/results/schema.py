"""The JSON Schema of `result.json`."""

from collections.abc import Iterable, Mapping
from typing import Any, get_args

from dsl.measures import MEASURES
from runtime.results.analysis.potential import CLASSES
from runtime.results.result import METRICS, PHASES, Status, Stop

FORMAT = 1
Schema = dict[str, Any]
_DIALECT = "https://json-schema.org/draft/2020-12/schema"


def result_schema() -> Schema:
    """Names every field and metric, with the spec's own schema for the stored scenario."""
    from dsl.schema import spec_schema

    # Its own `$id` keeps the spec's references pointing into the spec's schema.
    return outline_schema({"$id": "urn:vertiplan:spec", **spec_schema()})


def outline_schema(scenario: Schema) -> Schema:
    fields = {
        "format": {"const": FORMAT, "description": "the version of this layout"},
        "versions": _named("the version of vertiplan and of each library that solved", {"type": "string"}),
        "modes": _named("each mode that was solved", _mode()) | {"minProperties": 1},
        "scenario": scenario | {"description": "the resolved spec, with the selected data inline"},
    }
    return {"$schema": _DIALECT, "title": "vertiplan result", **_record("the outcome of a run", fields)}


def _mode() -> Schema:
    always = {
        "status": _choice(
            "optimal: proven within the requested gap; feasible: a plan without that proof; "
            "infeasible: proven to have no plan; no_plan: stopped before either",
            get_args(Status),
        ),
        "stop": _choice("why the search ended", get_args(Stop)),
        "method": _field("string", "the method that solved"),
        "seconds": _field("number", "the time taken, building included"),
        "cost": _field("number null", "the plan's cost a day; null without a plan"),
        "lower_bound": _field("number null", "no plan costs less; null where nothing is proven"),
        "gap": _field(
            "number null", "(cost - lower_bound) / lower_bound; at a bound of 0, null, or 0 if the cost is"
        ),
        "costs": _named("the cost a day of each term", {"type": "number"}),
        "fleet": _field("integer null", "vehicles; null without a plan"),
        "hubs": _rows("open hubs; door to door, the points with a positive level", _HUB),
        "routes": _rows("the route of each pair that is carried", _ROUTE),
        "repositioning": _rows("empty trips", _EMPTY_TRIPS),
        "metrics": _numbers("empty without a plan; null for a mean of nothing", METRICS, "number null"),
        "iterations": _rows("the best cost and bound known after each step", _ITERATION),
    }
    further = {
        "measures": _numbers("what cost rates multiply", {name: f"`{name}`, a day" for name in MEASURES}),
        "rounds": _field("integer", "rounds of refinement"),
        "phase_seconds": _numbers("where the time went", {name: f"seconds in `{name}`" for name in PHASES}),
        "diagnosis": _field("string null", "why there is no plan, and what would work"),
        "fixed_network": _field("boolean", "hubs and aprons were given; bound and gap hold for them only"),
        "regret": _or_null(_record("what a kept network costs against a fresh one; else null", _REGRET)),
        "analysis": _analysis(),
    }
    return _record("one mode's answer", always | further, required=always)


def _analysis() -> Schema:
    site = {
        "id": _field("string", "the site"),
        "inbound_kg_per_day": _field("number", "demand of the pairs with an allowed route that ends here"),
        "outbound_kg_per_day": _field("number", "demand of the pairs with an allowed route that starts here"),
        "class": _choice("by thirds of the greatest potential of any site", CLASSES),
    }
    summary = {
        "sites": _field("integer", "candidate sites in the class"),
        "hubs": _field("integer", "those that the plan opens"),
        "served_share": _field("number null", "of kg carried, half at the first hub and half at the last"),
    }
    lead_times = {
        "shortest_min": _field("number", "the quickest route's minutes"),
        "p10_min": _field("number", "a tenth of the kg arrives within this"),
        "median_min": _field("number", "half of the kg arrives within this"),
        "p90_min": _field("number", "nine tenths of the kg arrive within this"),
        "longest_min": _field("number", "the slowest route's minutes"),
        "share_within_two_hours": _field("number", "of kg carried"),
    }
    network = {
        "connected": _field("boolean", "whether the hubs with traffic form one piece"),
        "pieces": _field("array", "hubs that loaded or empty trips join") | {"items": _texts("one piece")},
        "idle_hubs": _texts("open hubs without traffic"),
    }
    change = {
        "cost": _field("number null", "in cost a day; -0.2 is 20% less; null against 0"),
        "cost_per_kg": _field("number null", "in cost per kg"),
        "lead_time_min": _field("number null", "in mean lead time"),
        "beyond_gaps": _field("boolean", "whether the cheaper plan undercuts the other's bound, per kg"),
    }
    classes = {name: _record(f"the {name}-potential sites", summary) for name in CLASSES}
    fields = {
        "sites": _rows("each candidate's potential; empty door to door", site),
        "classes": _record("empty door to door", classes, required=()),
        "lead_times": _or_null(_record("their spread, by kg; null where nothing is carried", lead_times)),
        "network": _or_null(_record("its shape; null without traffic", network)),
        "against": _named("each other mode with a plan", _record("this mode's change against it", change)),
        "dominated_by": _or_null(
            _texts("modes no dearer per kg, no slower, and better on one; null without a plan")
        ),
    }
    return _record("worked out from the plans and the scenario", fields)


def _field(types: str, description: str) -> Schema:
    names = types.split()
    return {"description": description, "type": names if len(names) > 1 else types}


def _or_null(schema: Schema) -> Schema:
    return schema | {"type": [schema["type"], "null"]}


def _choice(description: str, choices: Iterable[str]) -> Schema:
    return {"description": description, "enum": list(choices)}


def _texts(description: str) -> Schema:
    return _field("array", description) | {"items": {"type": "string"}}


def _named(description: str, value: Schema) -> Schema:
    """A mapping whose keys the user chose."""
    return _field("object", description) | {"additionalProperties": value}


def _record(description: str, fields: Schema, required: Iterable[str] | None = None) -> Schema:
    needed = list(fields if required is None else required)
    return _field("object", description) | {
        "properties": fields,
        "required": needed,
        "additionalProperties": False,
    }


def _numbers(description: str, meanings: Mapping[str, str], types: str = "number") -> Schema:
    return _record(description, {name: _field(types, text) for name, text in meanings.items()}, required=())


def _rows(description: str, fields: Schema) -> Schema:
    return _field("array", description) | {"items": _record("one row", fields)}


_HUB = {
    "id": _field("string", "a site; door to door, a point"),
    "service_level": _field("number", "the share of its routes' demand that the hub carries"),
    "aprons": _field("integer null", "null where the mode has none"),
}
_ROUTE = {
    "origin": _field("string", "the point that sends"),
    "from": _field("string", "the first hub; door to door, the origin"),
    "to": _field("string", "the last hub; door to door, the destination"),
    "destination": _field("string", "the point that receives"),
    "kg_per_day": _field("number", "kg carried a day") | {"minimum": 0},
    "lead_time_min": _field("number", "three travel times and the pooling wait, in minutes") | {"minimum": 0},
}
_EMPTY_TRIPS = {
    "from": _field("string", "the hub that a vehicle leaves"),
    "to": _field("string", "the hub that it goes to"),
    "trips_per_day": _field("number", "trips a day") | {"minimum": 0},
}
_REGRET = {
    "fresh_status": _choice("the status of the fresh plan", get_args(Status)),
    "fresh_cost": _field("number null", "the fresh plan's cost a day"),
    "fresh_lower_bound": _field("number null", "no network costs less"),
    "cost": _field(
        "number null", "the kept network's cost a day less the fresh one's; null unless both have a plan"
    ),
    "share": _field("number null", "the same, as a share of the fresh cost"),
    "low": _field("number null", "the least that the true regret can be"),
    "high": _field("number null", "the most that the true regret can be"),
    "within_gap": _field("boolean", "the proven gaps are too wide to tell the regret from none"),
}
_ITERATION = {
    "step": _field("string", "the step's name"),
    "cost": _field("number null", "null before the first plan"),
    "lower_bound": _field("number null", "null before the first bound"),
    "seconds": _field("number", "since the mode's run began"),
}
