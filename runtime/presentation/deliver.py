"""Hands an answer over, in an order that loses nothing: its own file, the terminal, then the other files."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from dsl import InputError
from runtime.files import prepare_folder, write_csv
from runtime.modes import mode_labels
from runtime.presentation.exports import geojson, tables
from runtime.presentation.messages import tell, warn
from runtime.presentation.report.writing import REPORT_FILE, write_report, write_run_report
from runtime.presentation.terminal.answers import (
    print_comparison,
    print_result,
    print_sensitivity,
    print_sweep,
    print_trace,
)
from runtime.presentation.terminal.simulation import print_simulation
from runtime.results.codec import Record, RecordFile, json_text
from runtime.results.result import Result
from runtime.results.storage import RESULT_FILE, load_result, save_result
from runtime.simulation.records import SIMULATION_FILE, Simulation, fingerprint
from runtime.studies.compare import COMPARISON_FILE, Comparison
from runtime.studies.records import SENSITIVITY_FILE, SWEEP_FILE, Sensitivity, Sweep

# For each file's name, what writes it when given its path.
Extras = Mapping[str, Callable[[Path], object]]


def deliver(
    record: Record,
    file: RecordFile[Record],
    print_tables: Callable[[Record], None],
    extras: Extras,
    out: Path | None,
    as_json: bool,
    quiet: bool = False,
) -> None:
    """Saves the record in `out`, prints it unless `quiet`, and writes the extra files made from it."""
    if quiet:
        if out is not None:
            _write_extras(extras, file.save(record, out))
        return
    saved = None
    try:
        saved = out and file.save(record, out)
    finally:  # a full disk must not cost the answer too
        try:
            if as_json:
                print(json_text(file.to_dict(record), ascii_only=True), end="", flush=True)
            else:
                print_tables(record)
        finally:  # nor may a closed pipe cost the files
            if saved:
                _write_extras(extras, saved)
                page = saved.with_name(REPORT_FILE)
                tell(f"Saved in {saved.parent}" + f", with a page to open: {page}" * page.exists())


def deliver_result(
    result: Result, out: Path | None, as_json: bool, trace: bool = False, quiet: bool = False
) -> None:
    extras: Extras = {
        "comparison.csv": lambda path: write_csv(path, *tables.comparison_table(result)),
        "hubs.csv": lambda path: write_csv(path, *tables.hub_table(result)),
        "routes.csv": lambda path: write_csv(path, *tables.route_table(result)),
        "flows.csv": lambda path: write_csv(path, *tables.flow_table(result)),
        "situations.csv": partial(_write_situations, result),
        "network.geojson": partial(geojson.write_network, result),
        REPORT_FILE: partial(write_run_report, result),
    }
    deliver(result, RESULT_FILE, partial(print_result, trace=trace, folder=out), extras, out, as_json, quiet)
    if trace and as_json:
        print_trace(result, stderr=True)


def deliver_simulation(
    simulation: Simulation, result: Result, out: Path | None, as_json: bool, quiet: bool = False
) -> None:
    """The folder also gets the result if it lacks it, so that it can be drawn again."""
    # An interrupted run with nothing to show must not replace a saved one.
    if simulation.interrupted and all(mode.skipped for mode in simulation.modes.values()):
        out = None
    extras: Extras = {REPORT_FILE: partial(write_run_report, result)}
    if out is not None and not (out / RESULT_FILE.name).exists():
        extras = {RESULT_FILE.name: lambda path: save_result(result, path.parent), **extras}
    print_tables = partial(print_simulation, labels=mode_labels(result.scenario.modes))
    deliver(simulation, SIMULATION_FILE, print_tables, extras, out, as_json, quiet)
    if out is None and not (as_json or quiet or simulation.interrupted):
        tell("To save this and show it in the report, add --out with the result's folder.")


def deliver_sweep(
    sweep: Sweep,
    figures: Sequence[str],
    shown: Sequence[str] | None,
    out: Path | None,
    as_json: bool,
    quiet: bool = False,
) -> None:
    """All `figures` go in the CSV file, and the `shown` ones, or else the usual few, on the terminal."""
    extras = _study_extras(SWEEP_FILE.name, partial(tables.sweep_table, sweep, figures))
    deliver(sweep, SWEEP_FILE, partial(print_sweep, figures=shown), extras, out, as_json, quiet)


def deliver_sensitivity(study: Sensitivity, out: Path | None, as_json: bool, quiet: bool = False) -> None:
    extras = _study_extras(SENSITIVITY_FILE.name, partial(tables.sensitivity_table, study))
    deliver(study, SENSITIVITY_FILE, print_sensitivity, extras, out, as_json, quiet)


def deliver_comparison(comparison: Comparison, as_json: bool) -> None:
    deliver(comparison, COMPARISON_FILE, print_comparison, {}, None, as_json)


def check_simulation_folder(result: Result, out: Path) -> None:
    """Refuses, before any time is spent, a folder that cannot be written or belongs to another result."""
    prepare_folder(out)
    if (held := out / RESULT_FILE.name).exists() and fingerprint(load_result(held)) != fingerprint(result):
        raise InputError(
            f"{held}: is not the result being simulated, and its report could not show this "
            "simulation. Give --out the result's own folder, or a new one."
        )


def _write_situations(result: Result, path: Path) -> None:
    if result.scenario.periods or result.scenario.forecasts:
        write_csv(path, *tables.situation_table(result))


def _study_extras(saved_name: str, table: Callable[[], tables.Table]) -> Extras:
    return {
        f"{Path(saved_name).stem}.csv": lambda path: write_csv(path, *table(), for_scripts=True),
        REPORT_FILE: lambda path: write_report(path.with_name(saved_name), path),
    }


def _write_extras(extras: Extras, saved: Path) -> None:
    # An earlier run's files must not pass for this one's, whatever fails or is interrupted below.
    for name in extras:
        with suppress(OSError):
            saved.with_name(name).unlink()
    for name, write in extras.items():
        try:
            write(saved.with_name(name))
        except Exception as error:  # noqa: BLE001 - the answer is saved, so no fault may change the exit code
            warn([f"{name} was not written, but {saved.name} is saved. {type(error).__name__}: {error}"])
