"""`plan sweep`"""

from typing import Annotated

import typer

from runtime.cli import exits, options
from runtime.presentation.messages import warn

Scheduler = Annotated[
    str | None,
    typer.Option("--scheduler", metavar="ADDRESS", help="Solve on the Dask cluster at this address."),
]
Vary = Annotated[
    list[str],
    typer.Option(
        "--vary",
        metavar="KEY=A,B,C",
        help="A spec key and its values; repeat for a grid. KEY1,KEY2=[A1,A2],[B1,B2] moves keys together.",
    ),
]
Show = Annotated[
    list[str] | None,
    typer.Option("--show", metavar="FIGURE", help="Print this column of sweep.csv; repeatable."),
]


def command(
    spec: options.Spec,
    vary: Vary,
    out: options.Out = None,
    modes: options.Modes = None,
    settings: options.Settings = None,
    method: options.Method = None,
    gap: options.Gap = None,
    time_limit: options.TimeLimit = None,
    solver: options.Solver = None,
    jobs: options.Jobs = None,
    scheduler: Scheduler = None,
    show: Show = None,
    as_json: options.Json = False,
) -> None:
    """Solve a spec over a grid of values.

    With --out, each point is saved as it ends, and a second call solves only what is new or changed.
    """
    from runtime.presentation.studies import StudyOptions, run_sweep
    from runtime.studies.sweep import design_sweep

    settings = options.with_solve_flags(settings, method, gap, time_limit, solver)
    design = design_sweep(spec, vary, settings, modes)
    ending = run_sweep(design, StudyOptions(jobs, scheduler, out, as_json, warn), show)
    raise study_exit(ending.interrupted, ending.all_planned)


def study_exit(interrupted: bool, all_planned: bool) -> typer.Exit:
    return typer.Exit(exits.INTERRUPTED if interrupted else exits.OK if all_planned else exits.NO_PLAN)
