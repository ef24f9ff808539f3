"""The spec's JSON Schema: the one that validation uses, and that `plan schema` prints for editors.

`x-unit` is the unit of a bare number, and `x-path` marks text that names a file.
"""

from dsl.measures import MEASURES
from dsl.schema.rules import (
    Schema,
    block,
    choice,
    flag,
    fraction,
    named,
    number,
    optional,
    path,
    quantity,
    requirements,
    text,
    whole,
)

METHODS = (
    "auto", "adaptive", "alternating", "independent", "static", "conic",
    "matheuristic", "matheuristic_median", "two_stage", "global",
)  # fmt: skip
QUEUE_MODELS = ("M/M/1", "M/D/1", "M/G/1", "M/M/c", "M/G/c", "formula", "none")
_TINY = 1e-9  # for values that get divided by


def spec_schema() -> Schema:
    """A spec that extends another may leave out any key, and may remove one with null."""
    outline = spec_outline()
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "vertiplan spec",
        **optional(outline),
        "if": {"required": ["extends"]},
        "else": requirements(outline),
    }


def spec_outline() -> Schema:
    """The schema of a spec once everything that it extends is merged in."""
    return block(
        "A scenario: demand, vehicles, and the delivery modes to compare.",
        ["version", "data", "market_share", "vehicles", "modes"],
        version={"description": "The version of this format.", "enum": [1]},
        name=text("A label; the file's name by default."),
        description=text("A longer label."),
        currency=text("The label of money, such as CNY."),
        extends=path("A spec, or a list of specs, merged beneath this one.")
        | {"type": ["string", "array"], "items": path("A spec.")},
        operating_hours=quantity("Hours in a day of service.", "h", minimum=0.01, maximum=24, default=12),
        market_share=fraction("The least share of demand to carry.", maximum=1),
        pooling=quantity(
            "Kg gathered before a trip leaves; at most the payload.", "kg", minimum=_TINY, default=1
        ),
        pooling_wait=choice(
            "Whose wait for a batch counts.", ["first_parcel", "mean_parcel"], "first_parcel"
        ),
        data=_data(),
        vehicles=named("Vehicles, by name.", _vehicle()) | {"minProperties": 1},
        modes=named("The delivery modes to compare, by name.", _mode()) | {"minProperties": 1},
        solve=_solve(),
    )


def _data() -> Schema:
    return block(
        "Either points and demand, or orders. Selections apply in the order listed.",
        synthetic=flag("The demand is made up, and every output says so.", False),
        points=_table("Where parcels start and end: id, lon and lat or planar x and y in km, optional name."),
        sites=_table(
            "Candidate hubs: id, with coordinates or the id of a point; optional name, status (open or "
            "closed), max_aprons and cost columns. Every point by default."
        ),
        demand=_table("origin, destination and kg_per_day, or a square matrix. Repeated pairs add up."),
        orders=_table(
            "A raw log: origin_lon, origin_lat, destination_lon, destination_lat, optional kg and time.",
            zone_size=quantity(
                "The side of the squares that orders are grouped in.", "km", minimum=0.001, default=1
            ),
            days=number("Days that the log covers; counted from time, else 1.", minimum=0.001),
        ),
        min_demand=quantity("Drops pairs with fewer kg a day.", "kg"),
        min_distance=quantity("Drops pairs that are shorter in a straight line.", "km"),
        demand_scale=fraction("Multiplies demand.", minimum=_TINY, default=1),
        busiest_sites=whole(
            "Keeps this many sites: the open ones, then those with the busiest nearest point."
        ),
        busiest_pairs=whole("Keeps this many directed pairs, by round-trip demand."),
        noise=block(
            "Multiplies each kept pair by a uniform draw from 1 - spread to 1 + spread.",
            ["spread"],
            spread=fraction("Half the width of the draw.", maximum=1),
            seed=whole("Seeds NumPy's PCG64.", minimum=0, default=0),
        ),
    )


def _vehicle() -> Schema:
    return block(
        "A vehicle.",
        ["speed"],
        speed=quantity("Cruising speed.", "km/h", minimum=_TINY),
        detour=fraction("Km travelled for each km in a straight line.", minimum=1, default=1),
        handling=quantity("Time added to each leg.", "min", default=0),
        range=quantity("The longest leg; no limit by default.", "km"),
        payload=quantity("The most that a trip carries; no limit by default.", "kg", minimum=_TINY),
        drain_to_charge=fraction("Minutes of charging for each minute of travel."),
        distances=_table(
            "Roads or air corridors: from, to, km, optional minutes. An empty km forbids the leg."
        ),
    )


