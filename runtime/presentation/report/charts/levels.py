"""Each hub's service level, as planned and as simulated."""

from collections.abc import Mapping, Sequence

from runtime.presentation.report.charts.style import MUTED, axis, figure, hover, lines
from runtime.presentation.report.page import Chart
from runtime.simulation.records import HubSimulation
from runtime.text import percent

_LEVEL = "service_level"
_OVERHANG = 0.05  # of the line of equal levels, beyond the hubs


def simulated_levels(
    name: str, hubs: Sequence[HubSimulation], labels: Mapping[str, str], colour: str
) -> list[Chart]:
    shown = [hub for hub in hubs if _LEVEL in hub.planned and _LEVEL in hub.simulated]
    if not shown:
        return []
    planned, found = [hub.planned[_LEVEL] for hub in shown], [hub.simulated[_LEVEL] for hub in shown]
    details = (
        lines(labels.get(hub.id, hub.id), f"Planned {percent(promise)}, simulated {percent(level.mean)}")
        for hub, promise, level in zip(shown, planned, found, strict=True)
    )
    above, below = [one.high - one.mean for one in found], [one.mean - one.low for one in found]
    dots = {
        "mode": "markers",
        "x": planned,
        "y": [level.mean for level in found],
        "error_y": {"array": above, "arrayminus": below, "thickness": 1, "width": 0},
        "marker": {"color": colour, "size": 7},
        **hover(details),
    }
    ends = [max(0.0, min(planned) - _OVERHANG), min(1.0, max(planned) + _OVERHANG)]
    dotted = {"color": MUTED, "width": 1, "dash": "dot"}
    parity = {"mode": "lines", "x": ends, "y": ends, "line": dotted, "hoverinfo": "skip"}
    levels = figure([parity, dots], axis("Planned", tickformat="~%"), axis("Simulated", tickformat="~%"))
    caption = "With 95% intervals. A hub below the dotted line serves less than was planned."
    return [Chart(f"Service level of each hub: {name}", caption, levels, 360)]
