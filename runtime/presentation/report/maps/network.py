"""Puts a mode's map together."""

from collections.abc import Iterator, Sequence
from itertools import compress

import numpy as np

from dsl.findings import counted
from dsl.geometry import ruled_out
from dsl.scenario import Mode
from runtime.presentation.grids.plan import place_labels
from runtime.presentation.report.charts.style import Trace, axis, figure
from runtime.presentation.report.maps.land import land_traces
from runtime.presentation.report.maps.links import (
    MOST_LINKS,
    access_paths,
    access_trace,
    empty_traces,
    flow_traces,
    links_of,
)
from runtime.presentation.report.maps.markers import (
    candidate_markers,
    demand_markers,
    hub_markers,
    marker_traces,
    ruled_out_markers,
)
from runtime.presentation.report.maps.projection import Sheet, with_room_for
from runtime.presentation.report.page import Map
from runtime.results.analysis.potential import SitePotential
from runtime.results.result import ModeResult, Result

_ASPECTS = (1.0, 2.6)  # the narrowest and the widest frame
_HUB_MARGIN = 0.12  # of their span
_CLEAR = "rgba(0,0,0,0)"  # so that street tiles can show through


def network_map(result: Result, name: str, sheet: Sheet, sites: Sequence[SitePotential], colour: str) -> Map:
    scenario, plan, mode = result.scenario, result.modes[name], result.scenario.modes[name]
    at, places = (sheet.points, scenario.points) if mode.door_to_door else (sheet.sites, scenario.sites)
    labels = place_labels(places)
    links = links_of(plan, mode, places, sheet)
    access = access_paths(plan, mode, scenario, sheet)
    sheet = with_room_for(
        sheet, [*access, *(path for link in links for path in link.loaded_paths | link.empty_paths)]
    )
    lost = set(compress(places.ids, ruled_out(mode, places))) if mode.access else set()
    hubs, candidates, barred, demand = marker_traces(
        hub_markers(plan, at, labels, colour, "Points served" if mode.door_to_door else "Open hubs"),
        candidate_markers([site for site in sites if site.id not in lost], plan, at, labels),
        ruled_out_markers(sorted(lost), at, labels),
        demand_markers(scenario, sheet.points),
    )
    bottom_to_top = [
        *land_traces(scenario, mode, sheet),
        demand,
        candidates,
        barred,
        access_trace(access),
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
        plot_bgcolor=_CLEAR,
        paper_bgcolor=_CLEAR,
        dragmode="pan",
    )
    aspect = float(np.clip(np.ptp(sheet.x_range) / np.ptp(sheet.y_range), *_ASPECTS))
    caption = " ".join([_caption(plan, len(links), scenario.synthetic), *_land_notes(mode, len(lost))])
    return Map(name, caption, drawing, colour, aspect, sheet.middle, _hub_view(hubs))


def _hub_view(hubs: Trace) -> dict[str, list[float]] | None:
    """Plotly's ranges that hold the hubs, with room for their names."""
    if not hubs["x"]:
        return None
    margin = _HUB_MARGIN * (max(np.ptp(hubs["x"]), np.ptp(hubs["y"])) or 10.0)
    return {f"{side}axis.range": [min(hubs[side]) - margin, max(hubs[side]) + margin] for side in "xy"}


def _caption(plan: ModeResult, links: int, synthetic: bool) -> str:
    caption = "No plan, so there is no network to draw."
    if plan.has_plan:
        caption = f"{counted(len(plan.routes), 'pair')} carried over {counted(links, 'link')}."
    if links > MOST_LINKS:
        caption += f" The busiest {MOST_LINKS:,} are drawn; flows.csv has them all."
    return f"{caption} Synthetic demand." if synthetic else caption


def _land_notes(mode: Mode, sites_lost: int) -> Iterator[str]:
    if any(vehicle.avoid for vehicle in mode.vehicles):
        ruling_out = f", and rule out {counted(sites_lost, 'site')}" if sites_lost else ""
        yield f"Nearby zones are drawn. They count as closed at every height and hour{ruling_out}."
    if any(vehicle.roads for vehicle in mode.vehicles):
        yield "Roads © OpenStreetMap contributors."
