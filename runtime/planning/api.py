"""Solves a scenario's modes, several at once."""

import difflib
import os
import platform
import time
from collections.abc import Callable, Iterable, Mapping
from importlib import metadata
from queue import Empty, SimpleQueue

from dsl import InputError, Scenario
from runtime.planning.processes import Message, Worker
from runtime.results.result import Iteration, ModeResult, Result
from runtime.solving.job import Job

Progress = Callable[[str, Iteration], None]
Plans = Mapping[str, ModeResult]


def solve(
    scenario: Scenario,
    modes: Iterable[str] | None = None,
    *,
    jobs: int | None = None,
    progress: Progress | None = None,
    start: Plans | None = None,
    network: Plans | None = None,
    solved: Plans | None = None,
) -> Result:
    """Plans the named modes, or all of them, and any mode that they follow through `same_pairs_as`.

    `jobs` caps how many modes run at once. `progress` hears of each better cost or bound. The other
    arguments hold earlier results by mode: `start` suggests hubs, `network` fixes hubs and aprons, and
    `solved` modes are taken as they are. Ctrl-C does not raise: the best plans so far come back.
    """
    names = modes_to_solve(scenario, modes)
    done = {name: result for name, result in (solved or {}).items() if name in names}
    waiting = [name for name in names if name not in done]

    def job_for(name: str) -> Job:
        leader = done.get(scenario.modes[name].same_pairs_as or "")
        return Job(scenario, name, leader, (start or {}).get(name), (network or {}).get(name))

    # A few modes share the cores and do not queue, so that the run ends within one time limit.
    jobs = jobs or max(os.cpu_count() or 1, 4)
    alone = (jobs == 1 or len(waiting) == 1) and scenario.solve.time_limit is None
    _Run(scenario, waiting, done, job_for, progress or (lambda name, iteration: None)).finish(
        0 if alone else jobs
    )
    return Result(scenario, {name: done[name] for name in names}, versions())


def modes_to_solve(scenario: Scenario, names: Iterable[str] | None) -> list[str]:
    """The named modes and their leaders, in the spec's order."""
    wanted = set()
    for name in [names] if isinstance(names, str) else names or scenario.modes:
        if name not in scenario.modes:
            near = difflib.get_close_matches(name, scenario.modes, n=1)
            hint = f'Did you mean "{near[0]}"? ' if near else ""
            raise InputError(
                f'--mode: the spec has no mode "{name}". {hint}Its modes are {", ".join(scenario.modes)}.'
            )
        link: str | None = name
        while link is not None and link not in wanted:
            wanted.add(link)
            link = scenario.modes[link].same_pairs_as
    return [name for name in scenario.modes if name in wanted]


def versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for package in ("vertiplan", "cvxpy", "pyscipopt", "highspy", "numpy"):
        try:
            found[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            found[package] = "unknown"
    return found


class _Run:
    """Starts each mode once its leader is done, and gathers the results in `done`."""

    def __init__(
        self,
        scenario: Scenario,
        waiting: list[str],
        done: dict[str, ModeResult],
        job_for: Callable[[str], Job],
        progress: Progress,
    ) -> None:
        self.scenario, self.waiting, self.done, self.job_for, self.progress = (
            scenario,
            waiting,
            done,
            job_for,
            progress,
        )
        self.inbox: SimpleQueue[Message] = SimpleQueue()
        self.workers: list[Worker] = []
        self.interrupted = False

    def finish(self, processes: int) -> None:
        try:
            while self.waiting or self.workers:
                try:
                    self._start_ready(processes)
                    self._listen()
                except KeyboardInterrupt:
                    self.interrupted = True
                    for worker in self.workers:
                        worker.interrupt()
        finally:
            for worker in self.workers:
                worker.end()

    def _start_ready(self, processes: int) -> None:
        for name in list(self.waiting):
            leader = self.scenario.modes[name].same_pairs_as
            if (leader is not None and leader not in self.done) or (
                processes and len(self.workers) >= processes
            ):
                continue
            job = self.job_for(name)
            if self.interrupted:
                self._record(name, job.without_plan("interrupted"))
            elif job.leader is not None and not job.leader.has_plan:
                why = f'It carries the same pairs as "{leader}", which has no plan.'
                self._record(name, job.without_plan("finished", diagnosis=why))
            elif processes:
                self.workers.append(Worker(job, self.inbox))
            else:
                from runtime.solving.run import run_job

                self._record(name, run_job(job, lambda news, name=name: self._pass_on(name, news)))  # type: ignore[misc]
            self.waiting.remove(name)

    def _listen(self) -> None:
        if not self.workers:
            return
        try:
            worker, kind, content = self.inbox.get(timeout=0.05)
        except Empty:
            pass
        else:
            if worker in self.workers:
                self._pass_on(worker.job.mode, content)
                if (result := worker.hear(kind, content)) is not None:
                    self._retire(worker, result)
        for worker in list(self.workers):
            if time.monotonic() > worker.deadline and self.inbox.empty():
                self._retire(worker, worker.end())

    def _pass_on(self, name: str, news: object) -> None:
        if isinstance(news, Iteration):
            self.progress(name, news)

    def _retire(self, worker: Worker, result: ModeResult) -> None:
        self._record(worker.job.mode, result)
        self.workers.remove(worker)

    def _record(self, name: str, result: ModeResult) -> None:
        self.done[name] = result
        self.interrupted |= result.stop == "interrupted"
        self.progress(name, Iteration(result.status, result.cost, result.lower_bound, result.seconds))
