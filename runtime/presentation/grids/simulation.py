"""A simulation as tables of text, for the terminal and the report."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from dsl.findings import counted
from runtime.presentation.grids.grid import Grid, Row
from runtime.results.forms import written
from runtime.simulation.records import (
    FIGURES,
    HUB_FIGURES,
    OF_A_PARCEL,
    HubSimulation,
    ModeSimulation,
    Settings,
    StretchSimulation,
)
from runtime.text import MISSING

_COLUMNS = ("Planned", "Exact", "Simulated", "95% interval")
_MISSED = "! "
_MOST_HUBS = 15
_PARTS_OF_THE_COST = ("network_cost", "fallback_cost")
_OWN_LABELS = {"measures": "Daily {}", "limits": 'Daily use of the limit "{}"'}


def conditions(settings: Settings) -> str:
    """Says what was simulated, in a sentence."""
    demand = "" if settings.demand_scale == 1 else f", at {settings.demand_scale:g} times the planned demand"
    return (
        f"Arrivals as {settings.arrivals}{demand}: {counted(settings.replications, 'replication')} of "
        f"{counted(settings.days, 'day')} after a warm-up of {settings.warm_up_days:,}, seed {settings.seed}."
    )


def mode_grids(name: str, mode: ModeSimulation) -> list[Grid]:
    """Gives a simulated mode's figures, and then a grid for each figure of its hubs."""
    fleet = counted(mode.fleet or 0, "vehicle")
    if mode.fleet != mode.planned_fleet:
        fleet += f" in place of the planned {mode.planned_fleet:,}"
    missed = {miss.figure for miss in mode.missed if not miss.situations}
    figures = _figures(FIGURES, mode.planned or {})
    if figures.keys() & OF_A_PARCEL:
        # A parcel's figures replace those of the paper's formula, of which only the mean keeps a row.
        replaced = set(OF_A_PARCEL.values()) - {"lead_time_min"}
        figures = {key: label for key, label in figures.items() if key not in replaced}
        figures["lead_time_min"] = "Lead time, planned as in the paper"
    rows = [_row(label, key, mode, key in missed) for key, label in figures.items()]
    of_hubs = _figures(HUB_FIGURES, [key for hub in mode.hubs for key in hub.planned])
    hub_grids = [_hub_grid(name, key, label, mode) for key, label in of_hubs.items()]
    return [Grid(f"{name}, with {fleet}", "", _COLUMNS, rows), *hub_grids]


def situation_grids(name: str, mode: ModeSimulation) -> list[Grid]:
    """Gives each forecast's day and each period, and no grid where demand is steady."""
    rows: list[Row] = []
    for part in {part.name: part for part in (*mode.forecasts, *mode.situations)}.values():
        missed = {miss.figure for miss in mode.missed if part.name in miss.situations}
        rows.append(
            Row(f"{part.name}: {part.vehicles_on_duty:,} on duty", kind="key", starts_group=bool(rows))
        )
        lead_time = "parcel_lead_time_min" if "parcel_lead_time_min" in part.planned else "lead_time_min"
        shown = {"market_share", "served_kg_per_day", lead_time, "cost", *missed} & part.planned.keys()
        for key, label in _figures(FIGURES | {"served_kg_per_day": "Carried, kg"}, sorted(shown)).items():
            rows.append(replace(_row(label, key, part, key in missed), kind="part"))
    return [Grid(f"{name}, by period and forecast", "", _COLUMNS, rows)] if rows else []


def _figures(known: Mapping[str, str], keys: Collection[str]) -> dict[str, str]:
    """Labels the known figures among `keys` in order, and then the spec's own measures and limits."""
    figures = {key: label for key, label in known.items() if key in keys}
    for key in keys:
        kind, _, name = key.partition(".")
        if kind in _OWN_LABELS:
            figures[key] = _OWN_LABELS[kind].format(name)
    return figures


def _hub_grid(name: str, key: str, label: str, mode: ModeSimulation) -> Grid:
    misses = (miss for miss in mode.missed if miss.figure == key and not miss.situations)
    missed = [hub for miss in misses for hub in miss.hubs]  # the worst first
    hubs, notes = [hub for hub in mode.hubs if key in hub.planned], []
    if len(hubs) > _MOST_HUBS:
        notes.append(f"{_MOST_HUBS} of {len(hubs):,} hubs, starting with any that miss. The JSON has all.")
        rank = {hub: place for place, hub in enumerate(missed)}
        hubs = sorted(hubs, key=lambda hub: rank.get(hub.id, len(rank)))[:_MOST_HUBS]
    rows = [_row(_hub_label(hub, key), key, hub, hub.id in missed) for hub in hubs]
    return Grid(f"{name}: {label[0].lower()}{label[1:]} by hub", "Hub", _COLUMNS, rows, notes)


def _hub_label(hub: HubSimulation, key: str) -> str:
    label = hub.id if hub.name in (None, hub.id) else f"{hub.id} {hub.name}"
    return f"{label} ({counted(hub.aprons or 0, 'apron')})" if key == "apron_overflow" else label


def _row(
    label: str, key: str, owner: ModeSimulation | StretchSimulation | HubSimulation, missed: bool
) -> Row:
    def text(value: float | None) -> str:
        return written(key, value, (owner.planned or {}).get("cost"))

    def cell(column: Mapping[str, float] | None) -> str:
        return text((column or {}).get(key))

    mean = interval = MISSING
    if found := (owner.simulated or {}).get(key):
        mean = _MISSED * missed + text(found.mean)
        interval = f"{text(found.low).removesuffix('%')} to {text(found.high)}"
    row = Row(label, (cell(owner.planned), cell(owner.exact), mean, interval), "key" if missed else "plain")
    return replace(row, kind="part") if key in _PARTS_OF_THE_COST else row
