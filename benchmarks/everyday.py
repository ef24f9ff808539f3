"""Runs everyday what-ifs through the whole command: a seeded draw, or the rows of a reference file."""

import shlex
import statistics
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from benchmarks.comparison.cases import matching, reference_cases
from benchmarks.comparison.draw import drawn_cases
from benchmarks.comparison.outcome import Outcome, run_plan
from runtime.cli.exits import exit_codes
from runtime.text import printable

_ANSWER_SECONDS, _LIMIT_SECONDS, _WIDE_GAP = 10, 20, 0.03


def figures(outcomes: Sequence[Outcome]) -> dict[str, str]:
    """A run with neither a plan nor a proof counts as over any gap."""

    def count(flags: list[bool]) -> str:
        return f"{sum(flags)} of {len(outcomes)}"

    gaps = [one.gap for one in outcomes if one.gap is not None]
    return {
        f"A plan or a proof within {_ANSWER_SECONDS} s": count(
            [one.first_answer <= _ANSWER_SECONDS for one in outcomes]
        ),
        f"Settled to 1% within {_LIMIT_SECONDS} s": count(
            [one.is_settled and one.seconds <= _LIMIT_SECONDS for one in outcomes]
        ),
        f"Over {_WIDE_GAP:.0%}, or without an answer": count(
            [one.status != "infeasible" and (one.gap is None or one.gap > _WIDE_GAP) for one in outcomes]
        ),
        "Largest gap": f"{max(gaps):.2%}" if gaps else "none",
        "Median time": f"{statistics.median(one.seconds for one in outcomes):.2f} s",
        "Failed, or against the reference": count([one.fault is not None for one in outcomes]),
    }


def main(
    reference: Annotated[
        Path | None, typer.Argument(help="A reference file, whose rows take the place of the draw.")
    ] = None,
    seed: Annotated[int, typer.Option(help="The same seed gives the same cases.")] = 0,
    count: Annotated[int, typer.Option(min=1, help="How many cases to draw.")] = 60,
    extended: Annotated[
        bool, typer.Option("--extended", help="Also draw fallbacks, limits at hubs, and periods.")
    ] = False,
    rows: Annotated[str, typer.Option(help="Only the cases whose name matches this expression.")] = "",
    show: Annotated[bool, typer.Option("--show", help="Print each case's command, and run none.")] = False,
) -> None:
    """Print a line for each case and then the figures. Exit with 1 if a run fails or is wrong."""
    cases = reference_cases(reference, ()) if reference else drawn_cases(count, seed, extended=extended)
    cases = matching(cases, rows)
    if show:
        for case in cases:
            print(printable(f"plan run {shlex.join(case.arguments)}  # {case.name}"))
        return
    print("| Case | Mode | Gap | Seconds | First answer | MB | Fault |\n|---|---|--:|--:|--:|--:|---|")
    outcomes = []
    for case in cases:
        arguments = [*case.arguments, "--gap=0.01", f"--time-limit={_LIMIT_SECONDS}"]
        outcomes.append(outcome := run_plan(arguments, 2 * _LIMIT_SECONDS, case.reference))
        cells = (case.name, case.mode, *outcome.cells, outcome.fault or "")
        print(printable(f"| {' | '.join(cells)} |"), flush=True)
    print("" if reference else "\nThe demand is synthetic.")
    for name, figure in figures(outcomes).items():
        print(f"- {name}: {figure}")
    raise typer.Exit(1 if any(one.fault for one in outcomes) else 0)


if __name__ == "__main__":
    with exit_codes():
        typer.run(main)
