"""A run's charts of one mode: its sites, its search, and its hubs in simulation."""

from collections.abc import Mapping, Sequence

from runtime.analysis.potential import CLASSES, SitePotential
from runtime.output.analysis_grids import greater_potential
from runtime.output.numbers import amount, gap, number, percent
from runtime.output.plan_grids import with_currency
from runtime.report.charts.style import INK, MUTED, Trace, axis, figure, hover, lines
from runtime.report.page import Chart
from runtime.results.result import Iteration, ModeResult
from runtime.simulation.records import HubSimulation

_CLASS_COLOURS = dict(zip(CLASSES, ("#cfd8e3", "#8fb3d9", "#3d6a9e"), strict=True))
_HIGHEST_COST = 1.5  # times the final one: a poor first plan would flatten the rest of the chart


def site_potential(
    name: str, plan: ModeResult, sites: Sequence[SitePotential], labels: Mapping[str, str]
) -> Chart:
    ranked = list(enumerate(sorted(sites, key=greater_potential, reverse=True), start=1))
    opened = {hub.id for hub in plan.hubs}

    def trace(title: str, members: list[tuple[int, SitePotential]], **look: object) -> Trace:
        details = (
            lines(
                labels[site.id],
                f"{amount(site.inbound_kg_per_day)} kg in, {amount(site.outbound_kg_per_day)} kg out",
            )
            for _, site in members
        )
        x, y = [rank for rank, _ in members], [greater_potential(site) for _, site in members]
        return {"name": title, "x": x, "y": y, **hover(details), **look}

    traces = [
        trace(
            kind,
            [row for row in ranked if row[1].potential_class == kind],
            type="bar",
            marker={"color": colour},
        )
        for kind, colour in reversed(_CLASS_COLOURS.items())
    ]
    marker = {"color": "#e3b23c", "size": 9, "line": {"color": INK, "width": 1}}
    traces.append(
        trace("open hub", [row for row in ranked if row[1].id in opened], mode="markers", marker=marker)
    )
    caption = "The demand within reach of each candidate: inbound or outbound, whichever is greater."
    if len({amount(greater_potential(site)) for site in sites}) == 1:
        caption = "Every candidate has the same demand within reach, so potential does not tell them apart."
    x_axis = axis("Candidate sites, ranked", showticklabels=False, showgrid=False, zeroline=False)
    bars = figure(
        (trace for trace in traces if trace["x"]),
        x_axis,
        axis("kg a day", rangemode="tozero"),
        barmode="overlay",
    )
    return Chart(f"Sites by potential: {name}", caption, bars)


def bounds_over_time(name: str, plan: ModeResult, colour: str, currency: str | None) -> list[Chart]:
    steps = [*plan.iterations, Iteration("end", plan.cost, plan.lower_bound, plan.seconds)]
    costs = [(step, step.cost) for step in steps if step.cost is not None]
    bounds = [(step, step.lower_bound) for step in steps if step.lower_bound is not None]
    if not costs and not bounds:
        return []
    traces = [
        {
            "mode": "lines+markers",
            "name": title,
            "x": [step.seconds for step, _ in series],
            "y": [value for _, value in series],
            "line": {"color": shade, "shape": "hv", "dash": dash},
            "marker": {"size": 5},
            **hover(
                lines(f"{title}: {amount(value)}", f"{step.step}, {number(step.seconds, 1)} s")
                for step, value in series
            ),
        }
        for title, series, shade, dash in (
            ("Best plan", costs, colour, "solid"),
            ("Lower bound", bounds, MUTED, "dot"),
        )
        if series
    ]
    y_axis = axis(with_currency("Cost a day", currency))
    if plan.cost and max(cost for _, cost in costs) > _HIGHEST_COST * plan.cost:
        y_axis["autorangeoptions"] = {"clipmax": _HIGHEST_COST * plan.cost}
    caption = "No gap is proven." if plan.gap is None else f"The gap closed to {gap(plan.gap)}."
    return [
        Chart(
            f"Bounds over time: {name}",
            caption,
            figure(traces, axis("Seconds", rangemode="tozero"), y_axis),
            260,
        )
    ]


def simulated_levels(
    name: str, hubs: Sequence[HubSimulation], labels: Mapping[str, str], colour: str
) -> list[Chart]:
    key = "service_level"
    shown = [
        (hub.id, hub.planned[key], hub.simulated[key])
        for hub in hubs
        if key in hub.planned and key in hub.simulated
    ]
    if not shown:
        return []
    errors = {
        "array": [level.high - level.mean for _, _, level in shown],
        "arrayminus": [level.mean - level.low for _, _, level in shown],
        "thickness": 1,
        "width": 0,
    }
    details = (
        lines(labels.get(hub, hub), f"Planned {percent(planned)}, simulated {percent(level.mean)}")
        for hub, planned, level in shown
    )
    planned_levels = [planned for _, planned, _ in shown]
    dots = {
        "mode": "markers",
        "x": planned_levels,
        "y": [level.mean for _, _, level in shown],
        "error_y": errors,
    }
    ends = [max(0.0, min(planned_levels) - 0.05), min(1.0, max(planned_levels) + 0.05)]
    parity = {"mode": "lines", "x": ends, "y": ends, "line": {"color": MUTED, "width": 1, "dash": "dot"}}
    traces = [
        parity | {"hoverinfo": "skip"},
        dots | {"marker": {"color": colour, "size": 8}, **hover(details)},
    ]
    levels = figure(
        traces, axis("Planned", tickformat=".0%"), axis("Simulated", tickformat=".0%"), showlegend=False
    )
    caption = "With 95% intervals. A hub below the dotted line serves less than was planned."
    return [Chart(f"Service level of each hub: {name}", caption, levels, 360)]
