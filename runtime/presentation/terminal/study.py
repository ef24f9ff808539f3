"""Prints a sweep or a sensitivity study."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from dsl.findings import counted
from runtime.presentation.grids.grid import Grid
from runtime.presentation.grids.notes import SYNTHETIC
from runtime.presentation.grids.study import sensitivity_grids, sensitivity_notes, sweep_grids, sweep_notes
from runtime.presentation.messages import tell
from runtime.presentation.terminal.console import open_page, print_grid, print_paragraph
from runtime.studies.records import Sensitivity, Sweep

if TYPE_CHECKING:
    from runtime.studies.engine import Work


def print_sweep(sweep: Sweep, figures: Sequence[str] | None = None) -> None:
    _print_study(sweep, sweep_grids(sweep, figures), sweep_notes(sweep))


def print_sensitivity(study: Sensitivity) -> None:
    _print_study(study, sensitivity_grids(study), sensitivity_notes(study))


def tell_work(work: "Work", saved: bool) -> None:
    summary = counted(work.solves, "solve")
    if work.reused:
        summary += f", and {work.reused:,} taken from earlier calls"
    if work.interrupted:
        summary += ". Interrupted" + (": the same command goes on from here" if saved else "")
    tell(f"{summary}.")


def _print_study(study: Sweep | Sensitivity, grids: Sequence[Grid], notes: Sequence[str]) -> None:
    console = open_page(study.name, [], [SYNTHETIC] * study.synthetic)
    for grid in grids:
        print_grid(console, grid)
    print_paragraph(console, notes, "yellow")
