"""`plan sensitivity`"""

from typing import Annotated

import typer

from runtime.cli import options
from runtime.cli.sweep import Scheduler, study_exit
from runtime.presentation.messages import warn

Keys = Annotated[
    list[str] | None,
    typer.Option(
        "--key",
        metavar="KEY",
        help="Move this spec key; repeatable. By default: the share, and each range, speed and cost rate.",
    ),
]
Steps = Annotated[
    str | None,
    typer.Option("--steps", metavar="A,B", help="25%,50% by default. A step without a sign goes both ways."),
]


def command(
    spec: options.Spec,
    keys: Keys = None,
    steps: Steps = None,
    modes: options.Modes = None,
    settings: options.Settings = None,
    method: options.Method = None,
    gap: options.Gap = None,
    time_limit: options.TimeLimit = None,
    solver: options.Solver = None,
    jobs: options.Jobs = None,
    scheduler: Scheduler = None,
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Show which numbers the answer hangs on.

    Moves one key at a time, and gives the change in cost per kg, lead time and the fewest hubs with a plan.
    """
    from runtime.presentation.studies import StudyOptions, run_sensitivity
    from runtime.studies.perturbations import parse_steps
    from runtime.studies.sensitivity import design_sensitivity

    settings = options.with_solve_flags(settings, method, gap, time_limit, solver)
    design = design_sensitivity(spec, keys, parse_steps(steps), settings, modes)
    ending = run_sensitivity(design, StudyOptions(jobs, scheduler, out, as_json, warn))
    raise study_exit(ending.interrupted, ending.all_planned)
