"""A mode's network, to scale."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from dsl import Scenario
from runtime.analysis.flows import hub_volumes
from runtime.analysis.potential import SitePotential
from runtime.output.numbers import amount, counted, percent
from runtime.output.plan_grids import place_labels
from runtime.report.charts.map_lines import MOST_LINKS, access_traces, empty_traces, flow_traces, links_of
from runtime.report.charts.projection import Positions, Sheet
from runtime.report.charts.style import INK, Trace, axis, figure, hover, label, lines
from runtime.report.page import Layer, Map
from runtime.results.result import ModeResult, Result

_MOST_LABELS = 30
_ASPECTS = (1.0, 2.6)  # the narrowest and the widest frame


def network_map(result: Result, name: str, sheet: Sheet, sites: Sequence[SitePotential], colour: str) -> Map:
    scenario, plan, mode = result.scenario, result.modes[name], result.scenario.modes[name]
    at, places = (sheet.points, scenario.points) if mode.door_to_door else (sheet.sites, scenario.sites)
    labels = place_labels(places)
    links = links_of(plan, at, labels, mode.pooling)
    traces = [
        _demand(scenario, sheet.points),
        *_candidates(sites, plan, at, labels),
        *access_traces(plan, sheet.points, at),
        *flow_traces(links[:MOST_LINKS], colour),
        *empty_traces(links[:MOST_LINKS]),
        *_hubs(plan, at, labels, colour, mode.door_to_door),
    ]
    key = {
        "hubs": "Points served, by volume" if mode.door_to_door else "Open hubs, by volume",
        "flows": f"Trunk flows, up to {amount(max((link.kg for link in links), default=0))} kg a day",
        "empty": "Empty trips",
        "access": "First and last legs",
        "candidates": "Other candidates",
        "demand": "Demand",
    }
    drawn = {trace["legendgroup"] for trace in traces}
    bare = {"visible": False, "automargin": False, "fixedrange": False}
    layout = {
        "margin": dict.fromkeys("lrtb", 0),
        "plot_bgcolor": "#fafbfd",
        "dragmode": "pan",
        "showlegend": False,
    }
    x_axis = axis(range=sheet.x_range) | bare
    y_axis = axis(range=sheet.y_range, scaleanchor="x") | bare
    return Map(
        title=name,
        caption=_caption(plan, len(links), scenario.synthetic),
        figure=figure(traces, x_axis, y_axis, **layout),
        colour=colour,
        layers=[Layer(group, text) for group, text in key.items() if group in drawn],
        aspect=float(np.clip(np.ptp(sheet.x_range) / np.ptp(sheet.y_range), *_ASPECTS)),
    )


def _caption(plan: ModeResult, links: int, synthetic: bool) -> str:
    caption = "No plan: the map shows the question only."
    if plan.has_plan:
        caption = f"{counted(len(plan.routes), 'pair')} carried over {counted(links, 'link')}."
    if links > MOST_LINKS:
        caption += f" The busiest {MOST_LINKS:,} are drawn; flows.csv has them all."
    return f"{caption} Synthetic demand." if synthetic else caption


def _demand(scenario: Scenario, at: Positions) -> Trace:
    demand, ids, labels = scenario.demand, scenario.points.ids, place_labels(scenario.points)
    sent, received = (
        np.bincount(end, demand.kg_per_day, len(ids)).tolist() for end in (demand.origin, demand.destination)
    )
    rows = [row for row in range(len(ids)) if sent[row] + received[row] > 0]
    sizes = _diameters([sent[row] + received[row] for row in rows], 3, 22)
    details = (
        lines(labels[ids[row]], f"Demand a day: {amount(sent[row])} kg out, {amount(received[row])} kg in")
        for row in rows
    )
    marker = {"size": sizes, "color": "#9aa7b8", "opacity": 0.42, "line": {"width": 0}}
    return _markers("demand", "Demand", [at[ids[row]] for row in rows], marker, details)


def _candidates(
    sites: Sequence[SitePotential], plan: ModeResult, at: Positions, labels: dict[str, str]
) -> list[Trace]:
    opened = {hub.id for hub in plan.hubs}
    unused = [site for site in sites if site.id not in opened]
    details = (
        lines(
            labels[site.id],
            f"Candidate of {site.potential_class} potential",
            f"Within reach: {amount(site.outbound_kg_per_day)} kg out, {amount(site.inbound_kg_per_day)} in",
        )
        for site in unused
    )
    marker = {"symbol": "diamond-open", "size": 6, "color": "#66748a"}
    return (
        [_markers("candidates", "Candidates", [at[site.id] for site in unused], marker, details)]
        if unused
        else []
    )


def _hubs(
    plan: ModeResult, at: Positions, labels: dict[str, str], colour: str, door_to_door: bool
) -> list[Trace]:
    volumes = hub_volumes(plan)
    if not volumes:
        return []
    ids = sorted(volumes, key=lambda hub: -volumes[hub].total)  # small ones are drawn over large ones
    details = {
        hub: [labels[hub], f"A day: sends {amount(volume.sent)} kg, receives {amount(volume.received)} kg"]
        for hub, volume in volumes.items()
    }
    for hub in plan.hubs:
        aprons = "" if hub.aprons is None else f", {counted(hub.aprons, 'apron')}"
        details[hub.id].append(f"Service level {percent(hub.service_level)}{aprons}")
    few = len(ids) <= _MOST_LABELS
    sizes = _diameters([volumes[hub].total for hub in ids], *((8, 30) if few else (4, 17)))
    marker = {
        "size": sizes,
        "color": colour,
        "opacity": 1,
        "line": {"color": "#fff", "width": 1.5 if few else 0.7},
    }
    name = "Points served" if door_to_door else "Open hubs"
    trace = _markers("hubs", name, [at[hub] for hub in ids], marker, (lines(*details[hub]) for hub in ids))
    if few:
        font = {"color": INK, "size": 12, "weight": 600, "shadow": "0 0 2px #fff, 0 0 3px #fff, 0 0 4px #fff"}
        text = [label(labels[hub]) for hub in ids]
        trace |= {"mode": "markers+text", "text": text, "textposition": "top center", "textfont": font}
    return [trace]


def _markers(
    group: str, name: str, spots: Sequence[tuple[float, float]], marker: Trace, details: Iterable[str]
) -> Trace:
    x, y = ([spot[side] for spot in spots] for side in (0, 1))
    return {
        "mode": "markers",
        "name": name,
        "legendgroup": group,
        "x": x,
        "y": y,
        "marker": marker,
        **hover(details),
    }


def _diameters(values: Sequence[float], least: float, most: float) -> list[float]:
    """Areas in proportion to the values, but never too small to point at."""
    greatest = max(values, default=0.0) or 1.0
    return [round(max(least, most * math.sqrt(value / greatest)), 1) for value in values]
