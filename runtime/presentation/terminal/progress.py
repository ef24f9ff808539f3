"""Shows on standard error how far the work has come. What moves is shown on a terminal only."""

import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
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
# Where nothing can move, a run speaks after so many seconds, and then at four times its age, or hourly.
_FIRST_REMINDER, _LONGEST_SILENCE = 30.0, 3600.0


@contextmanager
def live_progress(mode_names: Iterable[str]) -> Iterator[Callable[[str, Iteration], None]]:
    """Yields the `progress` callback of `solve`, and shows each mode's cost, bound and gap."""
    latest: dict[str, Iteration | None] = dict.fromkeys(mode_names)
    console = Console(stderr=True)
    if not sys.stderr.isatty() or console.is_dumb_terminal:
        with _reminders(latest):
            yield latest.__setitem__
        return
    started, spinner = time.monotonic(), Spinner("line")

    def frame() -> Group:
        spinner.text = f"Solving, {time.monotonic() - started:.0f} s. Ctrl-C keeps the best plans so far."
        return Group(spinner, _standings(dict(latest)))  # a copy: frames are drawn on another thread

    with Live(
        console=console,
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


@contextmanager
def _reminders(latest: Mapping[str, Iteration | None]) -> Iterator[None]:
    """They come from a thread of their own, since one step of a solver in this process may take minutes."""
    ended = threading.Event()

    def remind() -> None:
        age, silence = 0.0, _FIRST_REMINDER
        while not ended.wait(silence):
            age += silence
            silence = min(3 * age, _LONGEST_SILENCE)
            so_long = f"{age:.0f} s" if age < 120 else f"{age / 60:.0f} min"
            with suppress(OSError, ValueError):  # a log that is closed must not trouble the solve
                tell(f"Still solving after {so_long}. Ctrl-C keeps the best plans so far.")
                for name, last in dict(latest).items():
                    tell(f"  {name}: {_standing(last)}")

    thread = threading.Thread(target=remind, daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()


def _standing(last: Iteration | None) -> str:
    if last is not None and last.step == "infeasible":
        return "infeasible"
    last = last or Iteration("starting", None, None, 0.0)
    parts = ["no plan yet" if last.cost is None else f"cost {amount(last.cost)}"]
    if last.lower_bound is not None:
        parts.append(f"bound {amount(last.lower_bound)}")
    if last.gap is not None:
        parts.append(f"gap {gap(last.gap)}")
    return ", ".join(parts)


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
