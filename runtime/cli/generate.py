"""`plan generate`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from runtime.text import printable

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="The project's folder.", show_default=False)]
Force = Annotated[bool, typer.Option("--force", help="Replace files that are already there.")]


def command(
    folder: Folder,
    points: Annotated[int, typer.Option(metavar="N", help="Stations that send and receive.")] = 535,
    sites: Annotated[
        int | None, typer.Option(metavar="N", help="Candidate hubs; 148 for each 535 points by default.")
    ] = None,
    pairs: Annotated[
        int | None, typer.Option(metavar="N", help="Pairs with demand; 6,801 for each 535 points by default.")
    ] = None,
    hubs: Annotated[int | None, typer.Option(metavar="N", min=2, help="The spec's limit on hubs.")] = None,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="The same seed gives the same city.")] = 0,
    area: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="GeoJSON polygons to stand on, in lon/lat; planar km without it."),
    ] = None,
    force: Force = False,
) -> None:
    """Write a seeded synthetic city, with a spec that runs."""
    from runtime.projects.generate import generate_project

    spec = generate_project(
        folder, points=points, sites=sites, pairs=pairs, hubs=hubs, seed=seed, area=area, overwrite=force
    )
    print(printable(f"Wrote a synthetic city. Next: plan run {shlex.quote(str(spec))}"))
