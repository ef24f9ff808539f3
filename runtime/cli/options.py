"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

Spec = Annotated[Path, typer.Argument(metavar="SPEC", help="A scenario in YAML.", show_default=False)]
SavedResult = Annotated[
    Path, typer.Argument(metavar="RESULT", help="A result.json, or its folder.", show_default=False)
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a spec key, such as modes.*.hubs.max=12."),
]
Modes = Annotated[
    list[str] | None, typer.Option("--mode", metavar="NAME", help="Only this mode; repeatable.")
]
Method = Annotated[str | None, typer.Option("--method", metavar="M", help="How to solve; auto by default.")]
Gap = Annotated[str | None, typer.Option("--gap", metavar="G", help="The gap to prove, such as 0.01 or 1%.")]
TimeLimit = Annotated[
    str | None, typer.Option("--time-limit", metavar="S", help="Seconds for each mode, building included.")
]
Solver = Annotated[str | None, typer.Option("--solver", metavar="S", help="scip or highs.")]
Jobs = Annotated[int | None, typer.Option("--jobs", metavar="N", min=1, help="How many solves run at once.")]
Out = Annotated[Path | None, typer.Option("--out", metavar="DIR", help="Save the results in this folder.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON in place of the table.")]


def with_solve_flags(
    settings: list[str] | None,
    method: str | None = None,
    gap: str | None = None,
    time_limit: str | None = None,
    solver: str | None = None,
) -> list[str]:
    """The `--set` items, then the solve flags as further items, so that the spec's rules check both."""
    flags = {"method": method, "gap": gap, "time_limit": time_limit, "solver": solver}
    return [*(settings or []), *(f"solve.{key}={value}" for key, value in flags.items() if value is not None)]
