"""How every published model is solved: with the solver's defaults, a warm start, and an audit."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from compiler.formulations.discretisation import breakpoints_at
from compiler.formulations.matrices import MatrixForm, Values
from compiler.formulations.model import Model
from compiler.formulations.published.formulation import PublishedModel, Start
from compiler.formulations.published.variants import repair_model
from compiler.network import Network
from compiler.network.plan import Plan
from compiler.network.routes import Routes, all_routes
from runtime.solving.backends.task import Answer, Task
from runtime.solving.checking.figures import saved_hubs
from runtime.solving.search import Search, Stopped

# Given a model, SCIP's copy of it, and a station's level and queue there, adds the rows that tie those two.
NonlinearRows = Callable[[PublishedModel, Any, Any, Any], None]

# The first only drops the error of nearly whole binaries. The second outweighs the solver's tolerance.
_REPAIR_MARGINS = (0.0, 3e-6)


@dataclass(frozen=True, eq=False)
class Solution:
    answer: Answer
    plan: Plan | None  # as the model has it: not audited, and not even feasible if the model is relaxed


class Baseline:
    """It holds the state that all the published methods share."""

    def __init__(self, search: Search) -> None:
        self.search = search
        self.inner_gap = min(search.gap, 0.1) / 3  # two solves this far off leave a third for the breakpoints
        self.breakpoints = breakpoints_at(search.network, search.schedule.breakpoints)  # the first ones
        self.first_stage: Plan | None = None
        self.incumbent: Plan | None = None  # the best solution of a conservative model
        self.was_cut_short = False
        self._incumbent_objective = math.inf

    @cached_property
    def routes(self) -> Routes:
        return self.routes_of(self.search.network)

    def routes_of(self, network: Network) -> Routes:
        with self.search.phase("enumerate"):
            return all_routes(network)

    def solve(
        self,
        build: Callable[..., PublishedModel],
        *arguments: Any,
        start: Plan | None = None,
        time_share: float = 1.0,
        nonlinear: NonlinearRows | None = None,
    ) -> Solution:
        """Builds a model from the arguments, and solves it from `start` or else from the incumbent."""
        self.check_clock()
        with self.search.phase("cvxpy"):
            built = build(*arguments)
            form = built.model.matrix_form()
        start = start or self.incumbent
        known = self._suggested_hubs(built) if start is None else built.start(start)
        task = Task(
            start=form.vector(known) if known else None,
            nonlinear=partial(_add_at_stations, nonlinear, built, form) if nonlinear else None,
        )
        answer, values = self.run(form, task, time_share)
        return Solution(answer, None if values is None else built.read(values))

    def run(self, model: Model | MatrixForm, task: Task, time_share: float) -> tuple[Answer, Values | None]:
        """`time_share` is how much of the remaining time this solve may take."""
        self.check_clock()
        task = replace(task, gap=self.inner_gap, seconds=time_share * self._seconds_left, tuned=False)
        answer, values = self.search.solve(model, task)
        self.was_cut_short |= answer.ending == "limit"
        return answer, values

    def keep(self, solution: Solution) -> None:
        """Offers a solution that is a plan to the solver's tolerance, which is looser than the audit's."""
        plan, objective = solution.plan, solution.answer.objective
        if plan is None:
            return
        if objective <= self._incumbent_objective:
            self.incumbent, self._incumbent_objective = plan, objective
        self.search.offer(plan)
        for margin in _REPAIR_MARGINS:
            # A solution may also pass the audit with a vehicle more, which it needs by a hair.
            if self.search.cost > objective * (1 + 1e-5):
                self._repair(plan, margin)

    def check_clock(self) -> None:
        self.search.check()
        if self._seconds_left <= 0:
            raise Stopped("time_limit")

    def end(self) -> None:
        """Ends a method that has run its course. It has not finished if a limit cut a solve short."""
        self.search.check()
        raise Stopped("time_limit" if self.was_cut_short else "finished")

    @property
    def _seconds_left(self) -> float:
        """A plan comes only when its solve ends, so some time is held back to read, repair and audit it."""
        limit = self.search.schedule.time_limit or 0.0
        return self.search.seconds_left - min(0.5 + 0.04 * limit, 0.25 * limit, 20.0)

    def _repair(self, plan: Plan, margin: float) -> None:
        search = self.search
        with search.phase("cvxpy"):
            built = repair_model(search.network, plan, margin)
        # Ctrl-C must not cost the user the plan that it interrupted.
        interrupted, search.interrupted = search.interrupted, False
        try:
            _, values = search.solve(built.model, Task(tuned=False, nodes=1000))
        finally:
            search.interrupted |= interrupted
        if values is not None:
            search.offer(built.read(values))

    def _suggested_hubs(self, built: PublishedModel) -> Start:
        saved = self.search.start
        if saved is None or not saved.has_plan or built.network.is_decided:
            return []
        return [(built.hubs.is_open, saved_hubs(built.network, saved)[0])]


def _add_at_stations(
    add: NonlinearRows, built: PublishedModel, form: MatrixForm, scip: Any, variables: list[Any]
) -> None:
    levels, queues = (variables[form.columns(block)] for block in (built.hubs.level, built.waiting))
    for station in np.flatnonzero(built.network.may_open[built.network.site_of]):
        add(built, scip, levels[station], queues[station])
