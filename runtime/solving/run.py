"""One mode, from its scenario to its result, in the calling process."""

import time
from collections.abc import Callable
from dataclasses import replace
from importlib import import_module

from compiler.schedules import schedule_for
from runtime.results.result import Iteration, ModeResult
from runtime.solving.job import Job
from runtime.solving.loop import run_schedule
from runtime.solving.networks import network_of
from runtime.solving.search import Search

Tell = Callable[[Iteration | ModeResult], None]

# A proof and its diagnosis take so many seconds together, or this share of a long time limit.
_INFEASIBLE_SECONDS, _INFEASIBLE_SHARE = 8.0, 0.1
_LONGEST_DIAGNOSIS = 60.0


def run_job(
    job: Job,
    tell: Tell,
    *,
    drafts: bool = False,
    seconds: float | None = None,
    explain: bool = True,
    overtime: Callable[[ModeResult], float] | None = None,
) -> ModeResult:
    """`tell` hears of each better cost or bound. With `drafts` it also gets each better plan as a result.

    `seconds` is what is left of the time limit. With `explain`, a mode that is infeasible gets a diagnosis.
    `overtime` may extend the time limit, as in `Search`.
    """
    began, options = time.monotonic(), job.scenario.solve
    if seconds is not None:
        options = replace(options, time_limit=seconds)
    if options.solver_options:
        import_module(f"runtime.solving.backends.{options.solver}").check_options(options.solver_options)
    network = network_of(job)
    told = None

    def listener(search: Search) -> None:
        nonlocal told
        if drafts and search.best is not told:
            told = search.best
            tell(search.result("time_limit"))
        tell(search.iteration())

    schedule = schedule_for(network, options)
    search = Search(
        network, schedule, options, began=began, start=job.start, listener=listener, overtime=overtime
    )
    search.phase_seconds["enumerate"] = search.seconds
    result = search.result(run_schedule(search))
    return _explained(result, job, search, tell) if explain and result.status == "infeasible" else result


def _explained(result: ModeResult, job: Job, search: Search, tell: Tell) -> ModeResult:
    from runtime.solving.diagnosis.explanation import explain
    from runtime.solving.diagnosis.probe import Probe

    result = replace(
        result, diagnosis="No plan meets every rule. There was no time left to find out which one binds."
    )
    in_all = max(_INFEASIBLE_SECONDS, _INFEASIBLE_SHARE * (job.scenario.solve.time_limit or 0))
    # Where the proof was slow, so are the probes.
    seconds = min(max(in_all - search.seconds, 0.6 * search.seconds), _LONGEST_DIAGNOSIS, search.seconds_left)
    try:
        tell(result)
        for diagnosis in explain(Probe(job, time.monotonic() + seconds)):
            if diagnosis != result.diagnosis:
                tell(result := replace(result, diagnosis=diagnosis))
    except KeyboardInterrupt:
        result = replace(result, stop="interrupted")
    return replace(result, seconds=search.seconds)
