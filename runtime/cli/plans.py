"""The commands that make a plan, show it and put it to the test."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from runtime.api.audience import Terminal
from runtime.cli.exits import finish
from runtime.cli.options import Json, Modes, Output, SavedResult, Solving, Spec, folder_option
from runtime.presentation.messages import warn


class Arrivals(StrEnum):
    parcels = "parcels"
    trips = "trips"


def run(
    spec: Spec,
    solving: Solving,
    output: Output,
    trace: Annotated[bool, Option("--trace", help="Also print each mode's steps as they ran.")] = False,
) -> None:
    """Plan each mode of a spec, and compare them."""
    from runtime.api.plans import solve

    terminal = Terminal(output.as_json, trace=trace)
    result = solve(spec, out=output.out, verbose=terminal, **solving.arguments)
    finish(result.interrupted, result.modes.values())


def show(result: SavedResult, as_json: Json = False) -> None:
    """Print a saved result in full, with its analysis."""
    from runtime.presentation.deliver import deliver_result
    from runtime.presentation.report.writing import simulation_beside
    from runtime.presentation.terminal.answers import print_in_full
    from runtime.results.storage import RESULT_FILE, load_result

    saved = load_result(result)
    if as_json:
        deliver_result(saved, None, as_json)
    else:
        print_in_full(saved, simulation_beside(saved, RESULT_FILE.find(result).parent))


def report(
    source: Annotated[
        Path,
        Argument(
            metavar="RESULT", help="A result.json, or the folder of a run, a sweep or a sensitivity study."
        ),
    ],
    out: Annotated[
        Path | None, Option(metavar="FILE.html", help="Where to write; report.html beside RESULT by default.")
    ] = None,
) -> None:
    """Write one page, with maps and charts, that opens offline."""
    from runtime.api.files import report

    page = report(source, out, verbose=Terminal())
    if page.suffix.lower() not in (".html", ".htm"):
        meant = page.with_suffix(".html")
        warn([f"--out takes a page's name, and a browser may not open {page}. Did you mean {meant}?"])


def simulate(
    source: SavedResult,
    arrivals: Annotated[
        Arrivals,
        Option(help="parcels: batches and batteries, as in operation. trips: the model's assumptions."),
    ] = Arrivals.parcels,
    fleet: Annotated[
        int | None, Option(metavar="N", min=1, max=100_000, help="Vehicles, in place of the plan's.")
    ] = None,
    demand_scale: Annotated[float, Option(metavar="X", help="Multiplies every pair's demand.")] = 1.0,
    modes: Modes = None,
    seed: Annotated[int, Option(metavar="N", min=0, help="The same seed gives the same figures.")] = 0,
    replications: Annotated[
        int, Option(metavar="N", min=2, max=10_000, help="Independent runs; more narrow the intervals.")
    ] = 10,
    days: Annotated[int, Option(metavar="N", min=1, help="Days measured in each replication.")] = 20,
    warm_up: Annotated[int, Option(metavar="N", min=0, help="Days run before measuring.")] = 5,
    jobs: Annotated[int | None, Option(metavar="N", min=1, help="How many replications run at once.")] = None,
    out: Annotated[
        Path | None, folder_option("Save simulation.json here, and a report.html that shows it.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Show whether a plan keeps its promises in operation."""
    from runtime.api.plans import simulate
    from runtime.results.storage import load_result

    result = load_result(source)
    simulation = simulate(
        result,
        modes,
        arrivals=arrivals.value,
        fleet=fleet,
        demand_scale=demand_scale,
        seed=seed,
        replications=replications,
        days=days,
        warm_up=warm_up,
        jobs=jobs,
        out=out,
        verbose=Terminal(as_json),
    )
    finish(simulation.interrupted, (result.modes[name] for name in simulation.modes))
