"""A map's lines: trunk flows, empty trips, and first and last legs."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from runtime.presentation.report.charts.style import INK, Trace, hover, lines
from runtime.presentation.report.maps.projection import Position, Positions
from runtime.presentation.report.page import Layer
from runtime.results.analysis.flows import trunk_flows
from runtime.results.result import ModeResult
from runtime.text import amount

MOST_LINKS = 4000  # more would only blot the map and swell the page
_CROWDED = 150  # links from which lines are drawn finer
_WIDTHS = 8  # a trace has one width, so flows are sorted into this many
Segment = tuple[Position, Position]


@dataclass
class Link:
    """The traffic between two hubs, both ways together."""

    ends: Segment
    kg: float = 0.0
    empty_trips: float = 0.0
    details: list[str] = field(default_factory=list)


def links_of(plan: ModeResult, at: Positions, labels: Mapping[str, str], pooling: float) -> list[Link]:
    """The busiest first."""
    links: dict[frozenset[str], Link] = {}
    for (start, end), flow in trunk_flows(plan).items():
        link = links.setdefault(frozenset((start, end)), Link((at[start], at[end])))
        link.kg += flow.kg
        link.empty_trips += flow.empty_trips
        traffic = [f"{amount(flow.kg)} kg"] if flow.kg else []
        traffic += [f"{amount(flow.empty_trips)} empty trips"] if flow.empty_trips else []
        link.details.append(f"{labels[start]} → {labels[end]}: {', '.join(traffic)} a day")
    return sorted(links.values(), key=lambda link: -(link.kg / pooling + link.empty_trips))


def flow_traces(links: list[Link], colour: str) -> list[Trace]:
    loaded = [link for link in links if link.kg]
    heaviest = max((link.kg for link in loaded), default=0.0)
    layer = Layer(f"Trunk flows, up to {amount(heaviest)} kg a day", "band", colour)
    thinnest, widest, opacity = (0.6, 8.0, 0.4) if len(links) > _CROWDED else (1.5, 11.0, 0.5)
    by_width = defaultdict(list)
    for link in loaded:
        by_width[max(thinnest, widest * round(_WIDTHS * link.kg / heaviest) / _WIDTHS)].append(link.ends)
    traces = [
        _segments(layer, segments, opacity, width=width) for width, segments in sorted(by_width.items())
    ]
    return [*traces, _details(layer, loaded)]


def empty_traces(links: list[Link]) -> list[Trace]:
    empty = [link for link in links if link.empty_trips]
    layer = Layer("Empty trips", "dash", INK)
    width, opacity = (0.7, 0.5) if len(empty) > _CROWDED else (1.2, 0.85)
    return [
        _segments(layer, [link.ends for link in empty], opacity, width=width, dash="5px,4px"),
        _details(layer, empty),
    ]


def access_traces(plan: ModeResult, points: Positions, hubs: Positions) -> list[Trace]:
    legs = {(points[route.origin], hubs[route.from_hub]) for route in plan.routes}
    legs |= {(points[route.destination], hubs[route.to_hub]) for route in plan.routes}
    segments = sorted(leg for leg in legs if leg[0] != leg[1])
    return [_segments(Layer("First and last legs", "hair", "#9aa6b7"), segments, 0.9, width=0.7)]


def _segments(layer: Layer, segments: Sequence[Segment], opacity: float, **line: object) -> Trace:
    """Many lines as one trace, which draws far faster than a trace each."""
    ends = [end for segment in segments for end in (*segment, (None, None))]
    return {
        "layer": layer,
        "mode": "lines",
        "x": [x for x, _ in ends],
        "y": [y for _, y in ends],
        "line": {"color": layer.colour, **line},
        "opacity": opacity,
        "hoverinfo": "skip",
    }


def _details(layer: Layer, links: list[Link]) -> Trace:
    """Plotly hovers on vertices only, so an unseen line runs through spots along each link."""
    steps = (0.5,) if len(links) > _CROWDED else (0.2, 0.35, 0.5, 0.65, 0.8)
    spots = [(link, step) for link in links for step in steps]
    x, y = (
        [round(link.ends[0][side] * (1 - step) + link.ends[1][side] * step, 3) for link, step in spots]
        for side in (0, 1)
    )
    details = hover(lines(*link.details) for link, _ in spots)
    return {"layer": layer, "mode": "lines", "x": x, "y": y, "line": {"width": 0}, **details}
