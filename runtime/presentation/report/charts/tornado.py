"""A sensitivity study's tornado: the keys that matter most, on top."""

from collections import defaultdict
from collections.abc import Callable

from runtime.presentation.report.charts.style import (
    Trace,
    axis,
    figure,
    hover,
    label,
    lines,
    literal,
    named_axis,
)
from runtime.presentation.report.page import Chart, Layer
from runtime.studies.records import Response, Sensitivity
from runtime.text import change

Effect = Callable[[Response], float | None]
_LESS, _MORE = "31, 95, 191", "204, 92, 20"  # red, green and blue; a smaller step is paler
_HATCHING = {"size": 5, "fillmode": "overlay", "fgcolor": "#fff", "fgopacity": 1}
_HATCHED = "Hatched bars are within the proven gaps."
_UNBOUNDED = "Lead time is not minimised, so it follows the cheapest plan found."


def swings(study: Sensitivity, mode: str, effect: Effect) -> dict[str, dict[float, Response]]:
    """Gives the responses to each key by step, with the widest swing first."""
    by_key: defaultdict[str, dict[float, Response]] = defaultdict(dict)
    for item in study.changes:
        if mode in item.modes:
            by_key[item.key.removeprefix(f"modes.{mode}.")][item.step] = item.modes[mode]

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
            lines(f"{key} {_step(step)}", _lack(response, step) or f"{what}: {change(effect(response))}")
            for _, key, response in rows
        )
        return {
            "type": "bar",
            "orientation": "h",
            "layer": Layer(_step(step), "box", colour),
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
    return Chart(f"{what.capitalize()}: {mode}", _HATCHED if mark_gaps else _UNBOUNDED, bars, height)


def _wrapped_at_dots(key: str) -> str:
    return label(key.replace(".", ". "), 20).replace(". ", ".")


def _step(step: float) -> str:
    return f"{step * 100:+g}%"


def _lack(response: Response, step: float) -> str:
    outcome = response.outcome
    return "" if outcome.has_plan else f"{outcome.status.replace('_', ' ')} at {_step(step)}"
