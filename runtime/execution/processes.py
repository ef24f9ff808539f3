"""Worker processes on this machine, as their parent sees them.

They are started afresh, so a caller needs no `__main__` guard and may have threads, unless the caller has
had some `forked_ahead`. A worker may open a pool of its own.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from runtime.execution.errors import CutShort, WorkerLost
from runtime.execution.forks import take_spare

Listener = Callable[[Any], None]

HOME = Path(__file__).resolve().parents[2]  # the folder that holds our packages
# PYTHONPATH would not do, since it puts its folders ahead of the standard library.
# Most objects are made by imports and live to the end, so searching them for cycles only costs time.
_PROGRAM = (
    "import gc, sys; gc.set_threshold(50_000); sys.path[:] = sys.argv[1:]; "
    "from runtime.execution.worker import serve; serve()"
)
# Sums come out the same on every machine only if the linear algebra is not split among threads.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# A worker waits this long for another call, which spares the imports. Then it gives its memory back.
_IDLE_SECONDS = 3.0


def usable_cores() -> int:
    """Gives the least of the machine's cores, this process's affinity and its container's quota."""
    from loky import cpu_count

    return cpu_count()


class Processes:
    """Starts a process for each call that finds none idle. Any thread may use it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._busy: set[_Process] = set()
        self._idle: dict[_Process, threading.Timer] = {}
        self._interrupted = False

    def start(
        self, call: bytes, seconds: float | None, on_news: Listener | None, on_answer: Listener
    ) -> None:
        threading.Thread(target=lambda: on_answer(self.run(call, seconds, on_news)), daemon=True).start()

    def run(self, call: bytes, seconds: float | None, on_news: Listener | None = None) -> Any:
        """Gives what the pickled call returns, or the error that stands in for it."""
        with self._lock:
            if self._interrupted:
                return CutShort("interrupted")
            try:
                process = self._take()
            except OSError as error:
                return WorkerLost(f"A worker could not be started: {error}.")
            self._busy.add(process)
        began = time.monotonic()
        answer = process.ask(call, seconds, on_news)
        failed = isinstance(answer, Exception)
        with self._lock:
            self._busy.remove(process)
            if failed or self._interrupted:
                process.close()
            else:
                self._idle[process] = _after(_IDLE_SECONDS, lambda: self._retire(process))
        return CutShort("interrupted", time.monotonic() - began) if failed and self._interrupted else answer

    def interrupt(self) -> None:
        """Asks the running calls to hand over what they have, and lets no more begin."""
        with self._lock:
            self._interrupted = True
            for process in self._busy:
                _after(0, process.interrupt)  # on a thread, since a stuck worker may not be reading

    def close(self) -> None:
        with self._lock:
            self._interrupted = True
            for process in self._busy:
                process.kill()
        for process in list(self._idle):
            self._retire(process)

    def _take(self) -> "_Process":
        while self._idle:
            process, retirement = self._idle.popitem()
            retirement.cancel()
            if process.is_alive:
                return process
            process.close()
        return _Process()

    def _retire(self, process: "_Process") -> None:
        with self._lock:
            if retirement := self._idle.pop(process, None):
                retirement.cancel()
                process.close()


class _Process:
    def __init__(self) -> None:
        # HOME comes last, for a caller that found us by a relative path and has since changed folder.
        path = [*(entry for entry in sys.path if isinstance(entry, str)), str(HOME)]
        self._child: Any = take_spare() or subprocess.Popen(
            [sys.executable, "-c", _PROGRAM, *path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=os.environ | _ONE_THREAD,
            # The terminal's Ctrl-C must reach only the parent, which passes it on: POSIX, then Windows.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._sending = threading.Lock()
        self._overran = False
        self._last_lines: deque[str] = deque(maxlen=3)
        self._echo = _after(0, self._echo_errors)

    @property
    def is_alive(self) -> bool:
        return not self._overran and self._child.poll() is None

    def ask(self, call: bytes, seconds: float | None, on_news: Listener | None) -> Any:
        began = time.time()  # a clock that both processes share
        deadline = _after(threading.TIMEOUT_MAX if seconds is None else seconds, self._end_overrun)
        self._last_lines.clear()
        self._send((call, began if on_news else None))
        try:
            while True:
                kind, content = pickle.load(self._child.stdout)
                if kind == "answer":
                    return content
                if on_news:
                    on_news(content)
        except (OSError, EOFError, pickle.UnpicklingError):
            return CutShort("time_limit", time.time() - began) if self._overran else self._cause_of_death()
        except Exception as error:  # noqa: BLE001 - an answer that cannot be read must not leave us waiting
            return error
        finally:
            deadline.cancel()

    def interrupt(self) -> None:
        self._send(None)

    def kill(self) -> None:
        self._child.kill()
        self._child.wait()

    def close(self) -> None:
        self.kill()
        self._child.stdout.close()
        with suppress(OSError):  # a call that was never read cannot be flushed
            self._child.stdin.close()

    def _end_overrun(self) -> None:
        self._overran = True
        self.kill()

    def _send(self, request: object) -> None:
        with self._sending, suppress(OSError, ValueError):  # a worker that has died closes its output too
            pickle.dump(request, self._child.stdin)
            self._child.stdin.flush()

    def _echo_errors(self) -> None:
        with self._child.stderr as errors:
            for line in errors:
                text = line.decode(errors="replace")
                self._last_lines.append(text.strip())
                with suppress(OSError, ValueError, AttributeError):  # ours may be closed, or absent
                    sys.stderr.write(text)

    def _cause_of_death(self) -> WorkerLost:
        code = self._child.wait()
        self._echo.join(1)
        if code >= 0:
            cause = f"A worker exited with code {code}."
        else:
            cause = f"A worker was ended by signal {-code} ({signal.strsignal(-code)})."
        if last_words := " ".join(self._last_lines).strip():
            cause += f' It last wrote "{last_words[-300:]}".'
        if (code < 0 and -code == signal.SIGKILL) or "bad_alloc" in last_words or "MemoryError" in last_words:
            cause += " Unless someone killed it, memory probably ran out: lower --jobs."
        return WorkerLost(cause)


def _after(seconds: float, action: Callable[[], None]) -> threading.Timer:
    """Runs the action on a thread that does not keep the program from ending."""
    timer = threading.Timer(min(seconds, threading.TIMEOUT_MAX), action)
    timer.daemon = True
    timer.start()
    return timer
