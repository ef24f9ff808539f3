"""Puts a mode's map together."""

from collections.abc import Sequence

import numpy as np

from dsl.findings import counted
from runtime.presentation.grids.plan import place_labels
from runtime.presentation.report.charts.style import axis, figure
from runtime.presentation.report.maps.links import (
    MOST_LINKS,
    access_traces,
    empty_traces,
    flow_traces,
    links_of,
)
from runtime.presentation.report.maps.markers import (
    candidate_markers,
    demand_markers,
    hub_markers,
    marker_traces,
)
from runtime.presentation.report.maps.projection import Sheet
from runtime.presentation.report.page import Map
from runtime.results.analysis.potential import SitePotential
from runtime.results.result import ModeResult, Result

_ASPECTS = (1.0, 2.6)  # the narrowest and the widest frame


def network_map(result: Result, name: str, sheet: Sheet, sites: Sequence[SitePotential], colour: str) -> Map:
    scenario, plan, mode = result.scenario, result.modes[name], result.scenario.modes[name]
    at, places = (sheet.points, scenario.points) if mode.door_to_door else (sheet.sites, scenario.sites)
    labels = place_labels(places)
    links = links_of(plan, at, labels, mode.pooling)
    hubs, candidates, demand = marker_traces(
        hub_markers(plan, at, labels, colour, "Points served" if mode.door_to_door else "Open hubs"),
        candidate_markers(sites, plan, at, labels),
        demand_markers(scenario, sheet.points),
    )
    bottom_to_top = [
        demand,
        candidates,
        *access_traces(plan, sheet.points, at),
        *flow_traces(links[:MOST_LINKS], colour),
        *empty_traces(links[:MOST_LINKS]),
        hubs,
    ]
    bare = {"visible": False, "automargin": False, "fixedrange": False}
    drawing = figure(
        (trace for trace in bottom_to_top if trace["x"]),
        axis(range=sheet.x_range) | bare,
        axis(range=sheet.y_range, scaleanchor="x") | bare,
        margin=dict.fromkeys("lrtb", 0),
        plot_bgcolor="#fafbfd",
        dragmode="pan",
    )
    aspect = float(np.clip(np.ptp(sheet.x_range) / np.ptp(sheet.y_range), *_ASPECTS))
    return Map(name, _caption(plan, len(links), scenario.synthetic), drawing, colour, aspect)


def _caption(plan: ModeResult, links: int, synthetic: bool) -> str:
    caption = "No plan, so there is no network to draw."
    if plan.has_plan:
        caption = f"{counted(len(plan.routes), 'pair')} carried over {counted(links, 'link')}."
    if links > MOST_LINKS:
        caption += f" The busiest {MOST_LINKS:,} are drawn; flows.csv has them all."
    return f"{caption} Synthetic demand." if synthetic else caption
