"""A simulation as tables of text, for the terminal and the report."""

from collections.abc import Collection, Mapping

from dsl.findings import counted
from runtime.presentation.grids.grid import Grid, Row
from runtime.simulation.records import (
    FIGURES,
    HUB_FIGURES,
    Figure,
    HubSimulation,
    ModeSimulation,
    Settings,
)
from runtime.text import MISSING

_COLUMNS = ("Planned", "Exact", "Simulated", "95% interval")
_MISSED = "! "
_MOST_HUBS = 15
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
    missed = {miss.figure for miss in mode.missed}
    figures = _figures(FIGURES, mode.planned or {})
    rows = [_row(figure.label, key, figure, mode, key in missed) for key, figure in figures.items()]
    of_hubs = _figures(HUB_FIGURES, [key for hub in mode.hubs for key in hub.planned])
    hub_grids = [_hub_grid(name, key, figure, mode) for key, figure in of_hubs.items()]
    return [Grid(f"{name}, with {fleet}", "", _COLUMNS, rows), *hub_grids]


def _figures(known: Mapping[str, Figure], keys: Collection[str]) -> dict[str, Figure]:
    """Puts the known figures among `keys` in order, and then the spec's own measures and limits."""
    figures = {key: figure for key, figure in known.items() if key in keys}
    for key in keys:
        kind, _, name = key.partition(".")
        if kind in _OWN_LABELS:
            figures[key] = Figure(_OWN_LABELS[kind].format(name), FIGURES["cost"].text)
    return figures


def _hub_grid(name: str, key: str, figure: Figure, mode: ModeSimulation) -> Grid:
    missed = [hub for miss in mode.missed if miss.figure == key for hub in miss.hubs]  # the worst first
    hubs, notes = [hub for hub in mode.hubs if key in hub.planned], []
    if len(hubs) > _MOST_HUBS:
        notes.append(f"{_MOST_HUBS} of {len(hubs):,} hubs, starting with any that miss. The JSON has all.")
        rank = {hub: place for place, hub in enumerate(missed)}
        hubs = sorted(hubs, key=lambda hub: rank.get(hub.id, len(rank)))[:_MOST_HUBS]
    rows = [_row(_hub_label(hub, key), key, figure, hub, hub.id in missed) for hub in hubs]
    return Grid(f"{name}: {figure.label[0].lower()}{figure.label[1:]} by hub", "Hub", _COLUMNS, rows, notes)


def _hub_label(hub: HubSimulation, key: str) -> str:
    label = hub.id if hub.name in (None, hub.id) else f"{hub.id} {hub.name}"
    return f"{label} ({counted(hub.aprons or 0, 'apron')})" if key == "apron_overflow" else label


def _row(label: str, key: str, figure: Figure, owner: ModeSimulation | HubSimulation, missed: bool) -> Row:
    def cell(column: Mapping[str, float] | None) -> str:
        return figure.text(column[key]) if column and key in column else MISSING

    mean = interval = MISSING
    if found := (owner.simulated or {}).get(key):
        mean = _MISSED * missed + figure.text(found.mean)
        interval = f"{figure.text(found.low).removesuffix('%')}-{figure.text(found.high)}"
    return Row(label, (cell(owner.planned), cell(owner.exact), mean, interval), "key" if missed else "plain")
