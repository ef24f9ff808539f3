"""`plan evaluate`"""

from pathlib import Path
from typing import Annotated

import typer

from runtime.cli import options
from runtime.cli.sweep import study_exit
from runtime.presentation.messages import warn

Network = Annotated[
    Path,
    typer.Option("--network", metavar="RESULT", help="The result.json, or its folder, whose hubs are kept."),
]


def command(
    spec: options.Spec,
    network: Network,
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
    """Price a saved network under new demand or prices.

    Keeps its hubs and aprons, plans routes, levels and fleet anew, and shows the regret against a fresh plan.
    """
    from runtime.files import prepare_folder
    from runtime.presentation.deliver import deliver
    from runtime.presentation.terminal.progress import live_progress
    from runtime.results.storage import load_result
    from runtime.studies.evaluate import evaluate, protect_saved
    from runtime.studies.saved_network import keep_network

    settings = options.with_solve_flags(settings, method, gap, time_limit, solver)
    kept = keep_network(spec, load_result(network), settings, modes)
    warn(kept.scenario.warnings)
    if out is not None:
        protect_saved(network, out)
        prepare_folder(out)
    with live_progress(kept.modes) as progress:
        evaluation = evaluate(kept, jobs, progress)
    deliver(evaluation.kept, out, as_json)
    if out is not None:
        evaluation.save_fresh(out)
    raise study_exit(evaluation.interrupted, all(plan.has_plan for plan in evaluation.kept.modes.values()))
