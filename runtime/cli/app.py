"""Registers the commands, and turns what goes wrong into the documented exit codes."""

import gc
from importlib import import_module

import typer

from runtime.cli.exits import exit_codes

COMMANDS = (
    "run",
    "validate",
    "init",
    "generate",
    "schema",
    "compile",
    "show",
    "report",
    "sweep",
    "sensitivity",
    "evaluate",
    "simulate",
)

app = typer.Typer(
    help="Plan drone and courier express networks, with audited plans and proven gaps.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _name in COMMANDS:
    app.command(_name)(import_module(f"runtime.cli.{_name}").command)


def main() -> None:
    # Most objects are made by imports and live to the end, so searching them for cycles only costs time.
    gc.set_threshold(50_000)
    try:
        with exit_codes():
            app(prog_name="plan")
    finally:
        gc.freeze()
