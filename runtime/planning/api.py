"""Solves a scenario's modes, several at once."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import partial
from typing import Any

from dsl import Scenario
from runtime.execution.errors import WorkerLost
from runtime.execution.forks import forked_ahead
from runtime.execution.pool import Pool
from runtime.execution.processes import Processes, usable_cores
from runtime.modes import chosen_modes
from runtime.planning.attempt import Attempt
from runtime.planning.mean_plan import add_mean_plan
from runtime.results.gap import GapScale
from runtime.results.result import Iteration, ModeResult, Result, as_solved
from runtime.solving.job import Job
from runtime.versions import versions

Progress = Callable[[str, Iteration], None]
Plans = Mapping[str, ModeResult]

_LEAST_AT_ONCE = 4  # so many modes share the cores and do not queue, so that a run ends within one time limit
_INTERRUPT_SECONDS = 1.5  # after Ctrl-C, for a worker to stop by itself
_SOLVER_MODULES = ("runtime.solving.run", "runtime.solving.auto", "runtime.solving.backends.diving")


class Crashed(WorkerLost):
    """A worker died. `result` has the other modes' plans, and the best that the worker had sent."""

    result: Result


def solve(
    scenario: Scenario,
    modes: Iterable[str] | None = None,
    *,
    jobs: int | None = None,
    progress: Progress | None = None,
    start: Plans | None = None,
    network: Plans | None = None,
    solved: Plans | None = None,
    fit: bool = False,
    mean_plan: bool = True,
) -> Result:
    """Plans the named modes, or all of them, and any mode that they follow through `same_pairs_as`.

    `jobs` caps how many modes run at once. `progress` hears of each better cost or bound. The other
    arguments hold earlier results by mode: `start` suggests hubs, `network` fixes hubs and aprons, and
    `solved` modes are taken as they are. `fit` sets `solve.fit`, which fits every mode's queue to the
    simulation. With forecasts, `mean_plan` also works out what planning for their mean would have lost.
    Ctrl-C does not raise: the best plans so far come back.

    If a worker dies, the other modes still finish. The RuntimeError that follows has them in its `result`.
    """
    if fit:
        scenario = replace(scenario, solve=replace(scenario.solve, fit=True))
    names = modes_to_solve(scenario, modes)
    done = {name: result for name, result in (solved or {}).items() if name in names}
    waiting = [name for name in names if name not in done]
    on_step = progress or (lambda name, step: None)
    jobs, in_workers = _layout(scenario, len(waiting), jobs)
    pool = Pool(Processes() if in_workers else None, jobs, _INTERRUPT_SECONDS)

    def begin(name: str) -> None:
        followed = scenario.modes[name].same_pairs_as
        leader = None if followed is None else done[followed]
        job = Job(scenario, name, leader, (start or {}).get(name), (network or {}).get(name))
        if leader is None or leader.has_plan or pool.interrupted:
            Attempt(job, partial(on_step, name), partial(record_and_compare, job)).submit(
                pool, drafts=in_workers
            )
        else:
            why = f'It carries the same pairs as "{followed}", which has no plan.'
            record(name, job.without_plan("finished", diagnosis=why))

    def record_and_compare(job: Job, result: ModeResult) -> None:
        record(job.mode, result)
        if mean_plan:
            add_mean_plan(pool, job, result, partial(done.__setitem__, job.mode))

    def record(name: str, result: ModeResult) -> None:
        done[name] = result
        if result.stop == "interrupted" and not pool.interrupted:
            pool.interrupt()
        for follower in waiting:
            if scenario.modes[follower].same_pairs_as == name:
                begin(follower)
        scale = result.lower_bound and GapScale.of(result.metrics).at(result.lower_bound)
        on_step(name, Iteration(result.status, result.cost, result.lower_bound, result.seconds, 0, scale))

    with pool:
        for name in waiting:
            if scenario.modes[name].same_pairs_as not in waiting:
                begin(name)
        pool.wait()
    result = Result(as_solved(scenario, done), {name: done[name] for name in names}, versions())
    raise_if_crashed(result)
    return result


def workers_ahead(scenario: Scenario, modes: int, jobs: int | None) -> AbstractContextManager[None]:
    """Readies the workers that `solve` will take for so many modes, loading the solver only once."""
    jobs, in_workers = _layout(scenario, modes, jobs)
    return forked_ahead(min(jobs, modes) if in_workers else 0, _SOLVER_MODULES)


def _layout(scenario: Scenario, modes: int, jobs: int | None) -> tuple[int, bool]:
    """Gives how many modes run at once, and whether they do so in workers."""
    if not jobs:
        jobs = _LEAST_AT_ONCE if modes <= _LEAST_AT_ONCE else max(usable_cores(), _LEAST_AT_ONCE)
    # Only a worker can be ended whatever its solver is doing, so a time limit needs one.
    return jobs, (jobs > 1 and modes > 1) or scenario.solve.time_limit is not None


def solve_despite_crashes(*arguments: Any, **options: Any) -> Result:
    """Solves for a caller that first saves what there is, and then calls `raise_if_crashed`."""
    try:
        return solve(*arguments, **options)
    except Crashed as error:
        return error.result


def raise_if_crashed(result: Result) -> None:
    if causes := [str(mode.diagnosis) for mode in result.modes.values() if mode.stop == "crashed"]:
        error = Crashed(" ".join(causes))
        error.result = result
        raise error


def modes_to_solve(scenario: Scenario, names: Iterable[str] | None) -> list[str]:
    """Gives the named modes and their leaders, in the spec's order."""
    chosen = chosen_modes([names] if isinstance(names, str) else names, scenario.modes)
    wanted = {mode for name in chosen for mode in leaders_first(scenario, name)}
    return [name for name in scenario.modes if name in wanted]


def leaders_first(scenario: Scenario, name: str) -> list[str]:
    """Gives the modes that a mode follows through `same_pairs_as`, and then the mode itself."""
    leader = scenario.modes[name].same_pairs_as
    return [name] if leader is None else [*leaders_first(scenario, leader), name]
