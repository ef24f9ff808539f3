"""Measures `auto` against its speed and memory targets. `benchmarks.everyday` has the everyday ones."""

import math
import re
import statistics
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Annotated

import typer

from benchmarks.comparison.cases import SPECS, Reference, reference_cases
from benchmarks.comparison.draw import THREE_PERIODS
from benchmarks.comparison.outcome import Outcome, run_plan
from benchmarks.comparison.process import CHECKOUT, measure
from dsl import InputError
from runtime.cli.exits import exit_codes

# A pattern for rows of a reference file, then their gap, seconds, GB and seconds to a first plan.
_REFERENCE_TARGETS = (
    (r"^town|^ap10-", 0.001, math.inf, math.inf, math.inf),
    (r"^city-\d00-\d+-\d+$", 0.01, 15, math.inf, math.inf),
    (r"pool|^taxi-200", 0.01, 120, math.inf, math.inf),
    (r"^taxi-600", 0.01, 30, math.inf, math.inf),
    (r"^city-6801", 0.015, 90, 2, 15),
    (r"^ap2\d-", 0.0001, 60, math.inf, math.inf),
    (r"^ap50-", 0.0001, 30, math.inf, 10),
    (r"^ap100-", 0.0001, 60, math.inf, 10),
    (r"^ap200-", 0.005, 180, math.inf, 10),
)
_THREE_FORECASTS = (
    "forecasts={low: {probability: 0.25, demand_scale: 0.8}, usual: {probability: 0.5}, "
    "high: {probability: 0.25, demand_scale: 1.2}}"
)
_TEN_TIMES = ("--points=1700", "--sites=400", "--pairs=68000", "--hubs=60", "--seed=0")
_TURNS = 3  # of each side, where two runs are compared


@dataclass(frozen=True)
class Run:
    spec: Path | Callable[[], Path]  # a project that must first be made is made only if its row is run
    arguments: tuple[str, ...] = ()
    checkout: Path = CHECKOUT


@dataclass(frozen=True)
class Target:
    name: str
    run: Run
    gap: float = 0.01
    seconds: float = math.inf
    gigabytes: float = math.inf
    first_plan: float = math.inf
    reference: Reference | None = None
    yardstick: Run | None = None
    ratio: float = math.inf  # the most seconds for each of the yardstick's


def shipped_targets(scratch: Path) -> Iterator[Target]:
    city = SPECS / "shenzhen.yaml"
    yield Target("shenzhen, three modes", Run(city), seconds=45, gigabytes=2)
    for pooling in (1, 2, 4):
        yield Target(f"shenzhen, pooling {pooling}", Run(city, (f"--set=pooling={pooling}",)), seconds=120)
    periods = (f"--set={THREE_PERIODS}",)
    for name, arguments, ratio in (
        ("3 periods", periods, 5),
        ("3 periods and 3 forecasts", (*periods, f"--set={_THREE_FORECASTS}"), 15),
    ):
        yield Target(
            f"{name}, against steady", Run(city, arguments), 0.01, 300, 2, yardstick=Run(city), ratio=ratio
        )
    yield Target("business case", Run(SPECS / "shenzhen-business.yaml"), seconds=180)
    yield Target("whole city, three modes", Run(SPECS / "shenzhen-whole.yaml"), seconds=300, gigabytes=4)
    large = partial(_project, "generate", scratch / "large", *_TEN_TIMES)
    for mode in ("H&S-D&C", "H&S-C", "D2D-C"):
        yield Target(f"ten times the city, {mode}", Run(large, (f"--mode={mode}",)), 0.01, 60, 2, 15)


def side_by_side_targets(other: Path) -> Iterator[Target]:
    """Both checkouts read the other's specs, which an older one is sure to understand."""
    for name, spec, gap in (
        ("shenzhen", "shenzhen.yaml", 0.01),
        ("whole city", "shenzhen-whole.yaml", 0.005),
    ):
        path = other.resolve() / "specs" / spec
        yardstick = Run(path, checkout=other.resolve())
        yield Target(f"{name}, side by side", Run(path), gap, 300, yardstick=yardstick, ratio=0.5)


