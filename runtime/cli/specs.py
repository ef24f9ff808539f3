"""The commands that look at a spec without solving it."""

import json
from pathlib import Path
from typing import Annotated

from typer import Option

from runtime.cli.options import Method, Modes, Settings, Solving, Spec, folder_option
from runtime.presentation.messages import warn


def validate(spec: Spec, settings: Settings = None) -> None:
    """Check a spec and its tables, and summarise what was read."""
    from dsl.load import load_with_findings
    from runtime.presentation.terminal.summary import print_summary

    scenario, findings = load_with_findings(spec, settings or ())
    warn(scenario.warnings)
    print_summary(scenario, findings)


def schema(
    result: Annotated[bool, Option("--result", help="The schema of result.json instead.")] = False,
) -> None:
    """Print the JSON Schema of a spec, for editors and other programs."""
    from dsl.schema import spec_schema
    from runtime.results.storage import result_schema

    print(json.dumps(result_schema() if result else spec_schema(), indent=2))


def compile(
    spec: Spec,
    modes: Modes = None,
    settings: Settings = None,
    method: Method = None,
    export: Annotated[Path | None, folder_option("Write MPS and LP files here.")] = None,
) -> None:
    """Print each mode's model sizes and refinement schedule."""
    from dsl import load_scenario
    from runtime.files import prepare_folder
    from runtime.planning.api import modes_to_solve
    from runtime.presentation.terminal.compiled import print_compiled

    scenario = load_scenario(spec, Solving(settings=settings, method=method).all_settings)
    warn(scenario.warnings)
    if export is not None:
        prepare_folder(export)
    print_compiled(scenario, modes_to_solve(scenario, modes), export)
