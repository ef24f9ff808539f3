"""Prints a result, a sweep or a sensitivity study for a person to read."""

from collections.abc import Sequence

from runtime.presentation.grids.analysis import analysis_grid, dominance, potential_grids
from runtime.presentation.grids.grid import Grid
from runtime.presentation.grids.notes import SYNTHETIC, caveats, fits, regrets, scope, shortfall
from runtime.presentation.grids.plan import change_grids, comparison_grid, hub_grids, trace_grid
from runtime.presentation.grids.study import sensitivity_grids, sensitivity_notes, sweep_grids, sweep_notes
from runtime.presentation.terminal.console import open_console, open_page, print_grid, print_paragraph
from runtime.results.analysis.summary import analyse
from runtime.results.result import Result
from runtime.studies.records import Sensitivity, Sweep


def print_result(result: Result, trace: bool = False) -> None:
    console = open_page(result.scenario.name, [scope(result.scenario)], caveats(result))
    if trace:
        print_trace(result)
    print_grid(console, comparison_grid(result))
    for name, plan in result.modes.items():
        if reason := shortfall(name, plan):
            print_paragraph(console, reason.split("\n"), "yellow")
    print_paragraph(console, [*fits(result), *regrets(result)])
    for grid in (*hub_grids(result), *change_grids(result)):
        print_grid(console, grid)


def print_trace(result: Result, stderr: bool = False) -> None:
    console = open_console(stderr)
    for name, plan in result.modes.items():
        print_grid(console, trace_grid(name, plan))


def print_analysis(result: Result) -> None:
    console, analyses = open_console(), analyse(result)
    print_grid(console, analysis_grid(analyses))
    print_paragraph(console, dominance(analyses))
    for grid in potential_grids(result, analyses):
        print_grid(console, grid)


def print_sweep(sweep: Sweep, figures: Sequence[str] | None = None) -> None:
    _print_study(sweep, sweep_grids(sweep, figures), sweep_notes(sweep))


def print_sensitivity(study: Sensitivity) -> None:
    _print_study(study, sensitivity_grids(study), sensitivity_notes(study))


def _print_study(study: Sweep | Sensitivity, grids: Sequence[Grid], notes: Sequence[str]) -> None:
    console = open_page(study.name, [], [SYNTHETIC] * study.synthetic)
    for grid in grids:
        print_grid(console, grid)
    print_paragraph(console, notes, "yellow")
