"""Measures `auto` against its speed and memory targets."""

import json
import math
import re
import statistics
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from benchmarks.comparison.cases import SPECS, Reference, reference_cases
from benchmarks.comparison.process import measure
from runtime.cli.exits import exit_codes
from runtime.projects.generate import generate_project

# A pattern for rows of the reference file, then their gap, seconds and GB.
_REFERENCE_TARGETS = (
    (r"^town|^ap10", 0.001, math.inf, math.inf),
    (r"^city-\d00-\d+-\d+$", 0.01, 15, math.inf),
    (r"pool|^taxi-200", 0.01, 120, math.inf),
    (r"^taxi-600", 0.01, 30, math.inf),
    (r"^city-6801", 0.015, 90, 2),
    (r"^ap2", 0.0001, 60, math.inf),
)


@dataclass(frozen=True)
class Target:
    name: str
    arguments: tuple[str, ...]  # of `plan run`
    gap: float
    seconds: float
    gigabytes: float = math.inf
    reference: Reference | None = None


def shipped_targets(scratch: Path) -> Iterator[Target]:
    city, whole = str(SPECS / "shenzhen.yaml"), str(SPECS / "shenzhen-whole.yaml")
    yield Target("shenzhen, three modes", (city,), 0.01, 45, 2)
    for pooling in (1, 2, 4):
        yield Target(f"shenzhen, pooling {pooling}", (city, f"--set=pooling={pooling}"), 0.01, 120)
    yield Target("whole city, three modes", (whole,), 0.01, 300, 4)
    large = generate_project(scratch / "large", points=1700, sites=400, pairs=68_000, hubs=60, seed=0)
    yield Target("ten times the city, drones", (str(large), "--mode=H&S-D&C"), 0.05, 900, 8)


def reference_targets(path: Path) -> Iterator[Target]:
    for case in reference_cases(path, ()):
        for pattern, gap, seconds, gigabytes in _REFERENCE_TARGETS:
            if re.search(pattern, case.name):
                arguments = (
                    str(case.spec),
                    f"--mode={case.mode}",
                    *(f"--set={item}" for item in case.settings),
                )
                yield Target(case.name, arguments, gap, seconds, gigabytes, case.reference)


def run(target: Target) -> tuple[str, bool]:
    """A row of the table, and whether the target is met."""
    measured = measure(["run", "--json", f"--gap={target.gap}", *target.arguments], target.seconds)
    modes = list(json.loads(measured.output)["modes"].values())
    faults = [mode["status"] for mode in modes if mode["status"] not in ("optimal", "infeasible")]
    if target.reference:
        faults += filter(
            None, [target.reference.objection(modes[0]["status"], modes[0]["cost"], modes[0]["lower_bound"])]
        )
    faults += ["too slow"] * measured.was_stopped + ["too large"] * (
        measured.peak_mb > 1000 * target.gigabytes
    )
    gaps = [mode["gap"] for mode in modes if mode["gap"] is not None]
    plans = [
        next((step["seconds"] for step in mode["iterations"] if step["cost"] is not None), 0.0)
        for mode in modes
    ]
    start_up = measured.seconds - max(mode["seconds"] for mode in modes)
    cells = (
        target.name,
        f"{max(gaps):.2%}" if gaps else modes[0]["status"],
        f"{measured.seconds:.1f}",
        f"{start_up + max(plans):.1f}" if gaps else "",
        f"{measured.peak_mb:.0f}",
        ", ".join(faults) or "met",
    )
    return f"| {' | '.join(cells)} |", not faults


def main(
    reference: Annotated[
        Path | None, typer.Argument(help="A reference file, as for benchmarks.compare.")
    ] = None,
    rows: Annotated[str, typer.Option(help="Only the targets whose name matches this expression.")] = "",
) -> None:
    """Print a Markdown table, and exit with 1 if a target is missed."""
    print("| Case | Gap | Seconds | First plan | MB | Target |\n|---|--:|--:|--:|--:|---|")
    all_met = True
    with tempfile.TemporaryDirectory() as scratch:
        for target in [*(reference_targets(reference) if reference else ()), *shipped_targets(Path(scratch))]:
            if re.search(rows, target.name):
                row, met = run(target)
                all_met &= met
                print(row, flush=True)
    for arguments, limit in ((["--help"], 0.4), (["validate", str(SPECS / "shenzhen.yaml")], 1.5)):
        if re.search(rows, name := f"plan {arguments[0]}"):
            seconds = statistics.median(measure(arguments).seconds for _ in range(5))
            all_met &= seconds <= limit
            print(f"| {name} | | {seconds:.2f} | | | {'met' if seconds <= limit else 'too slow'} |")
    raise typer.Exit(0 if all_met else 1)


if __name__ == "__main__":
    with exit_codes():
        typer.run(main)
