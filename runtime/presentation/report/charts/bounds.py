"""How a mode's cost and lower bound closed in on each other."""

from runtime.presentation.grids.plan import with_currency
from runtime.presentation.report.charts.style import MUTED, Trace, axis, figure, hover, lines
from runtime.presentation.report.page import Chart, Layer
from runtime.results.result import Iteration, ModeResult
from runtime.text import amount, gap, number

_LEAST_SPAN = 0.02  # each side of the final cost, so that a closed gap looks closed
_HIGHEST_COST = 1.5  # times the final one: a poor first plan would flatten the rest of the chart


def bounds_over_time(name: str, plan: ModeResult, colour: str, currency: str | None) -> list[Chart]:
    steps = [*plan.iterations, Iteration("end", plan.cost, plan.lower_bound, plan.seconds)]
    costs = [(step, step.cost) for step in steps if step.cost is not None]
    bounds = [(step, step.lower_bound) for step in steps if step.lower_bound is not None]
    series = {Layer("Best plan", "solid", colour): costs, Layer("Lower bound", "dot", MUTED): bounds}
    traces = [_staircase(layer, values) for layer, values in series.items() if values]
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
    return {
        "layer": layer,
        "mode": "lines+markers",
        "x": [step.seconds for step, _ in values],
        "y": [value for _, value in values],
        "line": {"color": layer.colour, "shape": "hv", "dash": layer.swatch},
        "marker": {"size": 5},
        **hover(details),
    }
