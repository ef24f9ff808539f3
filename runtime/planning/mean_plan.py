"""What planning for the mean forecast alone would have lost: the value of the stochastic solution."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from dsl import Scenario
from runtime.execution.pool import Pool
from runtime.results.result import MeanPlan, ModeResult
from runtime.solving.job import Job

_UNSETTLED = MeanPlan("no_plan")
_LEAST_PATIENCE = 20.0  # seconds; beyond that, it may take as long again as the plan itself took
_LEAST_SECONDS = 0.2  # with less of the time limit left, it is not begun
_GRACE_SECONDS = 0.5
_ROUNDING = 1e-6  # relative: the solver's tolerance


def add_mean_plan(pool: Pool, job: Job, plan: ModeResult, on_result: Callable[[ModeResult], None]) -> None:
    """Queues the two solves as a call of their own, so that the plan is safe whatever becomes of them."""
    # A kept network is not chosen at all, and a follower's parcels are fixed forecast by forecast.
    if len(job.scenario.forecasts) < 2 or not plan.has_plan or job.network or job.leader:
        return
    seconds, hard_end = max(_LEAST_PATIENCE, plan.seconds), None
    if (limit := job.scenario.solve.time_limit) is not None:
        seconds = min(seconds, limit - plan.seconds)
        hard_end = limit - plan.seconds + _GRACE_SECONDS

    def finish(answer: MeanPlan | Exception) -> None:
        found = answer if isinstance(answer, MeanPlan) else _UNSETTLED
        stop = "interrupted" if pool.interrupted else plan.stop
        on_result(replace(plan, mean_plan=found, stop=stop))

    if seconds < _LEAST_SECONDS or plan.stop == "crashed":
        finish(_UNSETTLED)
    else:
        pool.submit(partial(mean_plan, job, plan, seconds), finish, seconds=hard_end)


def mean_plan(job: Job, plan: ModeResult, seconds: float) -> MeanPlan:
    """Plans for the mean, and then runs that plan's hubs, aprons and fleet through the real forecasts."""
    deadline = time.monotonic() + seconds
    # These load the solvers, which the parent has no use for.
    from runtime.planning.corrections import fitted_model
    from runtime.solving.run import run_job

    def solved(job: Job, part_of_time: float) -> ModeResult:
        left = max(part_of_time * (deadline - time.monotonic()), 1e-3)
        found = run_job(job, lambda news: None, seconds=left, explain=False)
        if found.stop == "interrupted":
            raise KeyboardInterrupt
        return found

    scenario = fitted_model(job.scenario, job.mode, plan.fit) if plan.fit else job.scenario
    mean = solved(Job(mean_scenario(scenario), job.mode, start=plan), 2 / 3)
    if mean.status != "optimal":  # a poor plan for the mean would overstate the loss
        return _UNSETTLED
    kept = solved(Job(scenario, job.mode, network=mean, fleet=mean.fleet), 1)
    found = MeanPlan(kept.status, int(mean.metrics["hubs"] or 0), mean.fleet, kept.cost)
    if kept.cost is None or plan.cost is None:
        return found
    # The plan for the mean may itself be short of the best, by its own gap.
    doubt = (mean.cost or 0.0) - (mean.lower_bound or 0.0) + _ROUNDING * plan.cost
    within_gap = (kept.lower_bound or 0.0) - plan.cost <= doubt
    return replace(found, loss=max(0.0, kept.cost - plan.cost), within_gap=within_gap)


def mean_scenario(scenario: Scenario) -> Scenario:
    """Gives the scenario with each period's expected demand, no forecasts, and nothing grounded."""
    weighted = np.array([situation.probability * situation.kg for situation in scenario.situations])
    by_period = weighted.reshape(len(scenario.forecasts), -1, len(scenario.demand)).sum(axis=0)
    demand = replace(
        scenario.demand,
        kg_per_day=by_period.sum(axis=0),
        kg_by_period=by_period if scenario.periods else None,
    )
    return replace(scenario, demand=demand, forecasts={})
