"""An answer as a notebook shows it: the words and tables of the terminal, in HTML without scripts."""

from collections.abc import Iterable, Iterator
from html import escape

from runtime.presentation.grids import two_results
from runtime.presentation.grids.comparison import comparison_grid
from runtime.presentation.grids.grid import Grid, Row
from runtime.presentation.grids.hub_steps import build_order, sweep_hub_grids
from runtime.presentation.grids.notes import scope
from runtime.presentation.grids.simulation import conditions, mode_grids
from runtime.presentation.grids.study import sensitivity_grids, sensitivity_notes, sweep_grids, sweep_notes
from runtime.results.result import Result
from runtime.results.verdict import verdict
from runtime.results.verdict.answer import ranked
from runtime.results.verdict.caveats import SYNTHETIC
from runtime.simulation.records import Simulation
from runtime.studies.compare import Comparison
from runtime.studies.records import Sensitivity, Sweep
from runtime.text import printable

_LABEL_STYLES = {
    "plain": "font-weight: normal",
    "key": "font-weight: bold",
    "part": "font-weight: normal; padding-left: 2em",
}


def as_html(answer: Result | Sweep | Sensitivity | Simulation | Comparison) -> str:
    if isinstance(answer, Result):
        name, parts = answer.scenario.name, _result(answer)
    elif isinstance(answer, Comparison):
        name, parts = f"From {answer.a.name} (A) to {answer.b.name} (B)", _comparison(answer)
    else:
        name, parts = answer.name, _simulation(answer) if isinstance(answer, Simulation) else _study(answer)
    # Without these classes, Jupyter would typeset whatever stands between two dollar signs as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{_tag("h4", name)}{"".join(parts)}</div>'


def _result(result: Result) -> Iterator[str]:
    found = verdict(result)
    yield from _paragraphs([scope(result.scenario), *found.answer])
    if ranked(result.labelled):
        yield _table(comparison_grid(result.labelled, brief=True))
    yield _list(found.caveats)


def _comparison(comparison: Comparison) -> Iterator[str]:
    yield from _paragraphs(two_results.findings(comparison))
    yield from map(_table, two_results.comparison_grids(comparison))
    yield _list(two_results.caveats(comparison))


def _study(study: Sweep | Sensitivity) -> Iterator[str]:
    yield from _paragraphs([SYNTHETIC] * study.synthetic)
    yield from map(_table, sweep_grids(study) if isinstance(study, Sweep) else sensitivity_grids(study))
    if isinstance(study, Sweep):
        yield from map(_table, sweep_hub_grids(study))
        yield from _paragraphs(build_order(study))
    yield _list(sweep_notes(study) if isinstance(study, Sweep) else sensitivity_notes(study))


def _simulation(simulation: Simulation) -> Iterator[str]:
    yield from _paragraphs([conditions(simulation.settings), *[SYNTHETIC] * simulation.synthetic])
    for name, mode in simulation.modes.items():
        if mode.skipped:
            yield _tag("p", f"{name} is not simulated. {mode.skipped}")
            continue
        yield _table(mode_grids(name, mode)[0])
        missed = [f"Missed: {miss.message}" for miss in mode.missed] or ["No promise is shown to be missed."]
        yield _list([*missed, *filter(None, [mode.advice]), *mode.notes])


def _table(grid: Grid) -> str:
    caption = _tag("caption", grid.title, "caption-side: top") if grid.title else ""
    head = "".join(_tag("th", title) for title in (grid.corner, *grid.columns))
    body = "".join(map(_row, grid.rows))
    notes = "".join(_paragraphs(grid.notes))
    return f"<table>{caption}<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>{notes}"


def _row(row: Row) -> str:
    label = _tag("th", row.label, f"text-align: left; {_LABEL_STYLES[row.kind]}")
    return f"<tr>{label}{''.join(_tag('td', cell) for cell in row.cells)}</tr>"


def _paragraphs(texts: Iterable[str]) -> Iterator[str]:
    return (_tag("p", line) for text in texts for line in text.split("\n"))


def _list(items: Iterable[str]) -> str:
    return f"<ul>{''.join(_tag('li', item) for item in items)}</ul>"


def _tag(name: str, text: str, style: str = "") -> str:
    """All text passes through here, so none of a user's can become markup."""
    opening = f'{name} style="{style}"' if style else name
    return f"<{opening}>{escape(printable(text))}</{name}>"
