"""Hands a simulation over: to disk first, then to the terminal, then to the report."""

import sys
from pathlib import Path

from dsl import InputError
from runtime.files import prepare_folder, write_atomically
from runtime.presentation.messages import warn
from runtime.presentation.terminal.simulation import print_simulation
from runtime.results.result import Result
from runtime.results.storage import RESULT_FILE, load_result, save_result
from runtime.simulation.records import FILE_NAME, Simulation, fingerprint, simulation_to_json
from runtime.text import printable


def check_folder(result: Result, out: Path) -> None:
    """Refuses, before any time is spent, a folder that cannot be written or belongs to another result."""
    prepare_folder(out)
    if (out / RESULT_FILE).exists() and fingerprint(load_result(out)) != fingerprint(result):
        raise InputError(
            f"{out / RESULT_FILE}: is not the result being simulated, and its report could not show this "
            "simulation. Give --out the result's own folder, or a new one."
        )


def deliver(simulation: Simulation, result: Result, out: Path | None, as_json: bool) -> None:
    """`out` gets the simulation, the result if it lacks it, and their report."""
    # An interrupted run with nothing to show must not replace a saved one.
    if simulation.interrupted and all(mode.skipped for mode in simulation.modes.values()):
        out = None
    try:
        if out is not None:
            write_atomically(out / FILE_NAME, simulation_to_json(simulation))
            if not (out / RESULT_FILE).exists():
                save_result(result, out)
    finally:  # a full disk must not cost the answer too
        if as_json:
            print(simulation_to_json(simulation), end="", flush=True)
        else:
            print_simulation(simulation)
    if out is not None:
        _redraw_report(result, out)
        print(f"Saved in {printable(str(out))}", file=sys.stderr)
    elif not as_json and not simulation.interrupted:
        print(
            "\nTo save this and show it in the report, add --out with the result's folder.", file=sys.stderr
        )


def _redraw_report(result: Result, folder: Path) -> None:
    from runtime.presentation.report.writing import REPORT_FILE, write_run_report

    try:
        write_run_report(result, folder, folder / REPORT_FILE)
    except InputError as error:
        warn([f"the simulation is saved, but the report is not. {error}"])
