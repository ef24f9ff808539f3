"""A result or a study as flat tables, which the CSV files and the GeoJSON share."""

from collections.abc import Iterable, Sequence
from dataclasses import fields
from typing import Any, NamedTuple

from dsl.scenario import Places, Scenario
from runtime.presentation.grids.plan import cost_labels
from runtime.results.analysis.flows import hub_volumes, trunk_flows
from runtime.results.analysis.situations import sets_fleet, worst_forecast
from runtime.results.result import METRICS, ModeResult, Regret, Result
from runtime.studies.grid import value_text
from runtime.studies.records import Change, Response, Sensitivity, Step, Sweep

_REGRET = [part.name for part in fields(Regret)]
_STEP_COLUMNS = (
    *("hubs_kept", "hubs_added", "fresh_hub_ids"),
    *(key if key.startswith("fresh") else f"regret_{key}" for key in _REGRET),
    "fresh_folder",
)


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]

    def records(self) -> list[dict[str, Any]]:
        return [dict(zip(self.header, row, strict=True)) for row in self.rows]


def hub_places(scenario: Scenario, mode_name: str) -> Places:
    """Gives the places that a plan's hub ids refer to. A site and a point may share an id and lie apart."""
    return scenario.points if scenario.modes[mode_name].door_to_door else scenario.sites


def positions(places: Places) -> dict[str, list[float]]:
    return dict(zip(places.ids, places.coordinates.tolist(), strict=True))


def hub_table(result: Result) -> Table:
    axes = ("lon", "lat") if result.scenario.points.geographic else ("x", "y")
    rows = []
    for mode, plan in result.modes.items():
        places = hub_places(result.scenario, mode)
        names, position, volumes = _names(places), positions(places), hub_volumes(plan)
        kind = "point" if result.scenario.modes[mode].door_to_door else "hub"
        for hub in plan.hubs:
            figures = hub.service_level, hub.aprons, volumes[hub.id].sent, volumes[hub.id].received
            rows.append((mode, kind, hub.id, names[hub.id], *position[hub.id], *figures))
    headings = ("service_level", "aprons", "sent_kg_per_day", "received_kg_per_day")
    return _table(result.scenario, ("mode", "kind", "id", "name", *axes, *headings), rows)


def route_table(result: Result) -> Table:
    points = _names(result.scenario.points)
    rows = []
    for mode, plan in result.modes.items():
        hubs = _names(hub_places(result.scenario, mode))
        for route in plan.routes:
            ids = route.origin, route.from_hub, route.to_hub, route.destination
            names = points[route.origin], hubs[route.from_hub], hubs[route.to_hub], points[route.destination]
            rows.append((mode, *ids, route.kg_per_day, route.lead_time_min, *names))
    stops = ("origin", "from", "to", "destination")
    header = ("mode", *stops, "kg_per_day", "lead_time_min", *(f"{stop}_name" for stop in stops))
    return _table(result.scenario, header, rows)


def flow_table(result: Result) -> Table:
    rows = []
    for mode, plan in result.modes.items():
        hubs, pooling = _names(hub_places(result.scenario, mode)), result.scenario.modes[mode].pooling
        for (start, end), flow in trunk_flows(plan).items():
            figures = flow.kg, flow.kg / pooling, flow.empty_trips
            rows.append((mode, start, end, *figures, hubs[start], hubs[end]))
    headings = ("kg_per_day", "loaded_trips_per_day", "empty_trips_per_day")
    return _table(result.scenario, ("mode", "from", "to", *headings, "from_name", "to_name"), rows)


def situation_table(result: Result) -> Table:
    own = ("forecast", "period", "probability", "hours", "cost", "vehicles_on_duty")
    metrics = ("mean_service_level", "parcel_lead_time_min", "lead_time_min", "market_share", "saving")
    rows = [
        (
            *(mode, *(getattr(part, key) for key in own), position == sets_fleet(plan)),
            float(result.scenario.situations[position].kg.sum()),
            *(part.metrics.get(key) for key in ("served_kg_per_day", *metrics)),
        )
        for mode, plan in result.modes.items()
        for position, part in enumerate(plan.situations)
    ]
    return _table(result.scenario, ("mode", *own, "sets_fleet", "offered_kg", "served_kg", *metrics), rows)


