"""Answers a study's cases. The unit of work is one mode of one scenario, known by its fingerprint."""

from __future__ import annotations

import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from dsl import Scenario
from runtime.results.result import ModeResult, Result
from runtime.studies.execution.jobs import HubCount, Solved, count_hubs, solve_mode
from runtime.studies.execution.pools import Pool, open_pool
from runtime.studies.execution.process import NOT_RUN, Failure
from runtime.studies.fingerprint import (
    following,
    hub_count_fingerprint,
    leaders_first,
    mode_fingerprint,
)
from runtime.studies.store import Store

Progress = Callable[[int, int], None]  # cases ended, and cases in all
_GRACE_SECONDS = 30  # after Ctrl-C, for a solve to hand over its best plan


@dataclass(frozen=True)
class Case:
    folder: str
    scenario: Scenario
    modes: Sequence[str]
    count_hubs: bool = False


@dataclass
class Answers:
    """What is known of a case. `modes` also has the modes followed, and those that an earlier call solved."""

    modes: dict[str, ModeResult | Failure] = field(default_factory=dict)
    fewest_hubs: dict[str, HubCount | Failure] = field(default_factory=dict)
    saved: bool = False

    def mode(self, name: str) -> ModeResult | Failure:
        return self.modes.get(name, NOT_RUN)


@dataclass(frozen=True)
class Work:
    """How much a study did."""

    solves: int
    reused: int  # distinct answers that the folder already held
    interrupted: bool


def solve_cases(
    cases: Sequence[Case],
    jobs: int | None,
    scheduler: str | None,
    folder: Path | None,
    progress: Progress | None,
    warn: Callable[[Iterable[str]], None],
) -> tuple[list[Answers], Work]:
    store = None if folder is None else Store(folder)
    with open_pool(jobs, scheduler, warn) as pool:
        return answer_cases(cases, pool, store, progress)


def answer_cases(
    cases: Sequence[Case], pool: Pool, store: Store | None = None, progress: Progress | None = None
) -> tuple[list[Answers], Work]:
    """Saves each case as it ends. Ctrl-C does not raise: running solves hand over their best plans."""
    study = _Study(cases, store)
    events: SimpleQueue[tuple[str, Any] | None] = SimpleQueue()
    running, solves, interrupted = 0, 0, False
    with _on_interrupt(lambda: events.put(None)):
        for index in range(len(cases)):
            study.advance(index)
        while running or (study.queue and not interrupted):
            if progress:
                progress(len(study.ended), len(cases))
            while study.queue and running < pool.capacity and not interrupted:
                key, job = study.queue.popleft()
                pool.submit(job, partial(_post, events, key))
                running += 1
            try:
                event = events.get(timeout=_GRACE_SECONDS if interrupted else None)
            except Empty:
                break
            if event is not None:
                key, answer = event
                if interrupted and isinstance(answer, HubCount) and not answer.proven:
                    answer = NOT_RUN  # cut short, so a later call must count again
                running -= 1
                solves += answer != NOT_RUN
                study.record(key, answer)
            elif interrupted:
                break  # a second Ctrl-C waits for nothing
            else:
                interrupted = True
                pool.interrupt()
        study.save_unfinished()
    return study.answers, Work(solves, len(study.reused), interrupted or not events.empty())


def _post(events: SimpleQueue[tuple[str, Any] | None], key: str, answer: Any) -> None:
    events.put((key, answer))


