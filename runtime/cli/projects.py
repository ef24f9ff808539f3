"""The commands that write a new project."""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from runtime.cli.options import question_file_name
from runtime.presentation.messages import warn
from runtime.text import printable

Folder = Annotated[Path, Argument(metavar="DIR", help="The project's folder.", callback=question_file_name)]
Force = Annotated[bool, Option("--force", help="Replace files that are already there.")]


def init(
    folder: Folder,
    orders: Annotated[
        Path | None, Option(metavar="FILE", help="Start from your own order log, such as a CSV file.")
    ] = None,
    example: Annotated[
        str | None,
        Option(metavar="NAME", help="Copy a shipped spec with its data, such as small or shenzhen."),
    ] = None,
    force: Force = False,
    column: Annotated[
        list[str] | None,
        Option(
            metavar="OURS=THEIRS", help="Name a column in place of the guess, as in kg=Weight; kg= for none."
        ),
    ] = None,
    places: Annotated[
        Path | None, Option(metavar="FILE", help="The stations or zones, where the log has their ids.")
    ] = None,
    crs: Annotated[
        str | None, Option(metavar="CODE", help="The coordinates' system, such as EPSG:32650 or GCJ-02.")
    ] = None,
    time_zone: Annotated[
        str | None, Option(metavar="ZONE", help="The city's, such as Asia/Shanghai, where the log is in UTC.")
    ] = None,
) -> None:
    """Write a working, commented project: a small synthetic town, an example, or one on your own orders."""
    from dsl import InputError
    from runtime.projects.examples import copy_example
    from runtime.projects.generate import example_project
    from runtime.projects.log_columns import Hints
    from runtime.projects.order_log import project_from_orders

    hints = Hints(column or (), places, crs, time_zone)
    if orders is None and hints != Hints():
        raise InputError("--column, --places, --crs and --time-zone describe a log. Give it with --orders.")
    if example is not None:
        if orders is not None:
            raise InputError("--example brings its own demand, and --orders gives yours. Give one of them.")
        spec = copy_example(example, folder, force)
        lines = [f"Wrote {spec}, and the files that it names. Its comments say where the data comes from."]
    elif orders is None:
        spec = example_project(folder, force)
        lines = [f"Wrote {spec}, and the tables of a small synthetic town to replace with your own."]
    else:
        proposal = project_from_orders(folder, orders, force, hints)
        warn(proposal.warnings)
        spec = proposal.spec
        lines = [
            f"Wrote {spec}. Please check what was guessed:",
            *(f"  {guess}" for guess in proposal.guesses),
            "To change a column, edit the spec, or run this again with --force and --column OURS=THEIRS.",
            "The vehicles and costs in it are the paper's and our assumptions: replace them with yours.",
        ]
    for line in (*lines, _next_step(spec)):
        print(printable(line))


def generate(
    folder: Folder,
    points: Annotated[int, Option(metavar="N", help="Stations that send and receive.")] = 535,
    sites: Annotated[
        int | None, Option(metavar="N", help="Candidate hubs; 148 for each 535 points by default.")
    ] = None,
    pairs: Annotated[
        int | None, Option(metavar="N", help="Pairs with demand; 6,801 for each 535 points by default.")
    ] = None,
    hubs: Annotated[
        int | None,
        Option(metavar="N", min=2, help="The spec's limit on hubs; twice the root of --sites by default."),
    ] = None,
    seed: Annotated[int, Option(metavar="N", min=0, help="The same seed gives the same city.")] = 0,
    area: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="GeoJSON polygons to stand on, in lon/lat; planar km without it. "
            "A weight property sets each one's share of the stations.",
        ),
    ] = None,
    distance_decay: Annotated[
        float, Option(metavar="POWER", help="How fast demand falls with distance; 0 is not at all.")
    ] = 0.3,
    force: Force = False,
) -> None:
    """Write a seeded synthetic city, with a spec that runs.

    Stations stand in clusters, and the large ones tend to be the candidate sites. A gravity model ranks the
    pairs that are at least 10 km apart, and volumes fall with rank to the power 0.42. The spec asks for a
    20% share, or for less where its hubs seem unable to carry that.
    """
    from runtime.projects.generate import generate_project

    spec = generate_project(
        folder,
        points=points,
        sites=sites,
        pairs=pairs,
        hubs=hubs,
        seed=seed,
        area=area,
        distance_decay=distance_decay,
        overwrite=force,
    )
    print(printable(f"Wrote a synthetic city in {folder}. {_next_step(spec)}"))


def _next_step(spec: Path) -> str:
    return f"Next: plan run {shlex.quote(str(spec))}"
