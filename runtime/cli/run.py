"""`plan run`."""

import typer

from runtime.cli import options
from runtime.cli.exits import exit_code
from runtime.presentation.messages import warn


def command(
    spec: options.Spec,
    modes: options.Modes = None,
    settings: options.Settings = None,
    method: options.Method = None,
    gap: options.Gap = None,
    time_limit: options.TimeLimit = None,
    solver: options.Solver = None,
    jobs: options.Jobs = None,
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Plan each mode of a spec, and compare them."""
    from dsl import load_scenario
    from runtime.files import prepare_folder
    from runtime.planning.api import modes_to_solve, solve
    from runtime.presentation.deliver import deliver
    from runtime.presentation.terminal.progress import live_progress

    scenario = load_scenario(spec, options.with_solve_flags(settings, method, gap, time_limit, solver))
    names = modes_to_solve(scenario, modes)
    warn(scenario.warnings)
    if out is not None:
        prepare_folder(out)
    with live_progress(names) as progress:
        result = solve(scenario, names, jobs=jobs, progress=progress)
    deliver(result, out, as_json)
    raise typer.Exit(exit_code(result))
