"""A simulation's progress bar and printed tables."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from dsl.findings import counted
from runtime.presentation.grids.notes import SYNTHETIC
from runtime.presentation.grids.simulation import conditions, mode_grids
from runtime.presentation.terminal.console import open_console, print_grid, print_text
from runtime.simulation.records import Simulation
from runtime.text import printable


@contextmanager
def progress_bar(replications: int) -> Iterator[Callable[[str, int, int], None]]:
    """Yields the `progress` callback of `simulate`. Off a terminal it shows nothing."""
    with Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
        console=Console(stderr=True),
        disable=not sys.stderr.isatty(),
        transient=True,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task("Starting", total=replications)

        def advance(name: str, fleet: int, done: int) -> None:
            if not done:
                bar.reset(task, description=f"Simulating {printable(name)} with {counted(fleet, 'vehicle')}")
            bar.update(task, completed=done)

        yield advance


def print_simulation(simulation: Simulation) -> None:
    console = open_console()
    print_text(console, simulation.name, "bold")
    print_text(console, conditions(simulation.settings))
    if simulation.synthetic:
        print_text(console, SYNTHETIC, "yellow")
    for name, mode in simulation.modes.items():
        if mode.skipped:
            console.print()
            print_text(console, f"{name} is not simulated. {mode.skipped}", "yellow")
            continue
        for grid in mode_grids(name, mode):
            print_grid(console, grid)
        console.print()
        for miss in mode.missed:
            print_text(console, f"! Missed: {miss.message}", "yellow")
        if not mode.missed:
            print_text(console, "No promise is shown to be missed.")
        print_text(console, mode.advice or "", "bold")
        for note in mode.notes:
            print_text(console, note, "dim")
