"""Queues calls, runs a number of them at once, and hands their news and answers to the caller's thread."""

import math
import pickle
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any, Protocol, Self, TypeVar

from runtime.execution.errors import CutShort
from runtime.execution.interrupts import interrupts_noted
from runtime.execution.processes import Listener

Answer = TypeVar("Answer")

_POLL_SECONDS = 0.05  # on Windows, Ctrl-C cannot interrupt a wait that has no timeout


class Workers(Protocol):
    """Where calls run: `Processes` or a `Cluster`. The listeners may be called from any thread."""

    def start(
        self, call: bytes, seconds: float | None, on_news: Listener | None, on_answer: Listener
    ) -> None: ...
    def interrupt(self) -> None: ...
    def close(self) -> None: ...


@dataclass(frozen=True, eq=False)
class _Task:
    call: Callable[..., Any]
    on_answer: Listener
    on_news: Listener | None
    seconds: float | None


class Pool:
    """Runs `size` calls at once on `workers`. Without workers they run here in turn, and have no deadline.

    Ctrl-C raises KeyboardInterrupt in each running call, which then has `grace` seconds to return what it
    has. A second Ctrl-C waits for nothing. Leaving the `with` block ends every worker.
    """

    def __init__(self, workers: Workers | None = None, size: int = 1, grace: float = 0.0) -> None:
        self._workers, self._size, self._grace = workers, size, grace
        self._queue: deque[_Task] = deque()
        self._running: dict[_Task, float] = {}  # with the time at which each began
        self._inbox: SimpleQueue[Callable[[], None]] = SimpleQueue()
        self._wait_until = math.inf
        self.interrupted = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._workers:
            self._workers.close()

    def submit(
        self,
        call: Callable[..., Any],
        on_answer: Listener,
        *,
        on_news: Listener | None = None,
        seconds: float | None = None,
        first: bool = False,
    ) -> None:
        """Queues a call, at the front if `first`. Its process is killed once it has run for `seconds`.

        `on_answer` gets what the call returns, or else an exception: the call's own, `CutShort` or
        `WorkerLost`. With `on_news`, the call is given two arguments: a function that sends news, and the
        `time.time()` from which its seconds count.
        """
        enqueue = self._queue.appendleft if first else self._queue.append
        enqueue(_Task(call, on_answer, on_news, seconds))

    def wait(self) -> None:
        """Runs until every call is answered, with those that the listeners submit. Ctrl-C does not raise."""
        # A call that runs here must get Ctrl-C itself.
        watch: AbstractContextManager[list[int]] = interrupts_noted() if self._workers else nullcontext([])
        with watch as interrupts:
            while self._queue or self._running:
                try:
                    self._step()
                except KeyboardInterrupt:
                    self.interrupt()
                if interrupts:
                    interrupts.clear()
                    self.interrupt()

    def map(self, calls: Sequence[Callable[[], Answer]], on_each: Callable[[], None]) -> list[Answer]:
        """Gives the answers in the order of the calls. The first error is raised, and so is Ctrl-C."""
        answers: dict[int, Answer] = {}

        def keep(index: int, answer: Any) -> None:
            if isinstance(answer, CutShort):
                return
            if isinstance(answer, Exception):
                raise answer
            answers[index] = answer
            on_each()

        for index, call in enumerate(calls):
            self.submit(call, partial(keep, index))
        self.wait()
        if self.interrupted:
            raise KeyboardInterrupt
        return [answers[index] for index in range(len(calls))]

    def interrupt(self) -> None:
        """Does what Ctrl-C does."""
        again, self.interrupted = self.interrupted, True
        self._wait_until = time.monotonic() + (0.0 if again else self._grace)
        if self._workers and not again:
            self._workers.interrupt()

    def _step(self) -> None:
        if self._queue and self.interrupted:
            self._queue.popleft().on_answer(CutShort("interrupted"))
        elif self._queue and len(self._running) < self._size:
            self._start(self._queue.popleft())
        elif time.monotonic() >= self._wait_until and self._inbox.empty():
            task, began = self._running.popitem()
            task.on_answer(CutShort("interrupted", time.monotonic() - began))
        else:
            with suppress(Empty):
                self._inbox.get(timeout=_POLL_SECONDS)()

    def _start(self, task: _Task) -> None:
        if self._workers is None:
            task.on_answer(self._run_here(task))
            return

        def post(listener: Listener) -> Listener:
            return lambda content: self._inbox.put(partial(listener, content))

        self._running[task] = time.monotonic()
        on_news = post(task.on_news) if task.on_news else None
        self._workers.start(pickle.dumps(task.call), task.seconds, on_news, post(partial(self._finish, task)))

    def _finish(self, task: _Task, answer: Any) -> None:
        if self._running.pop(task, None) is not None:  # or else we have given up on it
            task.on_answer(answer)

    def _run_here(self, task: _Task) -> Any:
        began = time.time()
        try:
            return task.call(task.on_news, began) if task.on_news else task.call()
        except KeyboardInterrupt:
            self.interrupt()
            return CutShort("interrupted", time.time() - began)
        except Exception as error:  # noqa: BLE001 - it is the call's answer
            return error
