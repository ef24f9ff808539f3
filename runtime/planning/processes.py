"""Runs a mode in a process of its own, which can be ended whatever the solver is doing.

The process sends each better plan and bound as it finds them, so nothing is lost when it has to be ended.
It is started afresh and not forked, so callers need no `__main__` guard and may have threads.
"""

import math
import os
import pickle
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from queue import SimpleQueue
from typing import Any

from dsl import InputError
from runtime.results.result import Iteration, ModeResult, Stop, relative_gap
from runtime.solving.job import Job

# How long a process gets to stop by itself after its time limit, start-up included, and after Ctrl-C.
_GRACE_SECONDS, _INTERRUPT_SECONDS = 0.8, 1.5
# About what it takes to read a pair and to write it to the result. That comes out of the time limit.
_SECONDS_A_PAIR = 3e-5

Message = tuple["Worker", str, Any]


class Worker:
    def __init__(self, job: Job, inbox: "SimpleQueue[Message]") -> None:
        self.job = job
        self._began = time.monotonic()
        limit = job.scenario.solve.time_limit
        self.deadline, search_ends = math.inf, None
        if limit is not None:
            seconds = limit - min(_SECONDS_A_PAIR * len(job.scenario.demand), limit / 2)
            self.deadline = self._began + seconds + max(_GRACE_SECONDS, 0.03 * limit)
            search_ends = time.time() + seconds + _GRACE_SECONDS / 2  # a clock that both processes share
        self._reason: Stop = "time_limit"
        self._draft = job.without_plan(self._reason)
        self._bound: float | None = None
        environment = {
            "OPENBLAS_NUM_THREADS": "1",
            **os.environ,
            "PYTHONPATH": os.pathsep.join(filter(None, [_home(), os.environ.get("PYTHONPATH")])),
        }
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "runtime.planning.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment,
            start_new_session=True,  # Ctrl-C goes to the parent, which passes it on
        )
        self._has_job = threading.Event()
        threading.Thread(
            target=self._converse, args=(pickle.dumps((job, search_ends)), inbox), daemon=True
        ).start()

    def interrupt(self) -> None:
        self._reason = "interrupted"
        self.deadline = min(self.deadline, time.monotonic() + _INTERRUPT_SECONDS)
        if self._has_job.is_set():
            self._send(b"\n")

    def hear(self, kind: str, content: Any) -> ModeResult | None:
        """Takes a message, and gives the result if it was the last."""
        if kind == "news":
            if isinstance(content, Iteration):
                self._bound = content.lower_bound
            else:
                self._draft = content
            return None
        self.end()
        if kind == "refused":
            raise InputError(*content)
        if kind == "done":
            return content
        if kind == "closed" and self._reason == "interrupted":
            return self.end()
        cause = content or f"it exited with code {self._process.returncode}; the machine may be out of memory"
        raise RuntimeError(f"The process that solved {self.job.mode!r} failed: {cause}")

    def end(self) -> ModeResult:
        """Ends the process, and gives the best that it had sent."""
        self._process.kill()
        self._process.wait()
        with suppress(OSError):
            self._process.stdin.close()  # type: ignore[union-attr]
        draft, bound = self._draft, self._bound
        result = replace(draft, stop=self._reason, seconds=time.monotonic() - self._began)
        if bound is None or draft.status == "infeasible":
            return result
        if draft.cost is None:
            return replace(result, lower_bound=bound)
        gap = relative_gap(draft.cost, bound)
        proven = gap is not None and gap <= self.job.scenario.solve.gap
        return replace(result, lower_bound=bound, gap=gap, status="optimal" if proven else draft.status)

    def _send(self, data: bytes) -> None:
        with suppress(OSError, ValueError):  # a process that has died says so by closing its output
            self._process.stdin.write(data)  # type: ignore[union-attr]
            self._process.stdin.flush()  # type: ignore[union-attr]

    def _converse(self, job: bytes, inbox: "SimpleQueue[Message]") -> None:
        self._send(job)
        self._has_job.set()
        assert self._process.stdout is not None
        with self._process.stdout as channel, suppress(EOFError, pickle.UnpicklingError):
            while True:
                kind, content = pickle.load(channel)
                inbox.put((self, kind, content))
        inbox.put((self, "closed", None))


def _home() -> str:
    """The folder that holds our packages, in case the caller found them by a path of its own."""
    return str(Path(__file__).resolve().parents[2])
