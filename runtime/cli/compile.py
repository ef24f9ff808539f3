"""`plan compile`."""

from pathlib import Path
from typing import Annotated

import typer

from runtime.cli import options
from runtime.presentation.messages import warn

Export = Annotated[Path | None, typer.Option("--export", metavar="DIR", help="Write MPS and LP files here.")]


def command(
    spec: options.Spec,
    modes: options.Modes = None,
    settings: options.Settings = None,
    method: options.Method = None,
    export: Export = None,
) -> None:
    """Print each mode's model sizes and refinement schedule."""
    from dsl import load_scenario
    from runtime.files import prepare_folder
    from runtime.planning.api import modes_to_solve
    from runtime.presentation.terminal.compiled import print_compiled

    scenario = load_scenario(spec, options.with_solve_flags(settings, method))
    warn(scenario.warnings)
    if export is not None:
        prepare_folder(export)
    print_compiled(scenario, modes_to_solve(scenario, modes), export)
