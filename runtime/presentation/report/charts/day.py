"""The day, period by period: what is offered and carried, and the vehicles on duty."""

from collections.abc import Mapping, Sequence

from dsl.scenario import Period
from dsl.scenario.days import MINUTES_A_DAY, clock
from runtime.presentation.report.charts.style import MUTED, Trace, axis, figure, lines, series
from runtime.presentation.report.page import Chart, Layer
from runtime.results.result import Result
from runtime.text import amount

_MARGIN = 20  # minutes, so that the first and last times show


def day_charts(result: Result, forecast: str | None, colours: Mapping[str, str]) -> list[Chart]:
    periods = list(result.scenario.periods.values())
    offered = [
        float(one.kg.sum()) / one.hours for one in result.scenario.situations if one.forecast == forecast
    ]
    loads, duties = [_steps(Layer("Offered", "dot", MUTED), periods, offered)], []
    for name, plan in result.modes.items():
        if parts := [part for part in plan.situations if part.forecast == forecast]:
            layer = Layer(name, "solid", colours[name])
            carried = [(part.metrics.get("served_kg_per_day") or 0.0) / part.hours for part in parts]
            loads.append(_steps(layer, periods, carried))
            duties.append(_steps(layer, periods, [part.vehicles_on_duty for part in parts]))
    ticks = sorted({minute for period in periods for minute in _span(period, periods[0])})
    x_axis = axis(
        tickvals=ticks,
        ticktext=[clock(minute % MINUTES_A_DAY) for minute in ticks],
        range=[ticks[0] - _MARGIN, ticks[-1] + _MARGIN],
        zeroline=False,
    )
    charts = {"Kg an hour, offered and carried": loads, "Vehicles on duty": duties}
    return [
        Chart(
            f"{title}: {forecast}" if forecast else title,
            "",
            figure(traces, x_axis, axis(rangemode="tozero")),
            220,
        )
        for title, traces in charts.items()
    ]


def _steps(layer: Layer, periods: Sequence[Period], values: Sequence[float]) -> Trace:
    """Draws a level line for each period. It breaks where the day does."""
    spots: list[tuple[int, float | None, str]] = []
    for period, value in zip(periods, values, strict=True):
        start, end = _span(period, periods[0])
        if spots and spots[-1][0] != start:
            spots.append((start, None, ""))
        details = lines(f"{layer.label}, {period.name}: {amount(value, max(100, value))}")
        spots += [(start, value, details), (end, value, details)]
    x, y, texts = zip(*spots, strict=True)
    return series(layer, x, y, texts, mode="lines", line={"color": layer.colour, "dash": layer.swatch})


def _span(period: Period, first: Period) -> tuple[int, int]:
    """Gives its start and end in minutes, which count on past midnight."""
    start = first.start + (period.start - first.start) % MINUTES_A_DAY
    return start, start + period.minutes
