"""The tables of a run: the modes side by side, the hubs to build, and mode against mode."""

from collections.abc import Callable
from functools import partial

from dsl.measures import Activity, Measure
from dsl.scenario import Places
from runtime.presentation.grids.grid import Grid, Row, group, side_by_side
from runtime.results.analysis.comparison import Change, changes
from runtime.results.analysis.flows import hub_volumes
from runtime.results.result import ModeResult, Result
from runtime.text import MISSING, amount, change, gap, number, percent

LEAD_TIME_PARTS = {
    "collection_min": "collection",
    "waiting_min": "waiting",
    "trunk_min": "trunk",
    "distribution_min": "distribution",
}
_OWNED = {Activity.VEHICLE, Activity.HUB, Activity.APRON}  # these do not add up over a day
_one_decimal = partial(number, decimals=1)


def with_currency(label: str, currency: str | None) -> str:
    return f"{label} ({currency})" if currency else label


def place_labels(places: Places) -> dict[str, str]:
    """Labels each place by its id, followed by its name where it has one."""
    named = zip(places.ids, places.names, strict=True)
    return {place: f"{place} {name}" if name and name != place else place for place, name in named}


def measure_label(name: str, measure: Measure) -> str:
    unit = " ".join(filter(None, (measure.unit, "" if measure.weights.keys() <= _OWNED else "a day")))
    return f"{name} ({unit})" if unit else name


def cost_labels(result: Result) -> list[str]:
    return list(dict.fromkeys(label for plan in result.modes.values() for label in plan.costs))


def comparison_grid(result: Result) -> Grid:
    plans, currency = result.modes.values(), result.scenario.currency

    def metric(key: str, written: Callable[[float | None], str]) -> list[str]:
        return [written(plan.metrics.get(key)) for plan in plans]

    rows = [
        Row(with_currency("Cost a day", currency), [amount(plan.cost) for plan in plans], "key"),
        *(
            Row(label, [amount(plan.costs.get(label), plan.cost) for plan in plans], "part")
            for label in cost_labels(result)
        ),
        Row(with_currency("Cost per kg", currency), metric("cost_per_kg", amount), "key"),
        Row("Lead time (min)", metric("lead_time_min", _one_decimal), "key", starts_group=True),
        *(Row(label, metric(key, _one_decimal), "part") for key, label in LEAD_TIME_PARTS.items()),
        Row("Share carried", metric("market_share", percent), starts_group=True),
        Row("Carried (kg a day)", metric("served_kg_per_day", amount)),
        Row("Mean distance (km)", metric("mean_distance_km", _one_decimal)),
        Row("Hubs", metric("hubs", number)),
        Row("Mean service level", metric("mean_service_level", percent)),
        Row("Fleet", [number(plan.fleet) for plan in plans]),
        Row("Utilisation", metric("utilisation", percent)),
        Row("Empty share", metric("empty_share", percent)),
        *side_by_side([_measures(result, name) for name in result.modes]),
        *_regret_rows(result),
        Row("Status", [plan.status for plan in plans], starts_group=True),
        Row(with_currency("Lower bound", currency), [amount(plan.lower_bound) for plan in plans]),
        Row("Proven gap", [gap(plan.gap) for plan in plans]),
        Row("Time (s)", [number(plan.seconds, 1) for plan in plans]),
    ]
    return Grid("", "", list(result.modes), rows)


def _measures(result: Result, mode: str) -> dict[str, str]:
    """The label holds the unit, so that modes never share a row in different units."""
    named, values = result.scenario.modes[mode].measures, result.modes[mode].measures
    return {measure_label(name, measure): amount(values.get(name)) for name, measure in named.items()}


def _regret_rows(result: Result) -> list[Row]:
    losses = [plan.regret for plan in result.modes.values()]
    if not any(losses):
        return []
    currency = result.scenario.currency
    fresh = [amount(loss.fresh_cost) if loss else MISSING for loss in losses]
    costs = [amount(loss.cost, loss.fresh_cost) if loss else MISSING for loss in losses]
    shares = ["~" * loss.within_gap + percent(loss.share) if loss else MISSING for loss in losses]
    return [
        Row(with_currency("Fresh plan's cost", currency), fresh, starts_group=True),
        Row(with_currency("Regret a day", currency), costs, "key"),
        Row("of the fresh cost", shares, "part"),
    ]


def hub_grids(result: Result) -> list[Grid]:
    """Gives a grid for each mode that has hubs, with the busiest hub first."""
    labels = place_labels(result.scenario.sites)
    grids = []
    for name, plan in result.modes.items():
        if result.scenario.modes[name].door_to_door or not plan.hubs:
            continue
        volumes = hub_volumes(plan)
        most = max(max(volume.sent, volume.received) for volume in volumes.values())
        has_aprons = any(hub.aprons is not None for hub in plan.hubs)
        rows = []
        for hub in sorted(plan.hubs, key=lambda hub: -volumes[hub.id].total):
            volume = volumes[hub.id]
            cells = [percent(hub.service_level), amount(volume.sent, most), amount(volume.received, most)]
            rows.append(Row(labels[hub.id], [*[number(hub.aprons)] * has_aprons, *cells]))
        columns = [*["Aprons"] * has_aprons, "Service level", "kg a day out", "kg a day in"]
        title = f"Hubs {'kept' if plan.fixed_network else 'to build'} for {name}"
        grids.append(Grid(title, "Hub", columns, rows))
    return grids


def trace_grid(name: str, plan: ModeResult) -> Grid:
    """Lists a mode's steps as they ran, with the best bound and cost after each."""
    rows = []
    for step in plan.iterations:
        figures = amount(step.lower_bound), amount(step.cost), gap(step.gap), number(step.seconds, 2)
        rows.append(Row(step.step, [number(step.breakpoints_added), *figures]))
    return Grid(f"Steps for {name}", "Step", ["Breakpoints added", "Bound", "Cost", "Gap", "Time (s)"], rows)


def change_grids(result: Result) -> list[Grid]:
    """Sets each column's mode against each other mode. There is no grid unless two have a plan."""
    table = {name: against for name in result.modes if (against := changes(result.modes, name))}
    if not table:
        return []
    every = [entry for against in table.values() for entry in against.values()]
    # Where the modes carry the same kg, the change in cost a day would repeat that in cost per kg.
    same_kg = all(change(entry.cost) == change(entry.cost_per_kg) for entry in every)

    def cells(entry: Change | None) -> dict[str, str]:
        if entry is None:
            return {}
        return ({} if same_kg else {"cost a day": change(entry.cost)}) | {
            "cost per kg": ("" if entry.beyond_gaps else "~") + change(entry.cost_per_kg),
            "lead time": change(entry.lead_time_min),
        }

    rows = []
    for base in table:
        rows += group(Row(f"Against {base}"), [cells(against.get(base)) for against in table.values()])
    unsettled = not all(entry.beyond_gaps for entry in every)
    notes = ["~ within the proven gaps: a better plan could reverse it."] if unsettled else []
    carried = {
        frozenset((route.origin, route.destination) for route in result.modes[name].routes) for name in table
    }
    if len(carried) > 1:
        notes.append("The modes carry different pairs: each picks those cheapest for it.")
    return [Grid("Change in cost and lead time", "", list(table), rows, notes)]
