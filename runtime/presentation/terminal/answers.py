"""Prints a result, a comparison or a study for a person to read."""

import shlex
from collections.abc import Sequence
from itertools import accumulate
from pathlib import Path

from rich.console import Console

from runtime.presentation.grids import two_results
from runtime.presentation.grids.analysis import analysis_grid, dominance, potential_grids
from runtime.presentation.grids.comparison import change_grids, comparison_grid
from runtime.presentation.grids.grid import Grid
from runtime.presentation.grids.hub_steps import build_order, sweep_hub_grids
from runtime.presentation.grids.notes import disagreements, fits, scope
from runtime.presentation.grids.plan import hub_grids, trace_grid
from runtime.presentation.grids.situations import brief_situation_grids, forecast_grids, situation_grids
from runtime.presentation.grids.study import sensitivity_grids, sensitivity_notes, sweep_grids, sweep_notes
from runtime.presentation.terminal.console import (
    open_console,
    open_page,
    print_bullets,
    print_grid,
    print_lines,
    print_paragraph,
)
from runtime.results.analysis.summary import analyse
from runtime.results.result import Result
from runtime.results.verdict import verdict
from runtime.results.verdict.answer import ranked
from runtime.results.verdict.caveats import SYNTHETIC
from runtime.results.verdict.findings import reasons, regrets
from runtime.simulation.records import Simulation
from runtime.studies.compare import Comparison
from runtime.studies.records import Sensitivity, Sweep

_MOST_HUB_ROWS = 12  # in the brief output; the first mode's hubs are all shown, however many


def print_result(result: Result, trace: bool = False, folder: Path | None = None) -> None:
    """Prints what a run came to, in brief. It starts with the reason for any mode without a plan."""
    shown, console = result.labelled, open_console()
    if not ranked(shown):
        print_lines(console, _lines(reasons(shown)), "yellow")
        print_lines(console, [*regrets(shown), *[SYNTHETIC] * result.scenario.synthetic])
        if trace:
            print_trace(result)
        return
    if lacking := reasons(shown):
        print_lines(console, [*_lines(lacking), ""], "yellow")
    _open(shown)
    if trace:
        print_trace(result)
    hubs = hub_grids(shown)
    fitting = sum(rows <= _MOST_HUB_ROWS for rows in accumulate(len(grid.rows) for grid in hubs))
    days = [*brief_situation_grids(shown), *forecast_grids(shown, brief=True)]
    for grid in (comparison_grid(shown, brief=True), *days, *hubs[: fitting or 1]):
        print_grid(console, grid)
    show = f"`plan show {shlex.quote(str(folder))}`" if folder else "After --out DIR, `plan show DIR`"
    print_paragraph(console, [f"{show} gives every hub, cost term and figure."], "dim")
    _print_verdict(console, result, None)


def print_in_full(result: Result, simulation: Simulation | None = None) -> None:
    shown = result.labelled
    console, analyses = _open(shown), analyse(shown)
    print_grid(console, comparison_grid(shown))
    print_paragraph(console, fits(shown))
    for grids in (hub_grids, situation_grids, forecast_grids, change_grids):
        for grid in grids(shown):
            print_grid(console, grid)
    print_grid(console, analysis_grid(analyses))
    print_paragraph(console, dominance(shown, analyses))
    for grid in potential_grids(shown, analyses):
        print_grid(console, grid)
    _print_verdict(console, result, simulation)


def print_trace(result: Result, stderr: bool = False) -> None:
    console = open_console(stderr)
    for name, plan in result.labelled.modes.items():
        print_grid(console, trace_grid(name, plan))


def _open(shown: Result) -> Console:
    legend = [
        label + f" ({mode.name})" * (label != mode.name) + f": {mode.description}" * bool(mode.description)
        for label, mode in shown.scenario.modes.items()
        if label in shown.modes and (label != mode.name or mode.description)
    ]
    return open_page(shown.scenario.name, [scope(shown.scenario), *legend])


def _print_verdict(console: Console, result: Result, simulation: Simulation | None) -> None:
    found = verdict(result)
    print_paragraph(console, ["Verdict"], "bold")
    print_lines(console, _lines(found.answer))
    print_bullets(console, [*found.caveats, *disagreements(result, simulation)], "yellow")


def _lines(paragraphs: Sequence[str]) -> list[str]:
    """A diagnosis may have several lines."""
    return [line for paragraph in paragraphs for line in paragraph.split("\n")]


def print_sweep(sweep: Sweep, figures: Sequence[str] | None = None) -> None:
    hubs = sweep_hub_grids(sweep) if sweep.keeps_along or not figures or "hubs" in figures else []
    _print_study(sweep, [*sweep_grids(sweep, figures), *hubs], sweep_notes(sweep))
    print_paragraph(open_console(), build_order(sweep))


def print_sensitivity(study: Sensitivity) -> None:
    _print_study(study, sensitivity_grids(study), sensitivity_notes(study))


def print_comparison(comparison: Comparison) -> None:
    console = open_console()
    print_lines(console, map(two_results.side_text, "AB", (comparison.a, comparison.b)), "bold")
    for grid in two_results.comparison_grids(comparison):
        print_grid(console, grid)
    print_paragraph(console, ["From A to B"], "bold")
    print_lines(console, two_results.findings(comparison))
    print_bullets(console, two_results.caveats(comparison), "yellow")


def _print_study(study: Sweep | Sensitivity, grids: Sequence[Grid], notes: Sequence[str]) -> None:
    console = open_page(study.name, [], [SYNTHETIC] * study.synthetic)
    for grid in grids:
        print_grid(console, grid)
    print_paragraph(console, notes, "yellow")
