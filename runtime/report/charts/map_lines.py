"""A map's lines: trunk flows, empty trips, and first and last legs."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from runtime.analysis.flows import trunk_flows
from runtime.output.numbers import amount
from runtime.report.charts.projection import Positions
from runtime.report.charts.style import INK, Trace, hover, lines
from runtime.results.result import ModeResult

MOST_LINKS = 4000  # more would only blot the map and swell the page
_CROWDED = 150  # links from which lines are drawn finer
_WIDTHS = 8  # a trace has one width, so flows are sorted into this many
Segment = tuple[tuple[float, float], tuple[float, float]]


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
    thinnest, widest, opacity = (0.6, 6.0, 0.4) if len(links) > _CROWDED else (1.5, 11.0, 0.5)
    by_width = defaultdict(list)
    for link in loaded:
        by_width[max(thinnest, widest * round(_WIDTHS * link.kg / heaviest) / _WIDTHS)].append(link.ends)
    traces = [
        _segments("flows", "Trunk flows", segments, color=colour, width=width) | {"opacity": opacity}
        for width, segments in sorted(by_width.items())
    ]
    return [*traces, _details("flows", loaded)] if loaded else []


def empty_traces(links: list[Link]) -> list[Trace]:
    empty = [link for link in links if link.empty_trips]
    if not empty:
        return []
    width, opacity = (0.6, 0.45) if len(links) > _CROWDED else (1.3, 0.9)
    trace = _segments(
        "empty", "Empty trips", (link.ends for link in empty), color=INK, width=width, dash="5px,4px"
    )
    return [trace | {"opacity": opacity}, _details("empty", empty)]


def access_traces(plan: ModeResult, points: Positions, hubs: Positions) -> list[Trace]:
    legs = {(points[route.origin], hubs[route.from_hub]) for route in plan.routes}
    legs |= {(points[route.destination], hubs[route.to_hub]) for route in plan.routes}
    segments = sorted(leg for leg in legs if leg[0] != leg[1])[:MOST_LINKS]
    return (
        [_segments("access", "First and last legs", segments, color="#a9b3c2", width=0.7)] if segments else []
    )


def _segments(group: str, name: str, segments: Iterable[Segment], **line: object) -> Trace:
    """Many lines as one trace, which draws far faster than a trace each."""
    x, y = zip(*(end for segment in segments for end in (*segment, (None, None))), strict=True)
    return {
        "mode": "lines",
        "name": name,
        "legendgroup": group,
        "x": x,
        "y": y,
        "line": line,
        "hoverinfo": "skip",
    }


def _details(group: str, links: list[Link]) -> Trace:
    """Plotly hovers on vertices only, so an unseen line runs through spots along each link."""
    steps = (0.5,) if len(links) > _CROWDED else (0.2, 0.35, 0.5, 0.65, 0.8)
    spots = [(link, step) for link in links for step in steps]
    x, y = (
        [round(link.ends[0][side] * (1 - step) + link.ends[1][side] * step, 3) for link, step in spots]
        for side in (0, 1)
    )
    details = hover(lines(*link.details) for link, _ in spots)
    return {"mode": "lines", "legendgroup": group, "x": x, "y": y, "line": {"width": 0}, **details}