def _mode() -> Schema:
    measure = choice("The daily measure.", MEASURES)
    column = block("", ["column"], column=text("A column of sites, with each site's rate."))
    rate = column | number("Money for each unit; for hub and apron, may be {column: NAME}.")
    cap = quantity("The most that the measure may be in a day, in its own unit.", "per")
    return block(
        "A delivery mode.",
        ["network", "vehicle", "costs"],
        network=choice("Whether parcels pass through hubs.", ["hub_and_spoke", "door_to_door"]),
        vehicle=text("The vehicle that carries the trunk leg and forms the fleet."),
        access=block(
            "The first and last legs; required with hubs.",
            ["vehicle"],
            vehicle=text("The vehicle that collects and distributes."),
            range=quantity("The longest such leg; no limit by default.", "km"),
        ),
        hubs=block(
            "Rules for hubs.",
            max=whole("The most hubs to open; no limit by default."),
            aprons={"description": "The sizes that a hub can have.", "type": ["array"]}
            | {"items": whole("A number of aprons.", maximum=10_000)},
            overflow=fraction(
                "The chance of more waiting vehicles than aprons.",
                minimum=1e-12,
                exclusiveMaximum=1,
                default=0.05,
            ),
            same_hub_routes=flag("Whether a route may start and end at one hub.", False),
        ),
        queue=_queue(),
        repositioning=flag("Whether vehicles must return.", True),
        costs=named(
            "Cost terms, by label.",
            block(
                "A rate times a measure.",
                ["per", "rate"],
                per=measure,
                rate=rate | {"type": ["number", "object"]},
            ),
        ),
        limits=named("Limits, by label.", block("A cap on a measure.", ["per", "max"], per=measure, max=cap)),
        pooling=quantity("Overrides the scenario's pooling.", "kg", minimum=_TINY),
        max_lead_time=quantity("No chosen route may take longer.", "min", minimum=_TINY),
        same_pairs_as=text(
            "Another mode: carry at least its plan's kg on each of its pairs, and no other pair."
        ),
    )


def _queue() -> Schema:
    return block(
        "The mean number of vehicles waiting at a hub: a model's name, or a mapping.",
        model=choice("The queueing model.", QUEUE_MODELS, "M/M/1"),
        scv=number("For M/G/1 and M/G/c: the squared coefficient of variation.", maximum=1e6, default=1),
        servers=whole("For M/M/c and M/G/c.", maximum=1000, default=1),
        formula=text("An expression in rho that is convex, non-decreasing and 0 at 0."),
        max_level=fraction("The highest service level: 0.99, or 1 for none.", minimum=1e-6, maximum=1),
    ) | {"type": ["string", "object"], "if": {"type": "string"}, "then": {"enum": list(QUEUE_MODELS)}}


def _solve() -> Schema:
    option = {"description": "A value for the solver.", "type": ["number", "string", "boolean"]}
    return block(
        "How to solve.",
        method=choice("The method.", METHODS, "auto"),
        gap=fraction("The gap to prove, as (cost - bound) / bound.", default=0.01),
        time_limit=quantity("For each mode, building included.", "s", minimum=_TINY),
        solver=choice("The MILP solver.", ["scip", "highs"], "scip"),
        seed=whole("Seeds the solver and the heuristics.", minimum=0, maximum=2**31 - 1, default=0),
        solver_options=named("The solver's own parameters, by name.", option),
        refinement=block(
            "The breakpoints of the paper's methods.",
            initial_step=fraction("The first spacing of breakpoints.", minimum=1e-4, maximum=1, default=0.2),
            neighbourhood_step=fraction(
                "Their spacing around a plan.", minimum=_TINY, maximum=1, default=0.05
            ),
            min_spacing=fraction("Their closest spacing; chosen from the gap by default.", maximum=1),
            step_time_limit=quantity("For each MILP.", "s", minimum=_TINY),
            new_sites=whole("Sites that each round of the matheuristic must bring in.", default=2),
            min_improvement=fraction("The matheuristic stops on a smaller gain.", maximum=1, default=0.001),
        ),
    )


def _table(description: str, **further: Schema) -> Schema:
    cell = {"type": ["string", "number", "null"]}
    return block(
        f"{description} A path, a list of rows, or a mapping with `file`.",
        ["file"],
        file=path("A CSV, TSV, xlsx or GeoJSON file."),
        sheet=text("A workbook's sheet; the one with the right columns by default."),
        columns=named(
            "Our names for columns, mapped to the file's.", text("The file's name for the column.")
        ),
        encoding=text("Such as utf-8, gbk or cp1252; detected by default."),
        decimal=choice("The decimal mark; detected by default.", [".", ","]),
        **further,
    ) | {
        "type": ["string", "array", "object"],
        "x-path": True,
        "items": {"type": ["object"], "additionalProperties": cell},
    }
