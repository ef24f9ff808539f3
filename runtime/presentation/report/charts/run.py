"""A run's charts: the modes compared on cost and lead time, and each mode's sites and bounds."""

from collections.abc import Callable, Mapping, Sequence
from itertools import cycle

import numpy as np

from runtime.presentation.grids.notes import parcel_notes
from runtime.presentation.grids.plan import cost_labels, lead_time_parts, with_currency
from runtime.presentation.report.charts.style import (
    INK,
    MUTED,
    PART_COLOURS,
    Trace,
    axis,
    figure,
    label,
    lines,
    named_axis,
    rule,
    series,
)
from runtime.presentation.report.page import Chart, Figure, Layer
from runtime.results.analysis.comparison import carrying, price
from runtime.results.analysis.lead_times import TWO_HOURS
from runtime.results.analysis.parcel_times import parcel_times
from runtime.results.analysis.potential import SitePotential
from runtime.results.result import Iteration, ModeResult, Result
from runtime.text import amount, gap, number

_HEADROOM = 1.2  # on an axis, beyond the last figure
_SHOWN_SHARE = 0.95  # a few thin routes can wait for days, and would squeeze every other into a corner
_SPREAD_POINTS = 150
_CLASS_COLOURS = {"high": "#3d6a9e", "medium": "#8fb3d9", "low": "#cfd8e3"}
_OPEN = Layer("open hub", "disc", "#e3b23c")
_LEAST_SPAN = 0.02  # each side of the final cost, so that a closed gap looks closed
_HIGHEST_COST = 1.5  # times the final one: a poor first plan would flatten the rest of the chart


def trade_off(result: Result, colours: Mapping[str, str]) -> list[Chart]:
    scenario = result.scenario
    spots = {
        name: (plan.metrics.get("parcel_lead_time_min") or 0.0, price(plan) or 0.0)
        for name, plan in carrying(result.modes).items()
    }
    if len(spots) < 2:
        return []
    title = with_currency("Total cost a day" if scenario.fallback else "Cost per kg", scenario.currency)
    traces = []
    for name, (minutes, cost) in spots.items():
        layer, marker = Layer(name, "disc", colours[name]), {"color": colours[name], "size": 16}
        details = lines(name, f"{title}: {amount(cost)}", f"{number(minutes, 1)} min")
        traces.append(series(layer, [minutes], [cost], [details], mode="markers", marker=marker))
    slowest, dearest = map(max, zip(*spots.values(), strict=True))
    x_axis = axis("A parcel's mean lead time (min)", range=[0, _HEADROOM * slowest or 1])
    dots = figure(traces, x_axis, axis(title, range=[0, _HEADROOM * dearest or 1]))
    caption = " ".join(["Lower and further left is better.", *parcel_notes(result)])
    return [Chart("Cost against lead time", caption, dots)]


def breakdowns(result: Result) -> list[Chart]:
    """Splits each plan's cost into its terms, and its lead time into its parts."""
    charts = []
    if plans := {name: plan for name, plan in result.modes.items() if plan.has_plan}:
        terms = {term: [plan.costs.get(term) for plan in plans.values()] for term in cost_labels(result)}
        bars = _stacked(list(plans), terms, with_currency("Cost a day", result.scenario.currency), amount)
        charts.append(Chart("Cost terms", "What each plan spends in a day, and on what.", *bars))
    if plans := {name: plan for name, plan in result.modes.items() if plan.routes}:
        split = [lead_time_parts(plan.metrics) for plan in plans.values()]
        parts = {part: [minutes[part] for minutes in split] for part in split[0]}
        bars = _stacked(list(plans), parts, "Mean minutes, by kg", lambda minutes: number(minutes, 1))
        charts.append(Chart("Lead time", "A parcel's. It waits for its batch to fill.", *bars))
    return charts


def lead_time_spread(result: Result, colours: Mapping[str, str]) -> list[Chart]:
    scenario = result.scenario
    times = {name: parcel_times(scenario, scenario.modes[name], plan) for name, plan in result.modes.items()}
    times = {name: one for name, one in times.items() if one.mean is not None}
    if not times:
        return []
    end = _HEADROOM * max(TWO_HOURS, *(one.percentile(_SHOWN_SHARE) for one in times.values()))
    minutes = np.linspace(0, end, _SPREAD_POINTS).round(1)
    traces = [
        {
            "mode": "lines",
            "layer": Layer(name, "solid", colours[name]),
            "x": minutes,
            "y": [round(one.share_within(minute), 4) for minute in minutes],
            "line": {"color": colours[name], "width": 2.5},
            "hovertemplate": f"{lines(name)}<br>%{{y:.0%}} within %{{x:,.0f}} min<extra></extra>",
        }
        for name, one in times.items()
    ]
    y_axis = axis("Share of kg delivered", tickformat=".0%", range=[0, 1.03])
    curves = figure(traces, axis("Minutes", range=[0, end]), y_axis, shapes=[rule(TWO_HOURS)])
    caption = "The share of kg that arrives within each time. The dotted line is two hours."
    return [Chart("Spread of lead times", caption, curves)]


