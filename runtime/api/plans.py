"""Makes a plan, and puts it to the test."""

from contextlib import nullcontext
from pathlib import Path
from typing import Literal, Unpack

from runtime.api.arguments import Names, PathLike, Solving, Spec, public
from runtime.api.audience import Audience, Terminal
from runtime.api.scenarios import scenario_for
from runtime.files import prepare_folder
from runtime.planning.api import modes_to_solve, raise_if_crashed, solve_despite_crashes, workers_ahead
from runtime.presentation.deliver import check_simulation_folder, deliver_result, deliver_simulation
from runtime.presentation.terminal.progress import live_progress, simulation_progress
from runtime.results.result import Result
from runtime.results.storage import load_result
from runtime.simulation.records import Settings, Simulation


@public
def solve(
    scenario: Spec,
    modes: Names = None,
    *,
    jobs: int | None = None,
    out: PathLike | None = None,
    verbose: bool | Terminal = False,
    **options: Unpack[Solving],
) -> Result:
    """Plans each mode, as `plan run` does. A mode without a plan is no error: see its `status`.

    scenario: what `load` gives, or anything that it takes.
    modes: only these, each by any part of its name or label.
    jobs: how many solves run at once.
    out: a folder for result.json, the CSV files and the report.
    verbose: print progress and the answer, as the command does.
    settings: changes to the spec, as `load` takes them.
    gap: the gap to prove, such as 0.01 or "1%".
    time_limit: seconds for each mode, or text such as "5 min".
    method, solver, fit: the keys of those names in the spec's `solve`.
    same_parcels: a mode whose parcels every other mode must carry.

    Ctrl-C does not raise: the best plans so far come back, with a warning.
    """
    audience, folder = Audience(verbose), as_folder(out)
    loaded = scenario_for(scenario, options, audience)
    names = modes_to_solve(loaded, modes)
    if folder is not None:
        prepare_folder(folder)
    with (
        # A command owns its process, and a program's is not ours to copy. The progress starts a thread.
        workers_ahead(loaded, len(names), jobs) if audience.is_command else nullcontext(),
        nullcontext() if audience.quiet else live_progress(names) as progress,
    ):
        result = solve_despite_crashes(loaded, names, jobs=jobs, progress=progress)
    deliver_result(result, folder, audience.terminal.as_json, audience.terminal.trace, audience.quiet)
    raise_if_crashed(result)
    audience.note_interruption(result.interrupted)
    return result


@public
def simulate(
    result: Result | PathLike,
    modes: Names = None,
    *,
    arrivals: Literal["parcels", "trips"] = Settings.arrivals,
    fleet: int | None = None,
    demand_scale: float = Settings.demand_scale,
    seed: int = Settings.seed,
    replications: int = Settings.replications,
    days: int = Settings.days,
    warm_up: int = Settings.warm_up_days,
    jobs: int | None = None,
    out: PathLike | None = None,
    verbose: bool | Terminal = False,
) -> Simulation:
    """Shows whether a plan keeps its promises in operation, as `plan simulate` does.

    result: what `solve` gave, or the folder in which it was saved.
    arrivals: "parcels" has batches and batteries, as in operation; "trips" has the model's assumptions.
    fleet: vehicles, in place of the plan's.
    demand_scale: multiplies every pair's demand.
    seed: the same seed gives the same figures.
    replications: independent runs; more narrow the intervals.
    days, warm_up: days measured in each replication, and days run before that.
    out: a folder for simulation.json, the result, and a report that shows both.
    """
    from runtime.simulation import api  # `solve` need not wait for SciPy's statistics

    audience, folder, planned = Audience(verbose), as_folder(out), as_result(result)
    if folder is not None:
        check_simulation_folder(planned, folder)
    settings = Settings(arrivals, fleet, demand_scale, seed, replications, days, warm_up)
    with nullcontext(lambda *_: None) if audience.quiet else simulation_progress(replications) as progress:
        simulation = api.simulate(planned, settings, as_names(modes), jobs=jobs, progress=progress)
    deliver_simulation(simulation, planned, folder, audience.terminal.as_json, audience.quiet)
    audience.note_interruption(simulation.interrupted)
    return simulation


def as_result(result: Result | PathLike) -> Result:
    return result if isinstance(result, Result) else load_result(Path(result))


def as_folder(out: PathLike | None) -> Path | None:
    return None if out is None else Path(out)


def as_names(names: Names) -> list[str] | None:
    return [names] if isinstance(names, str) else None if names is None else list(names)
