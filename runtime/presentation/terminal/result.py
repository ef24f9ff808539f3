"""Prints a result for a person to read."""

from collections.abc import Sequence

from rich.console import Console

from runtime.presentation.grids.analysis import analysis_grid, dominance, potential_grids
from runtime.presentation.grids.notes import caveats, regrets, scope, shortfall
from runtime.presentation.grids.plan import change_grids, comparison_grid, hub_grids
from runtime.presentation.terminal.console import open_console, print_grid, print_text
from runtime.results.analysis.summary import analyse
from runtime.results.result import Result


def print_result(result: Result) -> None:
    console = open_console()
    print_text(console, result.scenario.name, "bold")
    print_text(console, scope(result.scenario))
    for note in caveats(result):
        print_text(console, note, "yellow")
    print_grid(console, comparison_grid(result))
    for name, plan in result.modes.items():
        if reason := shortfall(name, plan):
            _print_paragraph(console, reason.split("\n"), "yellow")
    _print_paragraph(console, regrets(result))
    for grid in (*hub_grids(result), *change_grids(result)):
        print_grid(console, grid)


def print_analysis(result: Result) -> None:
    console, analyses = open_console(), analyse(result)
    print_grid(console, analysis_grid(analyses))
    _print_paragraph(console, dominance(analyses))
    for grid in potential_grids(result, analyses):
        print_grid(console, grid)


def _print_paragraph(console: Console, lines: Sequence[str], style: str = "") -> None:
    if lines:
        console.print()
    for line in lines:
        print_text(console, line, style)
