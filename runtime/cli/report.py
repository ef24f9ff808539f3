"""`plan report`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from runtime.text import printable

Source = Annotated[
    Path,
    typer.Argument(
        metavar="RESULT",
        help="A result.json, or the folder of a run, a sweep or a sensitivity study.",
        show_default=False,
    ),
]
Page = Annotated[
    Path | None,
    typer.Option("--out", metavar="FILE.html", help="Where to write; report.html beside RESULT by default."),
]


def command(source: Source, out: Page = None) -> None:
    """Write one page, with maps and charts, that opens offline."""
    from runtime.presentation.report import write_report

    print(f"Wrote {printable(str(write_report(source, out)))}", file=sys.stderr)