def reference_targets(path: Path) -> Iterator[Target]:
    for case in reference_cases(path, ()):
        for pattern, *limits in _REFERENCE_TARGETS:
            if re.search(pattern, case.name):
                gap, seconds, gigabytes, first_plan = limits
                run = Run(case.spec, tuple(case.arguments[1:]))
                yield Target(case.name, run, gap, seconds, gigabytes, first_plan, case.reference)


def row(target: Target) -> tuple[str, bool]:
    """Gives a row of the table, and whether the target is met."""
    if target.yardstick is None:
        outcome, faults, note = _timed(target, target.run), [], ""
    else:
        turns = [(_timed(target, target.run), _timed(target, target.yardstick)) for _ in range(_TURNS)]
        outcome, other = (
            sorted(side, key=lambda one: one.seconds)[_TURNS // 2] for side in zip(*turns, strict=True)
        )
        ratio = outcome.seconds / other.seconds
        note = f"{ratio:.2f} times {other.seconds:.1f} s: "
        faults = [f"over {target.ratio:g} times"] * (ratio > target.ratio)
        faults += [f"the yardstick ended with: {other.fault or other.status}"] * (not other.is_settled)
    faults += [outcome.fault or outcome.status] * (not outcome.is_settled)
    faults += ["too slow"] * (outcome.seconds >= target.seconds)
    faults += ["late first plan"] * (outcome.first_answer > target.first_plan)
    faults += ["too large"] * (outcome.peak_mb > 1000 * target.gigabytes)
    cells = (target.name, *outcome.cells, note + (", ".join(faults) or "met"))
    return f"| {' | '.join(cells)} |", not faults


def _timed(target: Target, run: Run) -> Outcome:
    spec = run.spec if isinstance(run.spec, Path) else run.spec()
    arguments = [str(spec.resolve()), f"--gap={target.gap}", *run.arguments]
    return run_plan(arguments, target.seconds, target.reference, run.checkout)


@cache
def _project(command: str, folder: Path, *arguments: str) -> Path:
    if (made := measure([command, str(folder), *arguments])).exit_code:
        raise InputError(f"`plan {command}` failed: {made.errors.strip()}")
    return folder


def main(
    references: Annotated[
        list[Path] | None, typer.Argument(help="Reference files, as for benchmarks.compare.")
    ] = None,
    thin: Annotated[
        Path | None, typer.Option(exists=True, help="A spec with a handful of orders: 1% in 5 s.")
    ] = None,
    orders: Annotated[
        Path | None, typer.Option(exists=True, help="A raw log for `plan init --orders`: 1% in 30 s.")
    ] = None,
    against: Annotated[
        Path | None, typer.Option(exists=True, file_okay=False, help="Another checkout: half its time.")
    ] = None,
    rows: Annotated[str, typer.Option(help="Only the targets whose name matches this expression.")] = "",
) -> None:
    """Print a Markdown table, and exit with 1 if a target is missed."""
    print("| Case | Gap | Seconds | First plan | MB | Target |\n|---|--:|--:|--:|--:|---|")
    all_met = True
    with tempfile.TemporaryDirectory() as scratch:
        targets = [target for path in references or () for target in reference_targets(path)]
        if thin:
            targets.append(Target("thin demand", Run(thin), seconds=5))
        if orders:
            project = partial(_project, "init", Path(scratch) / "log", f"--orders={orders.resolve()}")
            targets.append(Target("raw log, three modes", Run(project), seconds=30))
        targets += [*(side_by_side_targets(against) if against else ()), *shipped_targets(Path(scratch))]
        for target in targets:
            if re.search(rows, target.name):
                line, met = row(target)
                all_met &= met
                print(line, flush=True)
    for arguments, limit in ((["--help"], 0.4), (["validate", str(SPECS / "shenzhen.yaml")], 1.5)):
        if re.search(rows, name := f"plan {arguments[0]}"):
            seconds = statistics.median(measure(arguments).seconds for _ in range(5))
            all_met &= seconds <= limit
            print(f"| {name} | | {seconds:.2f} | | | {'met' if seconds <= limit else 'too slow'} |")
    raise typer.Exit(0 if all_met else 1)


if __name__ == "__main__":
    with exit_codes():
        typer.run(main)
