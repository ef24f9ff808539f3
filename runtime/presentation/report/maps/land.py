"""What lies beneath a map's network: districts, main roads and the zones that its vehicles avoid."""

from collections import defaultdict
from collections.abc import Sequence

import shapely

from dsl.scenario import Mode, Scenario
from dsl.scenario.geography import Area
from runtime.presentation.report.charts.style import Trace, hover, label, lines
from runtime.presentation.report.maps.links import line_trace
from runtime.presentation.report.maps.projection import Position, Sheet
from runtime.presentation.report.page import Layer

_DISTRICTS = Layer("Districts", "box", "#e6dfcb")
_ROADS = Layer("Main roads", "solid", "#d8c9a3")
_ZONES = Layer("Zones to avoid", "hatched", "#c93b3b")
_MOST_DISTRICT_NAMES, _MOST_ZONE_NAMES = 40, 6


def land_traces(scenario: Scenario, mode: Mode, sheet: Sheet) -> list[Trace]:
    """From the bottom to the top."""
    vehicles = {vehicle.name: vehicle for vehicle in mode.vehicles}.values()
    zones = [area for vehicle in vehicles if vehicle.avoid for area in vehicle.avoid.areas]
    roads = [line for vehicle in vehicles if vehicle.roads for line in vehicle.roads.main_lines()]
    hatching = {"shape": "/", "size": 7, "solidity": 0.12, "fgcolor": _ZONES.colour, "fgopacity": 0.5}
    return [
        _filled(_DISTRICTS, scenario.backdrop, sheet, "#b9b19a") | {"fillcolor": "rgba(200,175,105,0.16)"},
        line_trace(_ROADS, list(dict.fromkeys(sheet.lines(roads))), 1, width=1.3),
        _filled(_ZONES, zones, sheet, _ZONES.colour)
        | {"fillpattern": hatching | {"bgcolor": "rgba(201,59,59,0.08)"}},
        _names(_DISTRICTS, scenario.backdrop, sheet, _MOST_DISTRICT_NAMES, color="#857b5f", size=13),
        _names(_ZONES, zones, sheet, _MOST_ZONE_NAMES, color="#a32424", size=11),
    ]


def _filled(layer: Layer, areas: Sequence[Area], sheet: Sheet, rim: str) -> Trace:
    """Holes wind the other way, so they stay empty."""
    rings = sheet.lines([ring for area in areas for ring in area.rings])
    return line_trace(layer, rings, 1, width=1, color=rim) | {"fill": "toself"}


def _names(layer: Layer, areas: Sequence[Area], sheet: Sheet, most: int, **font: object) -> Trace:
    """Written out while they are few. Where there are many, they show on hover."""
    spots = _name_spots(areas, sheet)
    trace = {"layer": layer, "x": [x for x, _ in spots.values()], "y": [y for _, y in spots.values()]}
    if len(spots) > most:
        dot = {"size": 3, "color": font["color"], "opacity": 0.5}
        return trace | {"mode": "markers", "marker": dot, **hover(map(lines, spots))}
    text = [label(name, width=18, longest=60) for name in spots]
    return trace | {"mode": "text", "text": text, "textfont": font, "hoverinfo": "skip"}


def _name_spots(areas: Sequence[Area], sheet: Sheet) -> dict[str, Position]:
    """For each name, the roomiest spot that its areas have on the sheet."""
    frame = shapely.box(sheet.x_range[0], sheet.y_range[0], sheet.x_range[1], sheet.y_range[1])
    parts = defaultdict[str, list[shapely.Polygon]](list)
    for area in areas:
        if area.name:
            outline, *holes = sheet.lines(area.rings)
            shape = shapely.make_valid(
                shapely.Polygon(outline, holes), method="structure", keep_collapsed=False
            )
            parts[area.name] += [part for part in shapely.get_parts(shape & frame) if part.area > 0]
    spots = {}
    for name, shapes in parts.items():
        if shapes:
            x, y = shapely.maximum_inscribed_circle(max(shapes, key=shapely.area)).coords[0]
            spots[name] = round(x, 3), round(y, 3)
    return spots
