"""The commands that ask what would happen if the spec were different."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from runtime.cli.exits import finish
from runtime.cli.options import Output, Solving, Spec
from runtime.presentation.messages import warn

if TYPE_CHECKING:
    from runtime.studies.engine import Answers, Case, Work

Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Solve on the Dask cluster at this address.")
]
Vary = Annotated[
    list[str],
    Option(
        metavar="KEY=A,B,C",
        help="A spec key and its values; repeat for a grid. KEY1,KEY2=[A1,A2],[B1,B2] moves keys together.",
    ),
]
Show = Annotated[
    list[str] | None, Option(metavar="FIGURE", help="Print this column of sweep.csv; repeatable.")
]
Keys = Annotated[
    list[str] | None,
    Option(
        "--key",
        metavar="KEY",
        help="Move this spec key; repeatable. By default: the share, and each range, speed and cost rate.",
    ),
]
Steps = Annotated[
    str | None, Option(metavar="A,B", help="25%,50% by default. A step without a sign goes both ways.")
]
Network = Annotated[
    Path, Option(metavar="RESULT", help="The result.json, or its folder, whose hubs are kept.")
]


def sweep(
    spec: Spec,
    vary: Vary,
    *,
    show: Show = None,
    solving: Solving,
    scheduler: Scheduler = None,
    output: Output,
) -> None:
    """Solve a spec over a grid of values.

    With --out, each point is saved as it ends, and a second call solves only what is new or changed.
    """
    from dsl import InputError
    from dsl.findings import choose_from
    from runtime.presentation.deliver import deliver_sweep
    from runtime.studies.sweep import design_sweep

    design = design_sweep(spec, vary, solving.settings_for(spec), solving.modes)
    if problems := [
        f'--show: a sweep has no figure "{name}". {choose_from(name, design.figures)}'
        for name in show or ()
        if name not in design.figures
    ]:
        raise InputError(*problems)
    warn(dict.fromkeys(str(error) for _, error in design.points if isinstance(error, InputError)))
    answers, work = _solve(design.cases, solving.jobs, scheduler, output.out)
    record = design.record(answers)
    deliver_sweep(record, design.figures, show, output.out, output.as_json)
    finish(work.interrupted, record.outcomes)


def sensitivity(
    spec: Spec,
    *,
    keys: Keys = None,
    steps: Steps = None,
    solving: Solving,
    scheduler: Scheduler = None,
    output: Output,
) -> None:
    """Show which numbers the answer hangs on.

    Moves one key at a time, and gives the change in cost per kg, lead time and the fewest hubs with a plan.
    """
    from runtime.presentation.deliver import deliver_sensitivity
    from runtime.studies.perturbations import parse_steps
    from runtime.studies.sensitivity import design_sensitivity

    design = design_sensitivity(spec, keys, parse_steps(steps), solving.settings_for(spec), solving.modes)
    answers, work = _solve(design.cases, solving.jobs, scheduler, output.out)
    record = design.record(answers)
    deliver_sensitivity(record, output.out, output.as_json)
    finish(work.interrupted, record.outcomes)


def evaluate(spec: Spec, network: Network, solving: Solving, output: Output) -> None:
    """Price a saved network under new demand or prices.

    Keeps its hubs and aprons, plans routes, levels and fleet anew, and shows the regret against a fresh plan.
    """
    from runtime.planning.api import raise_if_crashed
    from runtime.presentation.deliver import deliver_result
    from runtime.presentation.terminal.progress import live_progress
    from runtime.results.storage import load_result
    from runtime.studies.evaluate import evaluate, protect_saved
    from runtime.studies.saved_network import keep_network

    kept = keep_network(spec, load_result(network), solving.settings_for(spec), solving.modes)
    warn(kept.scenario.warnings)
    if output.out is not None:
        protect_saved(network, output.out)
    output.prepare()
    with live_progress(kept.modes) as progress:
        evaluation = evaluate(kept, solving.jobs, progress)
    deliver_result(evaluation.kept, output.out, output.as_json)
    if output.out is not None:
        evaluation.save_fresh(output.out)
    for result in filter(None, (evaluation.kept, evaluation.fresh)):
        raise_if_crashed(result)
    finish(evaluation.interrupted, evaluation.kept.modes.values())


def _solve(
    cases: Sequence[Case], jobs: int | None, scheduler: str | None, out: Path | None
) -> tuple[list[Answers], Work]:
    from runtime.presentation.terminal.progress import study_progress, tell_work
    from runtime.studies.engine import solve_cases

    warn(dict.fromkeys(warning for case in cases for warning in case.scenario.warnings))
    with study_progress() as progress:
        answers, work = solve_cases(cases, jobs, scheduler, out, progress, warn)
    tell_work(work, saved=out is not None)
    return answers, work