def site_potential(
    name: str, plan: ModeResult, sites: Sequence[SitePotential], labels: Mapping[str, str]
) -> Chart:
    ranked = sorted(sites, key=lambda site: -site.greater_kg_per_day)
    rank = {site.id: place for place, site in enumerate(ranked)}

    def trace(layer: Layer, members: list[SitePotential], **look: object) -> Trace:
        x, y = [rank[site.id] for site in members], [site.greater_kg_per_day for site in members]
        return series(layer, x, y, (lines(labels[site.id], potential_text(site)) for site in members), **look)

    traces = [
        trace(Layer(kind, "box", colour), members, type="bar", marker={"color": colour})
        for kind, colour in _CLASS_COLOURS.items()
        if (members := [site for site in ranked if site.potential_class == kind])
    ]
    if plan.hubs:
        marker = {"color": _OPEN.colour, "size": 9, "line": {"color": INK, "width": 1}}
        opened = [ranked[rank[hub.id]] for hub in plan.hubs]
        traces.append(trace(_OPEN, opened, mode="markers", marker=marker))
    x_axis = axis("Candidate sites, ranked", showticklabels=False, showgrid=False, zeroline=False)
    bars = figure(traces, x_axis, axis("kg a day", rangemode="tozero"), barmode="overlay")
    caption = "Demand within reach: the greater of inbound and outbound."
    return Chart(f"Sites by potential: {name}", caption, bars, 240)


def potential_text(site: SitePotential) -> str:
    outbound, inbound = amount(site.outbound_kg_per_day), amount(site.inbound_kg_per_day)
    return f"Potential {site.potential_class}: {outbound} kg out, {inbound} kg in"


def bounds_over_time(name: str, plan: ModeResult, colour: str, currency: str | None) -> list[Chart]:
    steps = [*plan.iterations, Iteration("end", plan.cost, plan.lower_bound, plan.seconds)]
    costs = [(step, step.cost) for step in steps if step.cost is not None]
    bounds = [(step, step.lower_bound) for step in steps if step.lower_bound is not None]
    layers = {Layer("Best plan", "solid", colour): costs, Layer("Lower bound", "dot", MUTED): bounds}
    traces = [_staircase(layer, values) for layer, values in layers.items() if values]
    if not traces:
        return []
    y_axis = axis(with_currency("Cost a day", currency))
    if final := plan.cost or plan.lower_bound:
        near = [(1 - _LEAST_SPAN) * final, (1 + _LEAST_SPAN) * final]
        y_axis["autorangeoptions"] = {"include": near, "clipmax": _HIGHEST_COST * final}
    caption = "No gap is proven." if plan.gap is None else f"The gap ended at {gap(plan.gap)}."
    curves = figure(traces, axis("Seconds", rangemode="tozero"), y_axis)
    return [Chart(f"Bounds over time: {name}", caption, curves, 230)]


def _staircase(layer: Layer, values: list[tuple[Iteration, float]]) -> Trace:
    details = (
        lines(f"{layer.label}: {amount(value)}", f"{step.step}, {number(step.seconds, 1)} s")
        for step, value in values
    )
    x, y = [step.seconds for step, _ in values], [value for _, value in values]
    line = {"color": layer.colour, "shape": "hv", "dash": layer.swatch}
    return series(layer, x, y, details, mode="lines+markers", line=line, marker={"size": 5})


def _stacked(
    names: list[str],
    parts: Mapping[str, list[float | None]],
    title: str,
    written: Callable[[float | None], str],
) -> tuple[Figure, int]:
    """Gives a bar for each name with its total beside it, and the height that they need."""
    rows, traces = range(len(names)), []
    for (part, values), colour in zip(parts.items(), cycle(PART_COLOURS), strict=False):
        details = (lines(names[row], f"{part}: {written(values[row])}") for row in rows)
        layer, marker = Layer(part, "box", colour), {"color": colour, "line": {"color": "#fff", "width": 1}}
        traces.append(series(layer, values, rows, details, type="bar", orientation="h", marker=marker))
    totals = [sum(values[row] or 0.0 for values in parts.values()) for row in rows]
    beside = {"xanchor": "left", "showarrow": False, "font": {"color": INK}}
    notes = [{"x": total, "y": row, "text": written(total), **beside} for row, total in enumerate(totals)]
    x_axis = axis(title, range=[0, _HEADROOM * max(totals) or 1])
    y_axis = named_axis([label(name, 16) for name in names], range=[len(names) - 0.5, -0.5])
    return figure(traces, x_axis, y_axis, barmode="stack", bargap=0.35, annotations=notes), 80 + 48 * len(
        names
    )
