"""Prints each mode's model sizes, rules and schedule."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from rich.console import Console

from compiler.network import Network, build_network
from compiler.network.reach import count_routes
from compiler.rules.rulebook import Rulebook
from compiler.schedules import schedule_for
from compiler.schedules.previews import preview
from compiler.schedules.schedule import Schedule, Step
from compiler.tuning import Settings
from dsl import Scenario
from dsl.findings import counted
from runtime.presentation.exports.models import export, file_stems
from runtime.presentation.grids.grid import Grid, Row
from runtime.presentation.grids.notes import scope
from runtime.presentation.terminal.console import open_page, print_grid, print_lines, print_paragraph
from runtime.results.verdict.caveats import SYNTHETIC


def print_compiled(scenario: Scenario, modes: Sequence[str], export_to: Path | None) -> None:
    networks = [build_network(scenario, scenario.modes[name]) for name in modes]
    schedules = [schedule_for(network, scenario.solve) for network in networks]
    console = open_page(scenario.name, [scope(scenario), *[SYNTHETIC] * scenario.synthetic])
    for network, schedule, stem in zip(networks, schedules, file_stems(modes), strict=True):
        written = _print_models(console, network, schedule, None if export_to is None else export_to / stem)
        _print_section(console, "Linear rules", _rules(Rulebook(network)))
        _print_section(console, f"Schedule of the method {schedule.method}", _schedule(schedule))
        print_lines(console, [f"Wrote {path}" for path in written])
    if (tuning := schedules[0].tuning) is not None:
        lines = [line for name, group in vars(tuning).items() for line in _settings(name, group)]
        _print_section(console, "Settings of the method auto, for every mode", lines)


def _print_models(console: Console, network: Network, schedule: Schedule, stem: Path | None) -> list[Path]:
    models, notes = preview(network, schedule)
    if network.mode.same_pairs_as is not None:
        notes.append("The rows for same_pairs_as need the other mode's plan, and are left out here.")
    rows, written = [], []
    for name, form in models.items():
        sizes = (len(form.cost), int(form.integer.sum()), len(form.rhs), form.matrix.nnz)
        rows.append(Row(name, [f"{size:,}" for size in sizes]))
        if stem is not None:
            written += export(name, form, stem.with_name(f"{stem.name}.{name}"))
    sites = int(network.may_open.sum())
    title = f"{network.mode.name}: {sites:,} sites, {count_routes(network):,} allowed routes"
    print_grid(console, Grid(title, "Model", ["Variables", "Integer", "Rows", "Non-zeros"], rows, notes))
    return written


def _rules(rulebook: Rulebook) -> Iterator[str]:
    for rule in rulebook.rules:
        rows = rulebook.rows[rule.name]
        yield f"  {rule.name}, {counted(rows.stop - rows.start, 'row')}: {rule.statement}"


def _schedule(schedule: Schedule) -> list[str]:
    stops = [] if schedule.gap is None else [f"a gap of {100 * schedule.gap:g}% is proven"]
    if schedule.time_limit is not None:
        stops.append(f"{schedule.time_limit:g} s have passed")
    stops.append("a round tightens nothing" if schedule.each_round else "the last step ends")
    return [
        *_steps("First", schedule.opening),
        *_steps("Each round", schedule.each_round),
        f"Breakpoints: {', '.join(f'{level:.3g}' for level in schedule.breakpoints) or 'none'}",
        *(_settings("Refinement", schedule.refinement) if schedule.refinement else ["Refinement: none"]),
        f"Stop when {', or '.join(stops)}.",
    ]


def _print_section(console: Console, title: str, lines: Iterable[str]) -> None:
    print_paragraph(console, [title], "bold")
    print_lines(console, lines)


def _steps(heading: str, steps: Sequence[Step]) -> list[str]:
    return [f"{heading}:", *(f"  {step.name}: {step.purpose}" for step in steps)] if steps else []


def _settings(name: str, settings: Settings) -> list[str]:
    values = (f"  {key} = {value}: {meaning}" for key, value, meaning in settings.explained())
    return [f"{name}: {settings.__doc__}", *values]
