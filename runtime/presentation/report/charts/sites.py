"""A mode's candidate sites, ranked by potential."""

from collections.abc import Mapping, Sequence

from runtime.presentation.report.charts.style import INK, Trace, axis, figure, hover, lines
from runtime.presentation.report.page import Chart, Layer
from runtime.results.analysis.potential import SitePotential
from runtime.results.result import ModeResult
from runtime.text import amount

_CLASS_COLOURS = {"high": "#3d6a9e", "medium": "#8fb3d9", "low": "#cfd8e3"}
_OPEN = Layer("open hub", "disc", "#e3b23c")


def site_potential(
    name: str, plan: ModeResult, sites: Sequence[SitePotential], labels: Mapping[str, str]
) -> Chart:
    ranked = sorted(sites, key=lambda site: -site.greater_kg_per_day)
    rank = {site.id: place for place, site in enumerate(ranked)}

    def trace(layer: Layer, members: list[SitePotential]) -> Trace:
        x, y = [rank[site.id] for site in members], [site.greater_kg_per_day for site in members]
        details = hover(lines(labels[site.id], potential_text(site)) for site in members)
        return {"layer": layer, "x": x, "y": y, **details}

    traces = [
        trace(Layer(kind, "box", colour), members) | {"type": "bar", "marker": {"color": colour}}
        for kind, colour in _CLASS_COLOURS.items()
        if (members := [site for site in ranked if site.potential_class == kind])
    ]
    if plan.hubs:
        marker = {"color": _OPEN.colour, "size": 9, "line": {"color": INK, "width": 1}}
        opened = [ranked[rank[hub.id]] for hub in plan.hubs]
        traces.append(trace(_OPEN, opened) | {"mode": "markers", "marker": marker})
    x_axis = axis("Candidate sites, ranked", showticklabels=False, showgrid=False, zeroline=False)
    bars = figure(traces, x_axis, axis("kg a day", rangemode="tozero"), barmode="overlay")
    caption = "Demand within reach: the greater of inbound and outbound."
    return Chart(f"Sites by potential: {name}", caption, bars, 240)


def potential_text(site: SitePotential) -> str:
    outbound, inbound = amount(site.outbound_kg_per_day), amount(site.inbound_kg_per_day)
    return f"Potential {site.potential_class}: {outbound} kg out, {inbound} kg in"
