"""A map's lines: trunk flows, empty trips, and first and last legs."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import shapely

from dsl.geometry import paths
from dsl.scenario import Mode, Places, Scenario, Vehicle
from runtime.presentation.grids.plan import place_labels
from runtime.presentation.report.charts.style import INK, Trace, hover, lines
from runtime.presentation.report.maps.projection import Line, Sheet
from runtime.presentation.report.page import Layer
from runtime.results.analysis.flows import trunk_flows
from runtime.results.result import ModeResult
from runtime.text import amount

MOST_LINKS = 4000  # more would only blot the map and swell the page
_CROWDED = 150  # links from which lines are drawn finer
_WIDTHS = 8  # a trace has one width, so flows are sorted into this many
Leg = tuple[str, str]


@dataclass
class Link:
    """The traffic between two hubs, both ways together. One-way streets may give each way its own path."""

    kg: float = 0.0
    empty_trips: float = 0.0
    loaded_paths: set[Line] = field(default_factory=set)
    empty_paths: set[Line] = field(default_factory=set)
    details: list[str] = field(default_factory=list)


def links_of(plan: ModeResult, mode: Mode, hubs: Places, sheet: Sheet) -> list[Link]:
    """The busiest first."""
    flows, labels = trunk_flows(plan), place_labels(hubs)
    links: dict[frozenset[str], Link] = {}
    drawn = _paths(mode.vehicle, hubs, hubs, list(flows), sheet)
    for ((start, end), flow), path in zip(flows.items(), drawn, strict=True):
        link, traffic = links.setdefault(frozenset((start, end)), Link()), []
        if flow.kg:
            link.kg += flow.kg
            link.loaded_paths.add(path)
            traffic.append(f"{amount(flow.kg)} kg")
        if flow.empty_trips:
            link.empty_trips += flow.empty_trips
            link.empty_paths.add(path)
            traffic.append(f"{amount(flow.empty_trips)} empty trips")
        link.details.append(f"{labels[start]} → {labels[end]}: {', '.join(traffic)} a day")
    return sorted(links.values(), key=lambda link: -(link.kg / mode.pooling + link.empty_trips))


def access_paths(plan: ModeResult, mode: Mode, scenario: Scenario, sheet: Sheet) -> list[Line]:
    if mode.access is None:
        return []
    vehicle, points, sites = mode.access.vehicle, scenario.points, scenario.sites
    first = list({(route.origin, route.from_hub) for route in plan.routes})
    last = list({(route.to_hub, route.destination) for route in plan.routes})
    drawn = {*_paths(vehicle, points, sites, first, sheet), *_paths(vehicle, sites, points, last, sheet)}
    return sorted(path for path in drawn if path[0] != path[-1])


def _paths(vehicle: Vehicle, starts: Places, ends: Places, legs: Sequence[Leg], sheet: Sheet) -> list[Line]:
    """Each starts from its western end, so that the way there and the same way back are one line."""
    return [min(path, path[::-1]) for path in sheet.lines(paths(vehicle, starts, ends, legs))]


def flow_traces(links: list[Link], colour: str) -> list[Trace]:
    loaded = [link for link in links if link.kg]
    heaviest = max((link.kg for link in loaded), default=0.0)
    layer = Layer(f"Trunk flows, up to {amount(heaviest)} kg a day", "band", colour)
    thinnest, widest, opacity = (0.6, 8.0, 0.4) if len(links) > _CROWDED else (1.5, 11.0, 0.5)
    by_width = defaultdict[float, list[Line]](list)
    for link in loaded:
        by_width[max(thinnest, widest * round(_WIDTHS * link.kg / heaviest) / _WIDTHS)] += sorted(
            link.loaded_paths
        )
    traces = [line_trace(layer, drawn, opacity, width=width) for width, drawn in sorted(by_width.items())]
    return [*traces, _details(layer, [(path, link) for link in loaded for path in sorted(link.loaded_paths)])]


def empty_traces(links: list[Link]) -> list[Trace]:
    empty = [(path, link) for link in links for path in sorted(link.empty_paths)]
    layer = Layer("Empty trips", "dash", INK)
    width, opacity = (0.7, 0.5) if len(empty) > _CROWDED else (1.2, 0.85)
    return [
        line_trace(layer, [path for path, _ in empty], opacity, width=width, dash="5px,4px"),
        _details(layer, empty),
    ]


def access_trace(drawn: Sequence[Line]) -> Trace:
    return line_trace(Layer("First and last legs", "hair", "#9aa6b7"), drawn, 0.9, width=0.7)


def line_trace(layer: Layer, drawn: Sequence[Line], opacity: float, **line: object) -> Trace:
    """Many lines as one trace, which draws far faster than a trace each."""
    vertices = [vertex for path in drawn for vertex in (*path, (None, None))]
    return {
        "layer": layer,
        "mode": "lines",
        "x": [x for x, _ in vertices],
        "y": [y for _, y in vertices],
        "line": {"color": layer.colour, **line},
        "opacity": opacity,
        "hoverinfo": "skip",
    }


def _details(layer: Layer, drawn: Sequence[tuple[Line, Link]]) -> Trace:
    """Plotly hovers on vertices only, so an unseen line runs through spots along each path."""
    steps = (0.5,) if len(drawn) > _CROWDED else (0.2, 0.35, 0.5, 0.65, 0.8)
    along = [shapely.LineString(path) for path, _ in drawn for _ in steps]
    spots = shapely.line_interpolate_point(np.array(along, dtype=object), steps * len(drawn), normalized=True)
    x, y = shapely.get_coordinates(spots).round(3).T.tolist()
    details = hover(lines(*link.details) for _, link in drawn for _ in steps)
    return {"layer": layer, "mode": "lines", "x": x, "y": y, "line": {"width": 0}, **details}
