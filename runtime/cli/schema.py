"""`plan schema`."""

import json
from typing import Annotated

import typer


def command(
    result: Annotated[bool, typer.Option("--result", help="The schema of result.json instead.")] = False,
) -> None:
    """Print the JSON Schema of a spec, for editors and other programs."""
    from dsl.schema import spec_schema
    from runtime.results.schema import result_schema

    print(json.dumps(result_schema() if result else spec_schema(), indent=2))
