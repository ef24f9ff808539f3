"""Runs methods side by side: `python -m benchmarks.compare --help`."""

import signal
import sys
from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from benchmarks.comparison import cases as sources
from benchmarks.comparison.cases import Case
from benchmarks.comparison.records import Journal, Record, write_runs
from benchmarks.comparison.runs import YARDSTICK, method_settings, run_case
from benchmarks.comparison.table import markdown_table, time_taken
from compiler.schedules.paper import PAPER_METHODS
from dsl import InputError, load_scenario
from runtime.cli import exits, options
from runtime.files import prepare_folder, write_atomically
from runtime.planning.api import modes_to_solve
from runtime.text import printable


class Profile(StrEnum):
    quick = "quick"
    sizes = "sizes"
    city = "city"


Batch = tuple[Case, Sequence[str]]  # a case, and the methods to run on it

_ALL = (YARDSTICK, *PAPER_METHODS)
_EXACT = (YARDSTICK, "adaptive", "global")
_HEURISTICS = (YARDSTICK, "static:0.05", "two_stage", "matheuristic_median", "matheuristic")
# Sizes, methods and the time limit. The quick profile's limits add up to about six minutes.
_PROFILES: dict[Profile, list[tuple[list[sources.Size], Sequence[str], int]]] = {
    Profile.quick: [([(200, 20, 10)], _ALL, 30), ([(400, 40, 12)], _EXACT, 30)],
    Profile.sizes: [(sources.PAPER_SIZES, _EXACT, 7200)],
    Profile.city: [(sources.CITY_SIZES, _HEURISTICS, 7200)],
}


def compare(
    spec: Annotated[Path | None, typer.Argument(help="Any spec; specs/shenzhen.yaml by default.")] = None,
    profile: Annotated[
        Profile | None, typer.Option(help="quick; the paper's 15 sizes; or its 12 whole-city settings.")
    ] = None,
    reference: Annotated[Path | None, typer.Option(help="Run and check the rows of this CSV file.")] = None,
    city: Annotated[int | None, typer.Option(min=0, help="Generate a city from this seed.")] = None,
    methods: Annotated[
        list[str] | None, typer.Option("--method", help="Repeatable. Also all, or a step, as in static:0.1.")
    ] = None,
    modes: options.Modes = None,
    settings: options.Settings = None,
    rows: Annotated[str, typer.Option(help="Only the cases whose name matches this expression.")] = "",
    seeds: Annotated[int, typer.Option(min=0, max=5, help="Average over this many noise seeds.")] = 0,
    gap: options.Gap = None,
    time_limit: options.TimeLimit = None,
    stop_at: Annotated[
        float | None, typer.Option(min=1, help=f"Stop the others at this many times {YARDSTICK}'s time.")
    ] = None,
    out: Annotated[Path, typer.Option(help="The records' folder.")] = Path("benchmarks/results/compare"),
    fresh: Annotated[bool, typer.Option("--fresh", help="Forget the runs that the folder holds.")] = False,
) -> None:
    """Run methods side by side, and print a Markdown table. The same command resumes after a stop."""
    settings = options.Solving(settings=settings, gap=gap, time_limit=time_limit).all_settings
    if reference and (spec or profile or modes or seeds or city is not None):
        raise InputError("--reference names its own cases. Drop SPEC, --profile, --mode, --seeds and --city.")
    if spec and city is not None:
        raise InputError("--city generates a spec. Give either it or SPEC.")
    prepare_folder(out)
    journal = Journal(out, fresh=fresh)
    if city is not None:
        spec, settings = sources.generated_city(out, city), ["market_share=0.2", *settings]
    if reference:
        batches: list[Batch] = [(case, _EXACT) for case in sources.reference_cases(reference, settings)]
    else:
        profile = profile or (None if spec else Profile.quick)
        batches = _batches(spec or sources.SPECS / "shenzhen.yaml", profile, modes or [], settings, seeds)
    wanted = sources.matching([case for case, _ in batches], rows)
    chosen = [name for method in methods or [] for name in (_ALL if method == "all" else [method])]
    batches = [(case, chosen or usual) for case, usual in batches if case in wanted]
    _check(batches)
    records = _run(batches, journal, stop_at, out)
    if any(record.objection or record.status == "crashed" for record in records):
        raise typer.Exit(exits.FAULT)


def _batches(
    spec: Path, profile: Profile | None, modes: list[str], settings: list[str], seeds: int
) -> list[Batch]:
    if profile is None:
        return [
            (case, _EXACT) for case in sources.with_noise(sources.spec_cases(spec, modes, settings), seeds)
        ]
    batches: list[Batch] = []
    for sizes, methods, limit in _PROFILES[profile]:
        cases = sources.spec_cases(spec, modes, [f"solve.time_limit={limit}", *settings])
        cases = sources.resized(cases if modes else cases[:1], sizes)
        batches += [(case, methods) for case in sources.with_noise(cases, seeds)]
    return batches


def _check(batches: Sequence[Batch]) -> None:
    """Bad input should not surface hours into a run."""
    for case, _ in batches:
        modes_to_solve(load_scenario(case.spec, case.settings), [case.mode])
    for method, case in {method: case for case, methods in batches for method in methods}.items():
        load_scenario(case.spec, [*case.settings, *method_settings(method)])


def _run(batches: Sequence[Batch], journal: Journal, stop_at: float | None, out: Path) -> list[Record]:
    records: list[Record] = []
    try:
        for case, methods in batches:
            for record in run_case(case, methods, journal, stop_at):
                records.append(record)
                name = case.name if case.seed is None else f"{case.name}, seed {case.seed}"
                news = f"{name}, {record.method}: {record.status} {time_taken([record])}"
                print(printable(news), file=sys.stderr)
    finally:
        if records:
            table = markdown_table(records)
            write_runs(out / "runs.csv", records)
            write_atomically(out / "table.md", table)
            print(table, end="")
    return records


if __name__ == "__main__":
    # A shell's background job ignores Ctrl-C. The runs would inherit that, and --stop-at relies on it.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with exits.exit_codes():
        app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
        app.command()(compare)
        app()