def comparison_table(result: Result) -> Table:
    labels, scenario = cost_labels(result), result.scenario
    measures = dict.fromkeys(name for mode in result.modes for name in scenario.modes[mode].measures)

    def row(mode: str, plan: ModeResult) -> dict[str, Any]:
        named = scenario.modes[mode].measures
        return {
            "mode": mode,
            **{key: getattr(plan, key) for key in ("status", "stop", "cost", "lower_bound", "gap", "fleet")},
            **{key: plan.metrics.get(key) for key in METRICS},
            **{f"costs.{label}": plan.costs.get(label) for label in labels},
            "currency": scenario.currency,
            **{f"measures.{name}": plan.measures.get(name) for name in measures},
            **{f"units.{name}": named[name].unit if name in named else None for name in measures},
            **{key: getattr(plan, key) for key in ("seconds", "fixed_network", "diagnosis")},
            "label": scenario.modes[mode].label,
            "worst_forecast": worst_forecast(plan),
            "mean_plan_loss": plan.mean_plan.loss if plan.mean_plan else None,
        }

    rows = [row(mode, plan) for mode, plan in result.modes.items()]
    return _table(scenario, list(rows[0]), [list(cells.values()) for cells in rows])


def sweep_table(sweep: Sweep, figures: Sequence[str]) -> Table:
    # `market_share` is a key and a metric: the varied key keeps the name, since a header must not repeat.
    names = [f"metrics.{name}" if name in sweep.keys else name for name in figures]
    header = [*sweep.keys, "mode", "status", *names, "stop", "note", "folder", "hub_ids"]
    rows = (
        [
            *(value_text(value) for value in point.values.values()),
            *(mode, row.status, *(row.figure(name) for name in figures)),
            *(row.stop, row.note, point.folder, _ids(row.hub_ids)),
            *([*_step_cells(row.step), point.fresh_folder] if sweep.keeps_along else []),
        ]
        for point in sweep.points
        for mode, row in point.modes.items()
    )
    return _table(sweep, [*header, *(_STEP_COLUMNS if sweep.keeps_along else ())], rows)


def _step_cells(step: Step | None) -> list[object]:
    hubs = (step.kept, step.added, step.fresh_hub_ids) if step else ((), (), ())
    return [*map(_ids, hubs), *(getattr(step and step.regret, key, None) for key in _REGRET)]


def _ids(hubs: Sequence[str]) -> str:
    return "; ".join(hubs)


def sensitivity_table(study: Sensitivity) -> Table:
    header = (
        "key,step,value,mode,status,cost,lower_bound,gap,cost_per_kg,cost_per_kg_change,within_gap,"
        "lead_time_min,lead_time_change,fewest_hubs,fewest_hubs_proven,fewest_hubs_change,note,"
        "cost_change,saving,parcel_lead_time_min,parcel_lead_time_change"
    )

    def cells(response: Response) -> list[object]:
        row = response.outcome
        return [
            *(row.status, row.cost, row.lower_bound, row.gap),
            *(row.metrics.get("cost_per_kg"), response.cost_per_kg_change, response.within_gap),
            *(row.metrics.get("lead_time_min"), response.lead_time_change),
            *(response.fewest_hubs, response.fewest_hubs_proven, response.fewest_hubs_change),
            *(row.note, response.cost_change, row.metrics.get("saving")),
            *(row.metrics.get("parcel_lead_time_min"), response.parcel_lead_time_change),
        ]

    rows = (
        [change.key, change.step, change.value, name, *cells(response)]
        for change in (Change("base", 0.0, None, study.base), *study.changes)
        for name, response in change.modes.items()
    )
    return _table(study, header.split(","), rows)


def _table(
    source: Scenario | Sweep | Sensitivity, header: Sequence[str], rows: Iterable[Sequence[Any]]
) -> Table:
    """Every row says whether its data is synthetic, since rows get copied without their file."""
    return Table((*header, "synthetic"), [(*row, source.synthetic) for row in rows])


def _names(places: Places) -> dict[str, str | None]:
    return dict(zip(places.ids, places.names, strict=True))
