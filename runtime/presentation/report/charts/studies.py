"""A sweep's curves, and a sensitivity study's tornado."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import cycle

from runtime.presentation.grids.study import (
    Effect,
    changes_by_key,
    heading,
    mode_label,
    point_text,
    step_text,
    yardstick,
)
from runtime.presentation.report.charts.style import (
    Trace,
    axis,
    figure,
    hover,
    label,
    lines,
    literal,
    named_axis,
    rule,
    series,
)
from runtime.presentation.report.page import Chart, Layer
from runtime.results.analysis.lead_times import TWO_HOURS
from runtime.results.forms import is_share, written
from runtime.studies.grid import value_text
from runtime.studies.records import (
    Outcome,
    Response,
    Sensitivity,
    Sweep,
    SweepPoint,
    lead_time_metric,
)
from runtime.text import change, gap, number

_STROKES = (("solid", "circle"), ("dash", "square"), ("dot", "diamond"), ("longdash", "triangle-up"))
LEAST_MOVE = 0.01  # of a line's height: less is a pixel or two
_MOST_LABELS = 45
_QUANTITY = re.compile(r"(-?\d{1,15}(?:\.\d+)?(?:e-?\d\d?)?)\s*(\D*)")
Spot = Callable[[SweepPoint, Outcome], tuple[float | None, float | None]]
_LESS, _MORE = "31, 95, 191", "204, 92, 20"  # red, green and blue; a smaller step is paler
_HATCHING = {"size": 5, "fillmode": "overlay", "fgcolor": "#fff", "fgopacity": 1}
_HATCHED = "Hatched bars are within the proven gaps."
_UNBOUNDED = "Lead time is not minimised, so it follows the cheapest plan found."


def frontier(sweep: Sweep, colours: Mapping[str, str]) -> Chart:
    """Draws cost against lead time, with lines along the key that has the most values."""
    key = max(sweep.keys, key=lambda key: len(_places(sweep, key)))
    labelled = len(sweep.points) * len(sweep.modes) <= _MOST_LABELS
    minutes, money = lead_time_metric(sweep.outcomes), yardstick(sweep)

    def spot(_: SweepPoint, row: Outcome) -> tuple[float | None, float | None]:
        return row.figure(minutes), row.figure(money)

    traces = list(_curves(sweep, key, colours, spot, money, labelled))
    slowest = max((x for trace in traces for x in trace["x"] if x is not None), default=0.0)
    y_axis = axis(heading(money, sweep.currency), rangemode="tozero")
    shapes = [rule(TWO_HOURS)] if slowest > TWO_HOURS else []
    curves = figure(traces, axis(heading(minutes, None), rangemode="tozero"), y_axis, shapes=shapes)
    title, better = ("Saving", "Higher") if money == "saving" else ("Cost", "Lower")
    caption = f"Each line follows {key}. {better} and further left is better."
    caption += " The dotted line is two hours." * bool(shapes)
    return Chart(f"{title} against lead time", caption, curves, 440)


def against_key(sweep: Sweep, key: str, colours: Mapping[str, str]) -> dict[str, Chart]:
    """Draws the cost, the fleet, and each metric and named measure that moves with the key, by its name."""
    place = _places(sweep, key)
    x_axis = named_axis([label(text, 14) for text in place], key) | {"tickvals": list(place.values())}
    charts, first = {}, (yardstick(sweep), lead_time_metric(sweep.outcomes), "cost", "fleet")
    for name in dict.fromkeys([*first, *(name for row in sweep.outcomes for name in row.metrics)]):

        def spot(point: SweepPoint, row: Outcome, name: str = name) -> tuple[float | None, float | None]:
            return place[value_text(point.values[key])], row.figure(name)

        traces = list(_curves(sweep, key, colours, spot, name))
        if any(_moves(trace["y"]) for trace in traces):
            y_axis = axis(rangemode="tozero", tickformat="~%" if is_share(name) else "")
            title = heading(name, sweep.currency, sweep.outcomes)
            charts[name] = Chart(title, "", figure(traces, x_axis, y_axis), 210)
    return charts


def _moves(line: Sequence[float | None]) -> bool:
    values = [value for value in line if value is not None]
    return bool(values) and max(values) - min(values) > LEAST_MOVE * max(map(abs, values))


def _curves(
    sweep: Sweep, key: str, colours: Mapping[str, str], spot: Spot, drawn: str, labelled: bool = False
) -> Iterator[Trace]:
    """Draws a line along the key for each mode and setting of the other keys. It breaks without a plan."""
    place = _places(sweep, key)
    groups: defaultdict[str, list[SweepPoint]] = defaultdict(list)
    for point in sorted(sweep.points, key=lambda point: place[value_text(point.values[key])]):
        groups[point_text(point, but=[key])].append(point)
    name_each = len(groups) <= len(_STROKES)
    for mode in sweep.modes:
        colour, shown = colours[mode], mode_label(sweep, mode)
        for points, (dash, symbol) in zip(groups.values(), cycle(_STROKES), strict=False):
            rows = [(point, point.modes[mode]) for point in points]
            x, y = zip(*(spot(*row) for row in rows), strict=True)
            others = [value_text(value) for name, value in points[0].values.items() if name != key]
            layer = (
                Layer(", ".join([shown, *others]), dash, colour)
                if name_each
                else Layer(shown, "solid", colour)
            )
            details = (_details(shown, *row, drawn) for row in rows)
            line = {"color": colour, "dash": dash, "width": 2}
            marker = {"size": 7, "symbol": [symbol + "-open" * (row.status != "optimal") for _, row in rows]}
            trace = series(layer, x, y, details, mode="lines+markers", line=line, marker=marker)
            if labelled:
                text = [label(value_text(point.values[key])) for point in points]
                look = {"textposition": "top right", "textfont": {"color": colour}, "cliponaxis": False}
                trace |= {"mode": "lines+markers+text", "text": text, **look}
            yield trace


def _details(mode: str, point: SweepPoint, row: Outcome, name: str) -> str:
    value = written(name, row.figure(name), row.cost)
    lead_time = number(row.figure(lead_time_metric([row])), 1)
    return lines(f"{mode}: {value}", point_text(point), f"lead time {lead_time} min, gap {gap(row.gap)}")


def _places(sweep: Sweep, key: str) -> dict[str, float]:
    """Places the key's values on an axis: to scale if all are numbers in one unit, and otherwise evenly."""
    texts = dict.fromkeys(value_text(point.values[key]) for point in sweep.points)
    found = [match for text in texts if (match := _QUANTITY.fullmatch(text))]
    if len(found) == len(texts) and len({match[2] for match in found}) == 1:
        return {match[0]: float(match[1]) for match in found}
    return {text: place for place, text in enumerate(texts)}


