"""A map's markers: demand, candidates and hubs."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from dsl import Scenario
from dsl.findings import counted
from runtime.presentation.grids.plan import place_labels
from runtime.presentation.report.charts.run import potential_text
from runtime.presentation.report.charts.style import INK, Trace, hover, label, lines
from runtime.presentation.report.maps.projection import Position, Positions
from runtime.presentation.report.page import Layer
from runtime.results.analysis.flows import hub_volumes
from runtime.results.analysis.potential import SitePotential
from runtime.results.result import ModeResult
from runtime.text import amount, percent

_MOST_LABELS = 40
_MOST_LINES = 12  # on hover, where many places share a spot
_LABEL_FONT = {"color": INK, "size": 12, "weight": 600}


@dataclass(frozen=True)
class Markers:
    layer: Layer
    spots: Sequence[Position]
    details: Sequence[Sequence[str]]
    look: Trace


def marker_traces(*groups: Markers) -> list[Trace]:
    """Markers on one spot all tell of each other, since the pointer finds only one of them."""
    told: defaultdict[Position, list[str]] = defaultdict(list)
    for group in groups:
        for spot, details in zip(group.spots, group.details, strict=True):
            told[spot] += details
    text = {spot: lines(*list(dict.fromkeys(details))[:_MOST_LINES]) for spot, details in told.items()}
    return [
        {
            "layer": group.layer,
            "mode": "markers",
            "x": [x for x, _ in group.spots],
            "y": [y for _, y in group.spots],
            **hover(text[spot] for spot in group.spots),
            **group.look,
        }
        for group in groups
    ]


def demand_markers(scenario: Scenario, at: Positions) -> Markers:
    demand, ids, labels = scenario.demand, scenario.points.ids, place_labels(scenario.points)
    sent = np.bincount(demand.origin, scenario.expected_kg, len(ids))
    received = np.bincount(demand.destination, scenario.expected_kg, len(ids))
    rows = np.flatnonzero(sent + received)
    details = [
        (labels[ids[row]], f"Demand: {amount(sent[row])} kg out, {amount(received[row])} kg in")
        for row in rows
    ]
    sizes = _diameters((sent + received)[rows].tolist(), 5, 26)
    marker = {"size": sizes, "color": "#8795a9", "opacity": 0.45, "line": {"width": 0}}
    return Markers(
        Layer("Demand", "disc", "#c0c8d3"), [at[ids[row]] for row in rows], details, {"marker": marker}
    )


def candidate_markers(
    sites: Sequence[SitePotential], plan: ModeResult, at: Positions, labels: Mapping[str, str]
) -> Markers:
    opened = {hub.id for hub in plan.hubs}
    unused = [site for site in sites if site.id not in opened]
    layer = Layer("Other candidates" if opened else "Candidates", "diamond", "#66748a")
    details = [(labels[site.id], potential_text(site)) for site in unused]
    marker = {"symbol": "diamond-open", "size": 6, "color": layer.colour}
    return Markers(layer, [at[site.id] for site in unused], details, {"marker": marker})


def ruled_out_markers(sites: Sequence[str], at: Positions, labels: Mapping[str, str]) -> Markers:
    layer = Layer("Sites ruled out", "cross", "#a32424")
    details = [(labels[site], "Inside a zone, so it cannot be a hub") for site in sites]
    marker = {"symbol": "x-thin-open", "size": 6, "color": layer.colour}
    return Markers(layer, [at[site] for site in sites], details, {"marker": marker})


def hub_markers(
    plan: ModeResult, at: Positions, labels: Mapping[str, str], colour: str, title: str
) -> Markers:
    volumes = hub_volumes(plan)
    ids = sorted(volumes, key=lambda hub: -volumes[hub].total)  # small ones are drawn over large ones
    details = {
        hub: [
            labels[hub],
            f"Sends {amount(volumes[hub].sent)} kg a day, receives {amount(volumes[hub].received)}",
        ]
        for hub in ids
    }
    for hub in plan.hubs:
        aprons = "" if hub.aprons is None else f", {counted(hub.aprons, 'apron')}"
        details[hub.id].append(f"Service level {percent(hub.service_level)}{aprons}")
    spots = [at[hub] for hub in ids]
    few = len(ids) <= _MOST_LABELS
    least, most, rim = (10, 32, 1.5) if few else (5, 22, 0.8)
    sizes = _diameters([volumes[hub].total for hub in ids], least, most)
    look: Trace = {
        "marker": {"size": sizes, "color": colour, "opacity": 1, "line": {"color": "#fff", "width": rim}}
    }
    if few:
        text = [label(labels[hub]) for hub in ids]
        look |= {"mode": "markers+text", "text": text, "textfont": _LABEL_FONT}
    return Markers(Layer(f"{title}, by volume", "disc", colour), spots, list(details.values()), look)


def _diameters(values: Sequence[float], least: float, most: float) -> list[float]:
    """Areas in proportion to the values, but never too small to point at."""
    greatest = max(values, default=0.0) or 1.0
    return [round(max(least, most * math.sqrt(value / greatest)), 1) for value in values]
