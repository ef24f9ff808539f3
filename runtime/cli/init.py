"""`plan init`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from runtime.cli.generate import Folder, Force
from runtime.presentation.messages import warn
from runtime.text import printable


def command(
    folder: Folder,
    orders: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Start from your own order log, in CSV or xlsx.")
    ] = None,
    force: Force = False,
) -> None:
    """Write a working, commented project: a small synthetic town, or one on your own orders."""
    from runtime.projects.generate import example_project
    from runtime.projects.order_log import project_from_orders

    if orders is None:
        spec = example_project(folder, force)
        lines = [f"Wrote {spec}, and the tables of a small synthetic town to replace with your own."]
    else:
        proposal = project_from_orders(folder, orders, force)
        warn(proposal.warnings)
        spec = proposal.spec
        lines = [
            f"Wrote {spec}. Please check what was guessed:",
            *(f"  {guess}" for guess in proposal.guesses),
        ]
        lines.append(
            "The vehicles and costs in it are the paper's and our assumptions: replace them with yours."
        )
    for line in (*lines, f"Next: plan run {shlex.quote(str(spec))}"):
        print(printable(line))