def swings(study: Sensitivity, mode: str, effect: Effect) -> dict[str, dict[float, Response]]:
    """Gives the responses to each key by step, with the widest swing first."""
    by_key = {
        key: {item.step: item.modes[mode] for item in items}
        for key, items in changes_by_key(study, mode).items()
    }

    def width(key: str) -> float:
        effects = [0.0, *(effect(response) or 0.0 for response in by_key[key].values())]
        return max(effects) - min(effects)

    return {key: by_key[key] for key in sorted(by_key, key=width, reverse=True)}


def tornado(study: Sensitivity, mode: str, what: str, effect: Effect, mark_gaps: bool) -> Chart:
    by_key = swings(study, mode, effect)
    steps = sorted({step for responses in by_key.values() for step in responses})
    furthest = max(map(abs, steps)) or 1.0

    def bars_of(step: float) -> Trace:
        rows = [(row, key, by_key[key][step]) for row, key in enumerate(by_key) if step in by_key[key]]
        colour = f"rgba({_LESS if step < 0 else _MORE}, {0.35 + 0.65 * (step / furthest) ** 2:.2f})"
        hatching = ["/" if mark_gaps and response.within_gap else "" for _, _, response in rows]
        details = (
            lines(f"{key} {step_text(step)}", _lack(response, step) or f"{what}: {change(effect(response))}")
            for _, key, response in rows
        )
        return {
            "type": "bar",
            "orientation": "h",
            "layer": Layer(step_text(step), "box", colour),
            "y": [row for row, _, _ in rows],
            "x": [effect(response) or 0.0 for _, _, response in rows],
            "marker": {"color": colour, "pattern": {"shape": hatching, **_HATCHING}},
            # A step without a plan has no bar, and must not pass for one without effect.
            "text": [literal(_lack(response, step)) for _, _, response in rows],
            "textposition": "outside",
            "textfont": {"size": 10, "color": "#a12622"},
            "constraintext": "none",
            "cliponaxis": False,
            **hover(details),
        }

    x_axis = axis(f"Change in {what}", tickformat="+~%")
    y_axis = named_axis([_wrapped_at_dots(key) for key in by_key], range=[len(by_key) - 0.5, -0.5])
    bars = figure(map(bars_of, steps), x_axis, y_axis, barmode="group", bargap=0.25)
    height = 70 + len(by_key) * max(34, 13 * len(steps))
    return Chart(
        f"{what.capitalize()}: {mode_label(study, mode)}", _HATCHED if mark_gaps else _UNBOUNDED, bars, height
    )


def _wrapped_at_dots(key: str) -> str:
    return label(key.replace(".", ". "), 20).replace(". ", ".")


def _lack(response: Response, step: float) -> str:
    outcome = response.outcome
    return "" if outcome.has_plan else f"{outcome.status.replace('_', ' ')} at {step_text(step)}"
