"""Prints a result for a person to read."""

from runtime.presentation.grids.analysis import analysis_grid, dominance, potential_grids
from runtime.presentation.grids.notes import caveats, regrets, scope, shortfall
from runtime.presentation.grids.plan import change_grids, comparison_grid, hub_grids, trace_grid
from runtime.presentation.terminal.console import open_console, open_page, print_grid, print_paragraph
from runtime.results.analysis.summary import analyse
from runtime.results.result import Result


def print_result(result: Result, trace: bool = False) -> None:
    console = open_page(result.scenario.name, [scope(result.scenario)], caveats(result))
    if trace:
        print_trace(result)
    print_grid(console, comparison_grid(result))
    for name, plan in result.modes.items():
        if reason := shortfall(name, plan):
            print_paragraph(console, reason.split("\n"), "yellow")
    print_paragraph(console, regrets(result))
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
