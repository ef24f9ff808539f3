"""Prints a simulation."""

from collections.abc import Mapping

from runtime.presentation.grids.simulation import conditions, mode_grids, situation_grids
from runtime.presentation.terminal.console import open_page, print_grid, print_paragraph, print_text
from runtime.results.verdict.caveats import SYNTHETIC
from runtime.simulation.records import Simulation


def print_simulation(simulation: Simulation, labels: Mapping[str, str]) -> None:
    console = open_page(
        simulation.name, [conditions(simulation.settings)], [SYNTHETIC] * simulation.synthetic
    )
    for name, mode in ((labels[name], mode) for name, mode in simulation.modes.items()):
        if mode.skipped:
            print_paragraph(console, [f"{name} is not simulated. {mode.skipped}"], "yellow")
            continue
        figures, *by_hub = mode_grids(name, mode)
        for grid in (figures, *situation_grids(name, mode), *by_hub):
            print_grid(console, grid)
        if mode.missed:
            print_paragraph(console, [f"! Missed: {miss.message}" for miss in mode.missed], "yellow")
        else:
            print_paragraph(console, ["No promise is shown to be missed."])
        print_text(console, mode.advice or "", "bold")
        for note in mode.notes:
            print_text(console, note, "dim")
