"""A sweep's charts: cost against lead time, and each figure against a varied key."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import cycle

from runtime.presentation.grids.plan import with_currency
from runtime.presentation.grids.study import heading, is_share
from runtime.presentation.report.charts.style import (
    Trace,
    axis,
    figure,
    hover,
    label,
    lines,
    named_axis,
    rule,
)
from runtime.presentation.report.page import Chart, Layer
from runtime.results.analysis.lead_times import TWO_HOURS
from runtime.studies.grid import value_text
from runtime.studies.records import Outcome, Sweep, SweepPoint
from runtime.text import amount, gap, number

_FIRST = ("cost_per_kg", "lead_time_min", "cost", "fleet")
_STROKES = (("solid", "circle"), ("dash", "square"), ("dot", "diamond"), ("longdash", "triangle-up"))
_MOST_LABELS = 45
_QUANTITY = re.compile(r"(-?\d{1,15}(?:\.\d+)?(?:e-?\d\d?)?)\s*(\D*)")
Spot = Callable[[SweepPoint, Outcome], tuple[float | None, float | None]]


def leading_key(sweep: Sweep) -> str:
    """Finds the key with the most values, along which lines are drawn."""
    return max(sweep.keys, key=lambda key: len(_values(sweep, key)))


def frontier(sweep: Sweep, colours: Mapping[str, str]) -> Chart:
    key = leading_key(sweep)
    labelled = len(sweep.points) * len(sweep.modes) <= _MOST_LABELS

    def spot(_: SweepPoint, row: Outcome) -> tuple[float | None, float | None]:
        return row.metrics.get("lead_time_min"), row.metrics.get("cost_per_kg")

    traces = list(_curves(sweep, key, colours, spot, labelled))
    slowest = max((x for trace in traces for x in trace["x"] if x is not None), default=0.0)
    y_axis = axis(with_currency("Cost per kg", sweep.currency), rangemode="tozero")
    shapes = [rule(TWO_HOURS)] if slowest > TWO_HOURS else []
    curves = figure(traces, axis("Mean lead time (min)", rangemode="tozero"), y_axis, shapes=shapes)
    caption = f"Each line follows {key}. Lower and further left is better."
    return Chart(
        "Cost against lead time", caption + " The dotted line is two hours." * bool(shapes), curves, 440
    )


def against_key(sweep: Sweep, key: str, colours: Mapping[str, str]) -> list[Chart]:
    """Draws a chart for the cost, the fleet, and each metric and named measure that any row has."""
    texts = _values(sweep, key)
    numbers = _as_numbers(texts)
    place = dict(zip(texts, numbers or range(len(texts)), strict=True))
    x_axis = named_axis([label(text, 14) for text in texts], key)
    if numbers:
        x_axis["tickvals"] = numbers
    charts = []
    for name in dict.fromkeys([*_FIRST, *(name for row in sweep.outcomes for name in row.metrics)]):

        def spot(point: SweepPoint, row: Outcome, name: str = name) -> tuple[float | None, float | None]:
            return place[value_text(point.values[key])], row.figure(name)

        traces = list(_curves(sweep, key, colours, spot))
        if any(y is not None for trace in traces for y in trace["y"]):
            y_axis = axis(rangemode="tozero", tickformat="~%" if is_share(name) else "")
            charts.append(Chart(heading(name, sweep.currency), "", figure(traces, x_axis, y_axis), 210))
    return charts


def point_text(point: SweepPoint, but: str | None = None) -> str:
    return ", ".join(f"{key} = {value_text(value)}" for key, value in point.values.items() if key != but)


def _curves(
    sweep: Sweep, key: str, colours: Mapping[str, str], spot: Spot, labelled: bool = False
) -> Iterator[Trace]:
    """Draws a line along the key for each mode and setting of the other keys. It breaks without a plan."""
    texts = _values(sweep, key)
    rank = dict(zip(texts, _as_numbers(texts) or range(len(texts)), strict=True))
    groups: defaultdict[str, list[SweepPoint]] = defaultdict(list)
    for point in sorted(sweep.points, key=lambda point: rank[value_text(point.values[key])]):
        groups[point_text(point, but=key)].append(point)
    name_each = len(groups) <= len(_STROKES)
    for mode in sweep.modes:
        whole_mode = Layer(mode, "solid", colours[mode])
        for points, (dash, symbol) in zip(groups.values(), cycle(_STROKES), strict=False):
            rows = [(point, point.modes[mode]) for point in points]
            x, y = zip(*(spot(*row) for row in rows), strict=True)
            others = [value_text(value) for name, value in points[0].values.items() if name != key]
            trace = {
                "mode": "lines+markers",
                "layer": Layer(", ".join([mode, *others]), dash, colours[mode]) if name_each else whole_mode,
                "x": x,
                "y": y,
                "line": {"color": colours[mode], "dash": dash, "width": 2},
                "marker": {
                    "size": 7,
                    "symbol": [symbol + "-open" * (row.status != "optimal") for _, row in rows],
                },
                **hover(_details(mode, *row, value) for row, value in zip(rows, y, strict=True)),
            }
            if labelled:
                text = [label(value_text(point.values[key])) for point in points]
                look = {
                    "textposition": "top right",
                    "textfont": {"color": colours[mode]},
                    "cliponaxis": False,
                }
                trace |= {"mode": "lines+markers+text", "text": text, **look}
            yield trace


def _details(mode: str, point: SweepPoint, row: Outcome, value: float | None) -> str:
    lead_time = number(row.metrics.get("lead_time_min"), 1)
    return lines(
        f"{mode}: {amount(value)}", point_text(point), f"lead time {lead_time} min, gap {gap(row.gap)}"
    )


def _values(sweep: Sweep, key: str) -> list[str]:
    return list(dict.fromkeys(value_text(point.values[key]) for point in sweep.points))


def _as_numbers(texts: Sequence[str]) -> list[float] | None:
    """Values are set to scale if all are numbers in one unit, and otherwise spaced evenly."""
    found = [match for text in texts if (match := _QUANTITY.fullmatch(text))]
    if len(found) == len(texts) and len({match[2] for match in found}) == 1:
        return [float(match[1]) for match in found]
    return None
