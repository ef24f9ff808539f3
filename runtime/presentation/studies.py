"""Runs a designed study from end to end: solves, saves, prints, and gives the exit status."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from dsl import InputError
from dsl.findings import choose_from, counted
from runtime.files import write_atomically
from runtime.presentation.deliver import REPORT_FILE
from runtime.presentation.exports.studies import write_sensitivity_csv, write_sweep_csv
from runtime.presentation.grids import study as tables
from runtime.presentation.grids.grid import Grid
from runtime.presentation.grids.notes import SYNTHETIC
from runtime.presentation.terminal.console import open_console, print_grid, print_text
from runtime.results.json_text import json_text
from runtime.studies.engine import Answers, Case, Progress, Work, solve_cases
from runtime.studies.records import SENSITIVITY_FILE, SWEEP_FILE, Outcome, Sensitivity, Sweep, record_to_dict
from runtime.studies.sensitivity import SensitivityDesign
from runtime.studies.sweep import SweepDesign


@dataclass(frozen=True)
class StudyOptions:
    """Where a study is solved, and where its answers go."""

    jobs: int | None
    scheduler: str | None
    out: Path | None
    as_json: bool
    warn: Callable[[Iterable[str]], None]


@dataclass(frozen=True)
class Ending:
    interrupted: bool
    all_planned: bool


def run_sweep(design: SweepDesign, options: StudyOptions, show: Sequence[str] | None = None) -> Ending:
    if unknown := [name for name in show or () if name not in design.figures]:
        raise InputError(
            *(
                f'--show: a sweep has no figure "{name}". {choose_from(name, design.figures)}'
                for name in unknown
            )
        )
    options.warn(dict.fromkeys(str(error) for _, error in design.points if isinstance(error, InputError)))
    answers, work = _solve(design.cases, options)
    sweep = design.record(answers)
    with _delivering(sweep, options, lambda: (tables.sweep_grids(sweep, show), tables.sweep_notes(sweep))):
        if options.out is not None:
            write_atomically(options.out / SWEEP_FILE, json_text(record_to_dict(sweep)))
            write_sweep_csv(sweep, design.figures, options.out)
    return _ending(work, options, (row for point in sweep.points for row in point.modes.values()))


def run_sensitivity(design: SensitivityDesign, options: StudyOptions) -> Ending:
    answers, work = _solve(design.cases, options)
    study = design.record(answers)
    with _delivering(
        study, options, lambda: (tables.sensitivity_grids(study), tables.sensitivity_notes(study))
    ):
        if options.out is not None:
            write_atomically(options.out / SENSITIVITY_FILE, json_text(record_to_dict(study)))
            write_sensitivity_csv(study, options.out)
    groups = (study.base, *(change.modes for change in study.changes))
    return _ending(work, options, (response.outcome for group in groups for response in group.values()))


def _solve(cases: Sequence[Case], options: StudyOptions) -> tuple[list[Answers], Work]:
    options.warn(dict.fromkeys(warning for case in cases for warning in case.scenario.warnings))
    with _progress_bar() as progress:
        return solve_cases(cases, options.jobs, options.scheduler, options.out, progress, options.warn)


@contextmanager
def _progress_bar() -> Iterator[Progress | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress
    from rich.console import Console

    columns = (progress.BarColumn(20), progress.MofNCompleteColumn(), "points", progress.TimeElapsedColumn())
    hint = "Ctrl-C keeps what is solved."
    with progress.Progress(*columns, hint, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=None)
        yield lambda ended, total: bar.update(task, completed=ended, total=total)


@contextmanager
def _delivering(
    record: Sweep | Sensitivity,
    options: StudyOptions,
    lay_out: Callable[[], tuple[Sequence[Grid], Sequence[str]]],
) -> Iterator[None]:
    """Prints even if the files within cannot be saved, and draws the report last."""
    try:
        yield
    finally:
        if options.as_json:
            sys.stdout.write(json_text(record_to_dict(record), ascii_only=True))
        else:
            _print(record, *lay_out())
    if options.out is not None:
        _draw(options.out, options.warn)


def _print(record: Sweep | Sensitivity, grids: Sequence[Grid], notes: Sequence[str]) -> None:
    console = open_console()
    print_text(console, record.name, "bold")
    if record.synthetic:
        print_text(console, SYNTHETIC, "yellow")
    for grid in grids:
        print_grid(console, grid)
    if notes:
        console.print()
    for note in notes:
        print_text(console, note, "yellow")


def _draw(folder: Path, warn: Callable[[Iterable[str]], None]) -> None:
    try:
        from runtime.presentation.report import write_report

        (folder / REPORT_FILE).unlink(missing_ok=True)  # an earlier call's must not pass for this one's
        write_report(folder, folder / REPORT_FILE)
    except Exception as error:  # noqa: BLE001 - whatever stops the drawing, the study is already saved
        warn([f"The results are saved, but {REPORT_FILE} could not be drawn: {error}"])


def _ending(work: Work, options: StudyOptions, rows: Iterable[Outcome]) -> Ending:
    summary = counted(work.solves, "solve")
    if work.reused:
        summary += f", and {work.reused:,} taken from earlier calls"
    if work.interrupted:
        summary += ". Interrupted" + (": the same command goes on from here" if options.out else "")
    print(f"{summary}.", file=sys.stderr)
    return Ending(work.interrupted, all(row.has_plan for row in rows))
