"""Registers the commands, and turns what goes wrong into the documented exit codes."""

import gc
import os
from typing import Annotated

import typer

from runtime.cli import plans, projects, specs, studies
from runtime.cli.exits import exit_codes
from runtime.cli.options import with_groups_spread
from runtime.presentation.messages import ReadingProgress

COMMANDS = (
    *(plans.run, plans.show, plans.report, plans.simulate),
    *(projects.init, projects.generate),
    *(specs.validate, specs.schema, specs.compile),
    *(studies.sweep, studies.sensitivity, studies.evaluate, studies.compare),
)

app = typer.Typer(
    help="Plan drone and courier express networks, with audited plans and proven gaps.",
    context_settings={"help_option_names": ["-h", "--help"]},
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _command in COMMANDS:
    app.command()(with_groups_spread(_command))


def _print_version(asked: bool) -> None:
    if asked:
        from runtime.versions import versions

        print(f"vertiplan {versions()['vertiplan']}")
        raise typer.Exit


@app.callback()
def _own_options(
    version: Annotated[
        bool,
        typer.Option("--version", "-V", callback=_print_version, is_eager=True, help="Print the version."),
    ] = False,
) -> None:
    """Declares the options that stand before a command."""


def main() -> None:
    # Most objects are made by imports and live to the end, so searching them for cycles only costs time.
    gc.set_threshold(50_000)
    # Our matrices are too small for its threads to help, and they would keep workers from being forked.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    ReadingProgress.listen()
    try:
        with exit_codes():
            app(prog_name="plan")
    finally:
        gc.freeze()
