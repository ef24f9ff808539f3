"""The labels that a run's tables share, and those of its hubs and its steps."""

from collections.abc import Mapping, Sequence

from dsl.measures import Measure
from dsl.scenario import Places
from runtime.presentation.grids.grid import Grid, Row
from runtime.results.analysis.flows import hub_volumes
from runtime.results.result import ModeResult, Result
from runtime.results.verdict.answer import ranked
from runtime.text import amount, gap, listed, number, percent


def with_currency(label: str, currency: str | None) -> str:
    return f"{label} ({currency})" if currency else label


def place_labels(places: Places) -> dict[str, str]:
    """Labels each place by its id, followed by its name where it has one."""
    named = zip(places.ids, places.names, strict=True)
    return {place: f"{place} {name}" if name and name != place else place for place, name in named}


def named_hubs(hubs: Sequence[str], names: Mapping[str, str]) -> str:
    return listed([f"{hub} ({names[hub]})" if hub in names else hub for hub in hubs])


def measure_label(name: str, measure: Measure) -> str:
    return f"{name} ({measure.daily_unit})" if measure.daily_unit else name


def cost_labels(result: Result) -> list[str]:
    return list(dict.fromkeys(label for plan in result.modes.values() for label in plan.costs))


def lead_time_parts(metrics: Mapping[str, float | None]) -> dict[str, float | None]:
    """Splits a parcel's lead time. It travels as in the paper's formula, and waits for the rest."""
    first, trunk, last = (metrics.get(f"{part}_min") for part in ("collection", "trunk", "distribution"))
    total = metrics.get("parcel_lead_time_min")
    waiting = total and max(0.0, total - sum(filter(None, (first, trunk, last))))
    return {"collection": first, "waiting": waiting, "trunk": trunk, "distribution": last}


def hub_grids(result: Result) -> list[Grid]:
    """Gives a grid for each mode that has hubs, with the cheapest mode and the busiest hub first."""
    sites = result.scenario.sites
    labels, coordinates = place_labels(sites), dict(zip(sites.ids, sites.coordinates.tolist(), strict=True))
    axes, decimals = (("Lon", "Lat"), 4) if sites.geographic else (("x", "y"), 2)
    grids = []
    for name, plan in (ranked(result) if result.scenario.fallback else result.modes).items():
        if result.scenario.modes[name].door_to_door or not plan.hubs:
            continue
        volumes = hub_volumes(plan)
        most = max(max(volume.sent, volume.received) for volume in volumes.values())
        has_aprons = any(hub.aprons is not None for hub in plan.hubs)
        rows = []
        for hub in sorted(plan.hubs, key=lambda hub: -volumes[hub.id].total):
            volume, place = volumes[hub.id], [number(value, decimals) for value in coordinates[hub.id]]
            cells = [percent(hub.service_level), amount(volume.sent, most), amount(volume.received, most)]
            rows.append(Row(labels[hub.id], [*place, *[number(hub.aprons)] * has_aprons, *cells]))
        columns = [*axes, *["Aprons"] * has_aprons, "Level", "kg out", "kg in"]
        note = (
            "Level: the share of a hub's batches that find a vehicle."
            + " An apron parks a vehicle." * has_aprons
        )
        title = f"Hubs {'kept' if plan.fixed_network else 'to build'} for {name}"
        grids.append(Grid(title, "Hub", columns, rows, [note]))
    return grids


def trace_grid(name: str, plan: ModeResult) -> Grid:
    """Lists a mode's steps as they ran, with the best bound and cost after each."""
    rows = []
    for step in plan.iterations:
        figures = amount(step.lower_bound), amount(step.cost), gap(step.gap), number(step.seconds, 2)
        rows.append(Row(step.step, [number(step.breakpoints_added), *figures]))
    return Grid(f"Steps for {name}", "Step", ["Breakpoints added", "Bound", "Cost", "Gap", "Time (s)"], rows)
