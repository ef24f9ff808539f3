"""Runs a job in a child process, so that a crash costs one answer and Ctrl-C reaches the solver.

Local threads and Dask workers both call `run_isolated`. Dask's workers are daemons, which
`multiprocessing` forbids to have children, so these are plain subprocesses.
"""

from __future__ import annotations

import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal

# Sums come out the same on every machine only if the linear algebra is not split among threads.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@dataclass(frozen=True)
class Failure:
    """Stands in for an answer."""

    status: Literal["invalid", "crashed", "not_run", "no_plan"]
    note: str

    @classmethod
    def of(cls, error: BaseException) -> Failure:
        return cls("crashed", f"{type(error).__name__}: {error}")


NOT_RUN = Failure("not_run", "The study was interrupted before this solve.")


class _Child:
    """Serves one job after another, since importing the solvers takes longer than a small solve."""

    def __init__(self) -> None:
        self.log = tempfile.TemporaryFile()  # noqa: SIM115 - lives as long as the process
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "runtime.studies.execution.child"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self.log,
            env={**os.environ, **_ONE_THREAD, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            start_new_session=True,  # the terminal's Ctrl-C and the one we pass on would make two
        )

    def ask(self, job: bytes) -> Any:
        assert self.process.stdin and self.process.stdout
        try:
            pickle.dump(job, self.process.stdin)
            self.process.stdin.flush()
            return pickle.load(self.process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            return Failure("crashed", self._cause_of_death())

    def _cause_of_death(self) -> str:
        code = self.process.wait()
        if code < 0:
            hint = " If memory ran out, lower --jobs." if -code == signal.SIGKILL else ""
            return f"The solver's process was ended by signal {-code}.{hint}"
        self.log.seek(0)
        last_line = self.log.read().decode(errors="replace").strip().rpartition("\n")[2]
        return f"The solver's process exited with code {code}. {last_line}".strip()

    def close(self) -> None:
        self.process.kill()
        with suppress(OSError):  # a job that a dead child never read cannot be flushed
            self.process.__exit__(None, None, None)
        self.process.wait()
        self.log.close()


_lock = threading.Lock()
_idle: list[_Child] = []
_busy: dict[_Child, str] = {}  # with the study that each works for: a cluster may serve several
_stopped: set[str] = set()


def run_isolated(study: str, job: bytes) -> Any:
    """What a pickled callable returns, or else a `Failure`."""
    with _lock:
        if study in _stopped:
            return NOT_RUN
        child = _idle.pop() if _idle else _Child()
        if child.process.poll() is not None:
            child.close()
            child = _Child()
        _busy[child] = study
    answer = child.ask(job)
    with _lock:
        del _busy[child]
        stopped = study in _stopped
        if not stopped and not isinstance(answer, Failure):
            _idle.append(child)
            return answer
    child.close()
    return NOT_RUN if stopped and isinstance(answer, Failure) else answer


def interrupt(study: str) -> None:
    """Asks a study's running solves for their best plans, and lets no more of them start."""
    with _lock:
        _stopped.add(study)
        for child in _working_for(study):
            child.process.send_signal(signal.SIGINT if os.name == "posix" else signal.SIGTERM)


def release(study: str) -> None:
    """Ends whatever still runs for a study, and the idle processes."""
    with _lock:
        _stopped.add(study)
        for child in _working_for(study):
            child.process.kill()
        while _idle:
            _idle.pop().close()


def _working_for(study: str) -> list[_Child]:
    return [child for child, owner in _busy.items() if owner == study]
