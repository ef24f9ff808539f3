"""Prints a result for a person to read."""

from runtime.output.notes import caveats, scope, shortfall
from runtime.output.plan_grids import change_grids, comparison_grid, hub_grids
from runtime.output.terminal import open_console, print_grid, print_text
from runtime.results.result import Result


def print_result(result: Result) -> None:
    console = open_console()
    print_text(console, result.scenario.name, "bold")
    print_text(console, scope(result.scenario))
    for note in caveats(result):
        print_text(console, note, "yellow")
    print_grid(console, comparison_grid(result))
    for name, plan in result.modes.items():
        if note := shortfall(name, plan):
            console.print()
            for line in note.split("\n"):
                print_text(console, line, "yellow")
    for grid in (*hub_grids(result), *change_grids(result)):
        print_grid(console, grid)