class _Study:
    def __init__(self, cases: Sequence[Case], store: Store | None) -> None:
        self.cases, self.store = cases, store
        self.known: dict[str, Any] = dict(store.answers) if store else {}
        self.versions = dict(store.versions) if store else {}
        self.answers = [Answers() for _ in cases]
        self.keys: list[dict[tuple[str, str], str]] = [{} for _ in cases]  # by question and mode
        self.queue: deque[tuple[str, Callable[[], Any]]] = deque()
        self.waiting: dict[str, dict[int, None]] = {}  # the cases that wait for each job, in order
        self.ended: set[int] = set()
        self.reused: set[str] = set()
        self.unsaved: set[str] = set()

    def record(self, key: str, answer: Any) -> None:
        if isinstance(answer, Solved):
            self.versions |= answer.versions
            answer = answer.mode
        self.known[key] = answer
        self.unsaved.add(key)
        for index in self.waiting.pop(key):
            self.advance(index)

    def advance(self, index: int) -> None:
        """Takes up a case's known answers, and queues the jobs that can now start."""
        case, answers = self.cases[index], self.answers[index]
        scenario = case.scenario
        wanted = {name for mode in case.modes for name in leaders_first(scenario, mode)}
        counted = [name for name in case.modes if case.count_hubs and not scenario.modes[name].door_to_door]
        for name in sorted(scenario.modes, key=lambda name: len(leaders_first(scenario, name))):
            if name not in answers.modes and (answer := self._ask(index, "plan", name, name in wanted)):
                answers.modes[name] = answer
            if name in counted and (answer := self._ask(index, "hubs", name, True)):
                answers.fewest_hubs[name] = answer
        if wanted <= answers.modes.keys() and len(counted) == len(answers.fewest_hubs):
            self.ended.add(index)
            self._save(index)

    def _ask(self, index: int, question: str, name: str, wanted: bool) -> Any:
        """The answer, or None while it is awaited."""
        scenario, modes = self.cases[index].scenario, self.answers[index].modes
        fingerprint, job = _QUESTIONS[question]
        solved: dict[str, ModeResult] = {}
        for leader in leaders_first(scenario, name)[:-1]:
            answer = modes.get(leader)
            if answer is None or answer == NOT_RUN or _interrupted(answer):
                return None
            if isinstance(answer, Failure):
                return Failure("no_plan", f'It follows "{leader}", which has no plan.')
            solved[leader] = answer
        if (key := self.keys[index].get((question, name))) is None:
            key = fingerprint(scenario, name)
            if followed := scenario.modes[name].same_pairs_as:
                key = following(key, solved[followed])
            self.keys[index][question, name] = key
        if wanted and self.store and key in self.store.answers:
            self.reused.add(key)
        if wanted and key not in self.known:
            if key not in self.waiting:
                # A follower goes first, so that its case ends, and is saved, without waiting for all others.
                enqueue = self.queue.appendleft if solved else self.queue.append
                enqueue((key, partial(job, scenario, name, solved)))
            self.waiting.setdefault(key, {})[index] = None
        return self.known.get(key)

    def save_unfinished(self) -> None:
        for index, keys in enumerate(self.keys):
            if index not in self.ended and self.unsaved.intersection(keys.values()):
                self._save(index)

    def _save(self, index: int) -> None:
        case, answers, keys = self.cases[index], self.answers[index], self.keys[index]
        in_order = ((name, answers.modes.get(name)) for name in case.scenario.modes)
        modes = {name: mode for name, mode in in_order if isinstance(mode, ModeResult)}
        if self.store is None or not modes:
            return
        final = {name: keys["plan", name] for name, mode in modes.items() if not _interrupted(mode)}
        counts = {
            keys["hubs", name]: count
            for name, count in answers.fewest_hubs.items()
            if isinstance(count, HubCount)
        }
        self.store.save(case.folder, Result(case.scenario, modes, self.versions), final, counts)
        self.unsaved.difference_update(keys.values())
        answers.saved = True


_QUESTIONS: Mapping[str, tuple[Callable[[Scenario, str], str], Callable[..., Any]]] = {
    "plan": (mode_fingerprint, solve_mode),
    "hubs": (hub_count_fingerprint, count_hubs),
}


def _interrupted(answer: ModeResult | Failure) -> bool:
    return isinstance(answer, ModeResult) and answer.stop == "interrupted"


@contextmanager
def _on_interrupt(action: Callable[[], None]) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGINT, lambda *_: action())
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
