"""Registers the commands, and turns what goes wrong into the documented exit codes."""

import gc

import typer

from runtime.cli import plans, projects, specs, studies
from runtime.cli.exits import exit_codes
from runtime.cli.options import with_groups_spread
from runtime.presentation.messages import ReadingProgress

COMMANDS = (
    *(plans.run, plans.show, plans.report, plans.simulate),
    *(projects.init, projects.generate),
    *(specs.validate, specs.schema, specs.compile),
    *(studies.sweep, studies.sensitivity, studies.evaluate),
)

app = typer.Typer(
    help="Plan drone and courier express networks, with audited plans and proven gaps.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _command in COMMANDS:
    app.command()(with_groups_spread(_command))


def main() -> None:
    # Most objects are made by imports and live to the end, so searching them for cycles only costs time.
    gc.set_threshold(50_000)
    ReadingProgress.listen()
    try:
        with exit_codes():
            app(prog_name="plan")
    finally:
        gc.freeze()
