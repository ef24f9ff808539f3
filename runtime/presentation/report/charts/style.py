"""The look that all charts share, and the one way for users' text to enter them."""

import html
import textwrap
from collections.abc import Iterable, Sequence
from itertools import cycle
from typing import Any

from runtime.presentation.report.page import Figure, Layer

Trace = dict[str, Any]

INK, MUTED, RULE = "#17212f", "#5b6779", "#e8ecf1"
_MODE_COLOURS = ("#1f6fd6", "#d9720f", "#178f6b", "#9350b8", "#c93b5c", "#7c6a2a", "#1b93ad", "#5b6779")
# Other than the modes' colours, for the parts of a bar.
PART_COLOURS = ("#27476e", "#6ea8dc", "#e3b23c", "#8e6c9e", "#7fb8a4", "#c97064", "#a9b4c2", "#55693a")
_FONT = "system-ui, -apple-system, 'Segoe UI', Roboto, sans-serif"
_LONGEST_LABEL = 48


def mode_colours(names: Iterable[str]) -> dict[str, str]:
    return dict(zip(names, cycle(_MODE_COLOURS), strict=False))


def literal(text: str) -> str:
    """Plotly reads tags such as <a href> and <b> in any label, and %{...} in some."""
    return html.escape(text, quote=False).replace("%{", "%&#123;")


def lines(*texts: str) -> str:
    return "<br>".join(map(literal, texts))


def label(text: str, width: int = 24, longest: int = _LONGEST_LABEL) -> str:
    """Wraps and cuts a name for an axis or a marker, so that it leaves room for the chart."""
    short = text if len(text) <= longest else f"{text[: longest - 1]}…"
    return lines(*textwrap.wrap(short, width, break_on_hyphens=False))


def axis(title: str = "", **settings: Any) -> dict[str, Any]:
    return {
        "title": {"text": literal(title), "standoff": 8, "font": {"size": 12}},
        "gridcolor": RULE,
        "zerolinecolor": "#c9d1dc",
        "automargin": True,
        "ticklabelstandoff": 5,
        "fixedrange": True,  # so that a finger on a chart scrolls the page
        "exponentformat": "none",
        "separatethousands": True,
        **settings,
    }


def named_axis(labels: Sequence[str], title: str = "", **settings: Any) -> dict[str, Any]:
    """Puts the labels at 0, 1, 2 and so on. Plotly would take a name such as 2024 for a number."""
    ticks = {"tickvals": list(range(len(labels))), "ticktext": list(labels)}
    return axis(title, **ticks, showgrid=False, zeroline=False, **settings)


def rule(x: float) -> dict[str, Any]:
    """Draws a dotted vertical line."""
    line = {"color": MUTED, "width": 1, "dash": "dot"}
    return {"type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1, "line": line}


def hover(texts: Iterable[str]) -> Trace:
    return {"hovertext": list(texts), "hoverinfo": "text"}


def series(layer: Layer, x: Iterable[Any], y: Iterable[Any], details: Iterable[str], **look: Any) -> Trace:
    """Gives the points that one entry of the key stands for, each with the text that pointing at it shows."""
    return {"layer": layer, "x": list(x), "y": list(y), **hover(details), **look}


def figure(traces: Iterable[Trace], xaxis: dict[str, Any], yaxis: dict[str, Any], **settings: Any) -> Figure:
    layout = {
        "xaxis": xaxis,
        "yaxis": yaxis,
        "font": {"family": _FONT, "size": 12, "color": MUTED},
        "margin": {"l": 8, "r": 12, "t": 8, "b": 8},
        "showlegend": False,
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "#fff", "bordercolor": "#c9d1dc", "font": {"color": INK}, "align": "left"},
        "dragmode": False,
    }
    traces = list(traces)
    layers = dict.fromkeys(trace["layer"] for trace in traces if "layer" in trace)
    return Figure([_for_plotly(trace) for trace in traces], layout | settings, list(layers))


def _for_plotly(trace: Trace) -> Trace:
    """A trace of ours may name its `layer`, the entry of the key that stands for it."""
    own = dict(trace)
    if layer := own.pop("layer", None):
        own |= {"legendgroup": layer.label, "name": literal(layer.label)}
    return own
