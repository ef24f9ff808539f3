"""A run's charts that compare the modes: cost terms, lead time and its spread."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Mapping
from itertools import accumulate, cycle

from runtime.presentation.grids.plan import LEAD_TIME_PARTS, cost_labels, with_currency
from runtime.presentation.report.charts.style import (
    INK,
    PART_COLOURS,
    axis,
    figure,
    hover,
    label,
    lines,
    named_axis,
    rule,
)
from runtime.presentation.report.page import Chart, Figure, Layer
from runtime.results.analysis.lead_times import TWO_HOURS
from runtime.results.result import Result
from runtime.text import amount, money, number

_HEADROOM = 1.2  # on an axis, beyond the last figure
_SHOWN_SHARE = 0.95  # a few thin routes can wait for days, and would squeeze every other into a corner


def trade_off(result: Result, colours: Mapping[str, str]) -> list[Chart]:
    spots = {
        name: (minutes, cost)
        for name, plan in result.modes.items()
        if (minutes := plan.metrics.get("lead_time_min")) is not None
        and (cost := plan.metrics.get("cost_per_kg")) is not None
    }
    if len(spots) < 2:
        return []
    currency = result.scenario.currency
    traces = [
        {
            "mode": "markers",
            "layer": Layer(name, "disc", colours[name]),
            "x": [minutes],
            "y": [cost],
            "marker": {"color": colours[name], "size": 16},
            **hover([lines(name, f"{money(cost, currency)} per kg, {number(minutes, 1)} min")]),
        }
        for name, (minutes, cost) in spots.items()
    ]
    slowest, dearest = map(max, zip(*spots.values(), strict=True))
    x_axis = axis("Mean lead time (min)", range=[0, _HEADROOM * slowest or 1])
    y_axis = axis(with_currency("Cost per kg", currency), range=[0, _HEADROOM * dearest or 1])
    return [
        Chart("Cost against lead time", "Lower and further left is better.", figure(traces, x_axis, y_axis))
    ]


def cost_terms(result: Result) -> list[Chart]:
    plans = {name: plan for name, plan in result.modes.items() if plan.has_plan}
    if not plans:
        return []
    parts = {term: [plan.costs.get(term) for plan in plans.values()] for term in cost_labels(result)}
    bars = _stacked(list(plans), parts, with_currency("Cost a day", result.scenario.currency), amount)
    return [Chart("Cost terms", "What each plan spends in a day, and on what.", bars, _height(len(plans)))]


def lead_time_parts(result: Result) -> list[Chart]:
    plans = {name: plan for name, plan in result.modes.items() if plan.routes}
    if not plans:
        return []
    parts = {
        part: [plan.metrics.get(key) for plan in plans.values()] for key, part in LEAD_TIME_PARTS.items()
    }
    bars = _stacked(list(plans), parts, "Mean minutes, by kg", lambda minutes: number(minutes, 1))
    return [Chart("Lead time", "Waiting is the time that a batch takes to fill.", bars, _height(len(plans)))]


def lead_time_spread(result: Result, colours: Mapping[str, str]) -> list[Chart]:
    traces, reach = [], TWO_HOURS
    for name, plan in result.modes.items():
        kg_at: defaultdict[float, float] = defaultdict(float)
        for route in plan.routes:
            kg_at[float(f"{route.lead_time_min:.4g}")] += route.kg_per_day  # finer would not show
        if total := sum(kg_at.values()):
            minutes = sorted(kg_at)
            shares = [round(kg / total, 4) for kg in accumulate(kg_at[minute] for minute in minutes)]
            reach = max(reach, minutes[bisect_left(shares, _SHOWN_SHARE)])
            traces.append(
                {
                    "mode": "lines",
                    "layer": Layer(name, "solid", colours[name]),
                    "x": [minutes[0], *minutes],
                    "y": [0, *shares],
                    "line": {"color": colours[name], "shape": "hv", "width": 2.5},
                    "hovertemplate": f"{lines(name)}<br>%{{y:.0%}} within %{{x:,.0f}} min<extra></extra>",
                }
            )
    if not traces:
        return []
    y_axis = axis("Share of kg delivered", tickformat=".0%", range=[0, 1.03])
    curves = figure(traces, axis("Minutes", range=[0, _HEADROOM * reach]), y_axis, shapes=[rule(TWO_HOURS)])
    caption = "The share of kg that arrives within each time. The dotted line is two hours."
    return [Chart("Spread of lead times", caption, curves)]


def _stacked(
    names: list[str],
    parts: Mapping[str, list[float | None]],
    title: str,
    written: Callable[[float | None], str],
) -> Figure:
    rows = list(range(len(names)))
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "layer": Layer(part, "box", colour),
            "x": values,
            "y": rows,
            "marker": {"color": colour, "line": {"color": "#fff", "width": 1}},
            **hover(
                lines(name, f"{part}: {written(value)}") for name, value in zip(names, values, strict=True)
            ),
        }
        for (part, values), colour in zip(parts.items(), cycle(PART_COLOURS), strict=False)
    ]
    totals = [sum(values[row] or 0.0 for values in parts.values()) for row in rows]
    notes = [
        {
            "x": total,
            "y": row,
            "text": written(total),
            "xanchor": "left",
            "showarrow": False,
            "font": {"color": INK},
        }
        for row, total in enumerate(totals)
    ]
    x_axis = axis(title, range=[0, _HEADROOM * max(totals) or 1])
    y_axis = named_axis([label(name, 16) for name in names], range=[len(names) - 0.5, -0.5])
    return figure(traces, x_axis, y_axis, barmode="stack", bargap=0.35, annotations=notes)


def _height(bars: int) -> int:
    return 80 + 48 * bars
