"""Simulates the modes of a result."""

import math
from collections.abc import Callable, Sequence
from functools import partial

from dsl import InputError
from runtime.execution.pool import Pool
from runtime.execution.processes import Processes, usable_cores
from runtime.modes import chosen_modes
from runtime.results.result import ModeResult, Result
from runtime.simulation.findings import Replications
from runtime.simulation.from_plan import CannotSimulate, build_operation
from runtime.simulation.operation import Operation
from runtime.simulation.records import FIGURES, ModeSimulation, Settings, Simulation, fingerprint
from runtime.simulation.runs.replication import replicate
from runtime.simulation.trial import try_plan

# Called with a mode's name, the fleet being tried, and how many of its replications are done.
Progress = Callable[[str, int, int], None]

_MOST_TRIPS = 5_000_000  # in one replication, whose log then takes about 1 GB
_SCALES = (1e-3, 1e3)


def simulate(
    result: Result,
    settings: Settings,
    modes: Sequence[str] | None = None,
    *,
    jobs: int | None = None,
    progress: Progress = lambda _name, _fleet, _done: None,
) -> Simulation:
    """The figures depend on `settings` alone, not on `jobs` or `modes`. Ctrl-C keeps the finished modes."""
    scenario, names = (
        result.scenario,
        chosen_modes(modes, {name: result.scenario.modes[name] for name in result.modes}),
    )
    if not _SCALES[0] <= settings.demand_scale <= _SCALES[1]:
        raise InputError(
            f"--demand-scale is {settings.demand_scale:g}. "
            f"Give a factor from {_SCALES[0]:g} to {_SCALES[1]:g}, such as 1.2 for a fifth more."
        )
    operations, outcomes = {}, {}
    for name in names:
        try:
            operations[name] = build_operation(scenario, scenario.modes[name], result.modes[name])
            _check_size(name, operations[name], settings)
        except CannotSimulate as reason:
            outcomes[name] = _skipped(result.modes[name], str(reason))

    interrupted = False
    at_once = min(jobs or usable_cores(), settings.replications)
    try:
        with Pool(Processes() if at_once > 1 else None, at_once) as pool:
            for name, operation in operations.items():
                run = partial(_replications, pool, settings, partial(progress, name))
                outcomes[name] = try_plan(operation, settings, run)
    except KeyboardInterrupt:
        interrupted = True
    unfinished = "The simulation was interrupted first."
    return Simulation(
        result=fingerprint(result),
        name=scenario.name,
        synthetic=scenario.synthetic,
        settings=settings,
        modes={name: outcomes.get(name) or _skipped(result.modes[name], unfinished) for name in names},
        interrupted=interrupted,
    )


def _replications(
    pool: Pool, settings: Settings, progress: Callable[[int, int], None], operation: Operation
) -> Replications:
    numbers = range(settings.replications)
    progress(operation.fleet, 0)
    jobs = [partial(replicate, operation.networks, settings, number) for number in numbers]
    done = iter(numbers)
    return pool.map(jobs, lambda: progress(operation.fleet, next(done) + 1))


def _check_size(name: str, operation: Operation, settings: Settings) -> None:
    a_day = operation.requests_a_day * settings.demand_scale
    days, most_days = settings.days + settings.warm_up_days, math.floor(_MOST_TRIPS / a_day)
    if days > most_days:
        raise InputError(
            f"{name} asks for {a_day:,.0f} trips a day, so a replication holds {most_days:,} days at most. "
            f"--days and --warm-up come to {days:,}: lower them or --demand-scale, and raise --replications."
        )


def _skipped(plan: ModeResult, reason: str) -> ModeSimulation:
    promised = {**plan.metrics, "cost": plan.cost}
    planned = {key: value for key in FIGURES if (value := promised.get(key)) is not None}
    return ModeSimulation(skipped=reason, planned_fleet=plan.fleet, planned=planned or None)
