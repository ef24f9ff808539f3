"""Shows on standard error how far the work has come. What moves is shown on a terminal only."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rich.console import Console, Group
from rich.live import Live
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn
from rich.spinner import Spinner
from rich.table import Table
from rich.text import Text

from dsl.findings import counted
from runtime.presentation.messages import tell
from runtime.results.result import Iteration
from runtime.text import amount, gap, printable

if TYPE_CHECKING:
    from runtime.studies.engine import Work

_REFRESHES_A_SECOND = 4


@contextmanager
def live_progress(mode_names: Iterable[str]) -> Iterator[Callable[[str, Iteration], None]]:
    """Yields the `progress` callback of `solve`, and shows each mode's cost, bound and gap."""
    if not sys.stderr.isatty():
        yield lambda _name, _iteration: None
        return
    latest: dict[str, Iteration | None] = dict.fromkeys(mode_names)
    started, spinner = time.monotonic(), Spinner("line")

    def frame() -> Group:
        spinner.text = f"Solving, {time.monotonic() - started:.0f} s. Ctrl-C keeps the best plans so far."
        return Group(spinner, _standings(dict(latest)))  # a copy: frames are drawn on another thread

    with Live(
        console=Console(stderr=True),
        get_renderable=frame,
        refresh_per_second=_REFRESHES_A_SECOND,
        transient=True,
        redirect_stdout=False,
    ):
        yield latest.__setitem__


@contextmanager
def simulation_progress(replications: int) -> Iterator[Callable[[str, int, int], None]]:
    """Yields the `progress` callback of `simulate`."""
    with _bar() as bar:
        task = bar.add_task("Starting", total=replications)

        def advance(name: str, fleet: int, done: int) -> None:
            if not done:
                bar.reset(task, description=f"Simulating {printable(name)} with {counted(fleet, 'vehicle')}")
            bar.update(task, completed=done)

        yield advance


@contextmanager
def study_progress() -> Iterator[Callable[[int, int], None]]:
    """Yields the `progress` callback of `solve_cases`."""
    with _bar() as bar:
        task = bar.add_task("Solving points; Ctrl-C keeps what is solved", total=None)
        yield lambda ended, total: bar.update(task, completed=ended, total=total)


def tell_work(work: "Work", saved: bool) -> None:
    summary = counted(work.solves, "solve")
    if work.reused:
        summary += f", and {work.reused:,} taken from earlier calls"
    if work.interrupted:
        summary += ". Interrupted" + (": the same command goes on from here" if saved else "")
    tell(f"{summary}.")


def _bar() -> Progress:
    return Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(20),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
        console=Console(stderr=True),
        disable=not sys.stderr.isatty(),
        transient=True,
        redirect_stdout=False,
    )


def _standings(latest: Mapping[str, Iteration | None]) -> Table:
    table = Table(box=None, pad_edge=False)
    table.add_column("Mode", max_width=24, no_wrap=True)
    for heading in ("Cost", "Bound", "Gap"):
        table.add_column(heading, justify="right", min_width=9)
    table.add_column("Step", style="dim", no_wrap=True)
    for name, last in latest.items():
        step = last or Iteration("starting", None, None, 0.0)
        cells = name, amount(step.cost), amount(step.lower_bound), gap(step.gap), step.step
        table.add_row(*(Text(printable(cell)) for cell in cells))
    return table
