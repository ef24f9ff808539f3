"""`plan simulate`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from runtime.cli import options
from runtime.cli.exits import INTERRUPTED, NO_PLAN


class Arrivals(StrEnum):
    parcels = "parcels"
    trips = "trips"


def command(
    source: options.SavedResult,
    arrivals: Annotated[
        Arrivals,
        typer.Option(help="parcels: batches and batteries, as in operation. trips: the model's assumptions."),
    ] = Arrivals.parcels,
    fleet: Annotated[
        int | None, typer.Option(metavar="N", min=1, max=100_000, help="Vehicles, in place of the plan's.")
    ] = None,
    demand_scale: Annotated[float, typer.Option(metavar="X", help="Multiplies every pair's demand.")] = 1.0,
    modes: options.Modes = None,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="The same seed gives the same figures.")] = 0,
    replications: Annotated[
        int, typer.Option(metavar="N", min=2, max=10_000, help="Independent runs; more narrow the intervals.")
    ] = 10,
    days: Annotated[int, typer.Option(metavar="N", min=1, help="Days measured in each replication.")] = 20,
    warm_up: Annotated[int, typer.Option(metavar="N", min=0, help="Days run before measuring.")] = 5,
    jobs: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="How many replications run at once.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Save simulation.json here, and a report.html that shows it."),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Show whether a plan keeps its promises in operation."""
    from runtime.presentation.deliver_simulation import check_folder, deliver
    from runtime.presentation.terminal.simulation import progress_bar
    from runtime.results.storage import load_result
    from runtime.simulation.api import simulate
    from runtime.simulation.records import Settings

    result = load_result(source)
    if out is not None:
        check_folder(result, out)
    settings = Settings(arrivals.value, fleet, demand_scale, seed, replications, days, warm_up)
    with progress_bar(replications) as progress:
        simulation = simulate(result, settings, modes, jobs=jobs, progress=progress)
    deliver(simulation, result, out, as_json)
    if simulation.interrupted:
        raise typer.Exit(INTERRUPTED)
    if not all(result.modes[name].has_plan for name in simulation.modes):
        raise typer.Exit(NO_PLAN)
