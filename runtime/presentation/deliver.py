"""Hands a solved result over, in an order that loses nothing: result.json, the terminal, then the rest."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from runtime.files import write_atomically, write_csv
from runtime.presentation.exports.geojson import network_geojson
from runtime.presentation.exports.tables import Table, comparison_table, flow_table, hub_table, route_table
from runtime.presentation.messages import warn
from runtime.results.json_text import json_text
from runtime.results.result import Result
from runtime.results.storage import result_to_dict, save_result
from runtime.text import printable

REPORT_FILE = "report.html"
_NETWORK_FILE = "network.geojson"
_SPREADSHEETS: dict[str, Callable[[Result], Table]] = {
    "comparison.csv": comparison_table,
    "hubs.csv": hub_table,
    "routes.csv": route_table,
    "flows.csv": flow_table,
}


def deliver(result: Result, out: Path | None, as_json: bool) -> None:
    if out is None:
        show(result, as_json)
        return
    try:
        save_result(result, out)
    except Exception:
        show(result, as_json)  # a full disk must not cost the answer too
        raise
    try:
        show(result, as_json)
    finally:  # nor may a closed pipe cost the files
        _write_extras(result, out)


def show(result: Result, as_json: bool) -> None:
    if as_json:
        print(json_text(result_to_dict(result), ascii_only=True), end="", flush=True)
    else:
        from runtime.presentation.terminal.result import print_result

        print_result(result)


def _write_extras(result: Result, folder: Path) -> None:
    # An earlier run's files must not pass for this one's, whatever fails or is interrupted below.
    for name in (*_SPREADSHEETS, _NETWORK_FILE, REPORT_FILE):
        with suppress(OSError):
            (folder / name).unlink()
    for name, table in _SPREADSHEETS.items():
        with _optional(name):
            write_csv(folder / name, *table(result))
    if result.scenario.points.geographic:
        with _optional(_NETWORK_FILE):
            write_atomically(folder / _NETWORK_FILE, json_text(network_geojson(result)))
    with _optional(REPORT_FILE):
        from runtime.presentation.report.writing import write_run_report

        write_run_report(result, folder, folder / REPORT_FILE)
    print(f"Saved in {printable(str(folder))}", file=sys.stderr)


@contextmanager
def _optional(name: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # noqa: BLE001 - the result is saved, and no fault here may change the exit code
        warn([f"{name} was not written, but the result itself is saved. {type(error).__name__}: {error}"])
