"""Saves an answer, opens it again, and draws its page."""

from pathlib import Path

from dsl import InputError
from runtime.api.arguments import Answer, PathLike, public
from runtime.api.audience import Terminal
from runtime.api.studies import EvaluatedResult
from runtime.files import prepare_folder, write_atomically
from runtime.presentation.deliver import deliver_result, deliver_sensitivity, deliver_sweep
from runtime.presentation.messages import tell
from runtime.presentation.report.page import render
from runtime.presentation.report.writing import page_of, page_path, saved_file, write_report
from runtime.results import storage
from runtime.results.result import Result
from runtime.simulation.records import SIMULATION_FILE, Simulation
from runtime.studies.evaluate import FRESH_FOLDER
from runtime.studies.records import SENSITIVITY_FILE, SWEEP_FILE, Sensitivity, Sweep
from runtime.studies.sweep import figures_of


@public
def save_result(answer: Answer, folder: PathLike) -> Path:
    """Saves a result, a study or a simulation, and gives the path of its JSON file.

    A result or a study gets its CSV files and its report too. A study's single plans are kept only by `out`.
    """
    folder = Path(folder)
    prepare_folder(folder)
    match answer:
        case Result():
            deliver_result(answer, folder, as_json=False, quiet=True)
            if isinstance(answer, EvaluatedResult) and answer.fresh:
                storage.save_result(answer.fresh, folder / FRESH_FOLDER)
            return folder / storage.RESULT_FILE.name
        case Sweep():
            deliver_sweep(answer, figures_of(answer), None, folder, as_json=False, quiet=True)
            return folder / SWEEP_FILE.name
        case Sensitivity():
            deliver_sensitivity(answer, folder, as_json=False, quiet=True)
            return folder / SENSITIVITY_FILE.name
    if (held := folder / storage.RESULT_FILE.name).exists() and not answer.belongs_to(
        storage.load_result(held)
    ):
        raise InputError(
            f"{held} is not the result that was simulated. Give that one's folder, or a new one."
        )
    return SIMULATION_FILE.save(answer, folder)


@public
def load_result(path: PathLike) -> Answer:
    """Opens the folder of a run or of a study, or one of their JSON files, such as simulation.json."""
    alone = [*Path(path).glob("*.json")] == [Path(path, SIMULATION_FILE.name)]
    file = Path(path, SIMULATION_FILE.name) if alone else saved_file(Path(path))
    for kind in (SWEEP_FILE, SENSITIVITY_FILE, SIMULATION_FILE):
        if file.name == kind.name:
            return kind.load(file)
    return storage.load_result(file)


@public
def report(
    source: Result | Sweep | Sensitivity | PathLike,
    out: PathLike | None = None,
    *,
    simulation: Simulation | None = None,
    verbose: bool | Terminal = False,
) -> Path:
    """Writes one page, with maps and charts, that opens offline, as `plan report` does. Gives its path.

    source: a result or a study, or the folder in which one was saved.
    out: the page's file. For a saved source it is report.html beside that by default.
    simulation: one of this result, to show with it. A saved result shows the one in its folder.
    """
    if simulation and not (isinstance(source, Result) and simulation.belongs_to(source)):
        raise InputError("simulation is not one of this source. Give the result that `simulate` was given.")
    if not isinstance(source, Result | Sweep | Sensitivity):
        page = write_report(Path(source), None if out is None else Path(out))
    elif out is None:
        raise InputError('out is missing. Say where the page goes, as in report(result, "report.html").')
    else:
        page = page_path(Path(out))
        write_atomically(page, render(page_of(source, simulation)))
    if verbose:
        tell(f"Wrote {page}")
    return page
