"""One mode on its way through the pool: its time limit, and the best that it has sent so far."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from runtime.execution.errors import CutShort, WorkerLost
from runtime.execution.pool import Pool
from runtime.results.gap import GapScale, relative_gap
from runtime.results.result import Iteration, ModeResult
from runtime.solving.job import Job

# How long a worker gets to stop by itself after its time limit, start-up included: the longer of the two.
_GRACE_SECONDS, _GRACE_SHARE = 0.8, 0.03
# About what it takes to read a pair and to write it to the result. That comes out of the time limit.
_SECONDS_A_PAIR = 3e-5
# However long the imports took, a small model gets its chance. The pool still ends an overrun.
_LEAST_SECONDS = 0.3


class Attempt:
    """A worker sends each better plan and bound as it finds them, so nothing is lost if it is ended."""

    def __init__(
        self, job: Job, on_step: Callable[[Iteration], None], on_result: Callable[[ModeResult], None]
    ) -> None:
        self._job, self._on_step, self._on_result = job, on_step, on_result
        self._draft = job.without_plan("time_limit")
        self._bound: float | None = None
        self._seconds = 0.0

    def submit(self, pool: Pool, *, drafts: bool) -> None:
        scenario = self._job.scenario
        search_seconds = hard_end = None
        if (limit := scenario.solve.time_limit) is not None:
            seconds = limit - min(_SECONDS_A_PAIR * len(scenario.demand), limit / 2)
            search_seconds = seconds + _GRACE_SECONDS / 2
            hard_end = seconds + max(_GRACE_SECONDS, _GRACE_SHARE * limit)
        call = partial(_solve, self._job, drafts, search_seconds)
        pool.submit(call, self._finish, on_news=self._hear, seconds=hard_end)

    def _hear(self, news: Iteration | ModeResult) -> None:
        if isinstance(news, Iteration):
            self._bound, self._seconds = news.lower_bound, news.seconds
            self._on_step(news)
        else:
            self._draft = news

    def _finish(self, answer: ModeResult | Exception) -> None:
        if isinstance(answer, CutShort):
            answer = replace(self._best_so_far(), stop=answer.reason, seconds=answer.seconds)
        ended = f'This ended the solve of "{self._job.mode}".'
        if isinstance(answer, WorkerLost):
            why = f"{self._draft.diagnosis or ''} {answer} {ended}".lstrip()
            answer = replace(self._best_so_far(), stop="crashed", seconds=self._seconds, diagnosis=why)
        if isinstance(answer, Exception):
            answer.add_note(ended)
            raise answer
        self._on_result(answer)

    def _best_so_far(self) -> ModeResult:
        draft, bound = self._draft, self._bound
        # While a queue is being fitted, the latest bound may be that of another round's model.
        if bound is None or draft.status == "infeasible" or draft.fit is not None:
            return draft
        gap = (
            None
            if draft.cost is None
            else relative_gap(draft.cost, bound, GapScale.of(draft.metrics).at(bound))
        )
        proven = gap is not None and gap <= self._job.scenario.solve.gap
        return replace(draft, lower_bound=bound, gap=gap, status="optimal" if proven else draft.status)


def _solve(
    job: Job, drafts: bool, seconds: float | None, tell: Callable[[Any], None], began: float
) -> ModeResult:
    # These load the solvers, which the parent has no use for.
    if job.scenario.solve.fit or job.scenario.modes[job.mode].queue.fitted:
        from runtime.planning.fitting import fit_job as run
    else:
        from runtime.solving.run import run_job as run  # type: ignore[assignment]

    left = None if seconds is None else max(began + seconds - time.time(), _LEAST_SECONDS)
    return run(job, tell, drafts=drafts, seconds=left)
