"""Finds what a path holds, and writes its page.

The pages are imported on use, so that a command that only prints does not wait for them.
"""

from pathlib import Path

from dsl import InputError
from runtime.files import write_atomically
from runtime.presentation.messages import warn
from runtime.presentation.report.page import Page, render
from runtime.results.result import Result
from runtime.results.storage import RESULT_FILE, load_result
from runtime.simulation.records import SIMULATION_FILE, Simulation, load_simulation
from runtime.studies.records import (
    SENSITIVITY_FILE,
    SWEEP_FILE,
    Sensitivity,
    Sweep,
    load_sensitivity,
    load_sweep,
)

REPORT_FILE = "report.html"


def write_report(source: Path, out: Path | None = None) -> Path:
    """Draws a result.json or the folder of a run, sweep or sensitivity study; returns the page's path."""
    saved = saved_file(Path(source))
    target = page_path(Path(out or saved.parent))
    write_atomically(target, render(_page(saved)))
    return target


def page_path(target: Path) -> Path:
    """A folder stands for its report.html. A file of another kind is never replaced."""
    if target.is_dir():
        target /= REPORT_FILE
    if target.exists() and target.suffix.lower() not in (".html", ".htm"):
        raise InputError(
            f"{target}: exists and is not a page, so it is left alone. Give a name ending in .html."
        )
    return target


def write_run_report(result: Result, out: Path) -> None:
    """Draws a result that is in memory, with the simulation of it that lies beside the page."""
    write_atomically(out, render(_run_page(result, out.parent)))


def saved_file(source: Path) -> Path:
    if not source.is_dir():
        return source
    names = (RESULT_FILE.name, SWEEP_FILE.name, SENSITIVITY_FILE.name)
    if found := [source / name for name in names if (source / name).exists()]:
        return max(found, key=lambda file: file.stat().st_mtime_ns)  # a reused folder: its latest work
    raise InputError(
        f"{source}: holds none of {', '.join(names)}. "
        "Give the --out folder of `plan run`, `plan sweep` or `plan sensitivity`."
    )


def page_of(
    source: Result | Sweep | Sensitivity, simulation: Simulation | None = None, first: Result | None = None
) -> Page:
    """A result may show its `simulation`, and a sweep the assumptions of its `first` point."""
    if isinstance(source, Result):
        from runtime.presentation.report.pages.run import run_page

        return run_page(source, simulation)
    from runtime.presentation.report.pages.studies import sensitivity_page, sweep_page

    return sweep_page(source, first) if isinstance(source, Sweep) else sensitivity_page(source)


def _page(saved: Path) -> Page:
    if saved.name == SWEEP_FILE.name:
        sweep = load_sweep(saved)
        return page_of(sweep, first=_first_result(sweep, saved.parent))
    if saved.name == SENSITIVITY_FILE.name:
        return page_of(load_sensitivity(saved))
    return _run_page(load_result(saved), saved.parent)


def _run_page(result: Result, folder: Path) -> Page:
    return page_of(result, simulation_beside(result, folder))


def simulation_beside(result: Result, folder: Path) -> Simulation | None:
    file = folder / SIMULATION_FILE.name
    if not file.exists():
        return None
    try:
        simulation = load_simulation(file)
    except InputError as error:
        warn([f"the simulation is left out. {error}"])
        return None
    if not simulation.belongs_to(result):
        warn([f"{file} is left out, as it simulates another result. Run `plan simulate` again."])
        return None
    return simulation


def _first_result(sweep: Sweep, folder: Path) -> Result | None:
    """Opens the first point's result, for the assumptions. A sweep.json without it still draws."""
    first = sweep.points[0].folder if sweep.points else None
    if first is None or not (folder / first / RESULT_FILE.name).exists():
        return None
    try:
        return load_result(folder / first)
    except InputError as error:
        warn([f"the report leaves out the assumptions. {error}"])
        return None
