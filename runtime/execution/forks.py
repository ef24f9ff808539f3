"""Workers that are copies of this process, and so need import nothing: that is most of a short run.

A copy is safe only where no other thread can be holding a lock. So copies are made ahead of their calls, on
Linux, while the process has a single thread. Anywhere else there are none, and workers start afresh.
"""

import gc
import logging
import os
import signal
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path

from runtime.execution.worker import serve

_spares: list["Fork"] = []


@contextmanager
def forked_ahead(count: int, modules: Iterable[str] = ()) -> Iterator[None]:
    """Within the block, so many workers stand ready for a pool to take, with these modules loaded."""
    try:
        if count and can_fork():
            for module in modules:
                import_module(module)
            with suppress(OSError):  # the pool says why, if it cannot start a worker either
                while len(_spares) < count and can_fork():
                    _spares.append(Fork())
        yield
    finally:
        while spare := take_spare():
            spare.kill()
            spare.wait()
            spare.close_pipes()


def take_spare() -> "Fork | None":
    try:
        return _spares.pop()
    except IndexError:
        return None


def can_fork() -> bool:
    """Counts the threads of C libraries too. A closed standard stream would lend its number to a pipe."""
    try:
        has_streams = all(os.fstat(stream) for stream in range(3))
        return sys.platform == "linux" and has_streams and len([*Path("/proc/self/task").iterdir()]) == 1
    except OSError:
        return False


class Fork:
    """A copy of this process that serves calls. It has what the pool uses of a `subprocess.Popen`."""

    def __init__(self) -> None:
        (requests, stdin), (stdout, replies), (stderr, errors) = os.pipe(), os.pipe(), os.pipe()
        self.stdin, self.stdout, self.stderr = (
            os.fdopen(stdin, "wb"),
            os.fdopen(stdout, "rb"),
            os.fdopen(stderr, "rb"),
        )
        self._code: int | None = None
        self._waiting = threading.Lock()
        try:
            self.pid = os.fork()
            if not self.pid:
                self._serve((requests, replies, errors))
        finally:
            for end in (requests, replies, errors):
                os.close(end)

    def poll(self) -> int | None:
        return self._reap(os.WNOHANG)

    def wait(self) -> int | None:
        return self._reap(0)

    def kill(self) -> None:
        if self._code is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, signal.SIGKILL)

    def close_pipes(self) -> None:
        for pipe in (self.stdin, self.stdout, self.stderr):
            pipe.close()

    def _reap(self, options: int) -> int | None:
        with self._waiting:
            if self._code is None:
                try:
                    pid, status = os.waitpid(self.pid, options)
                    self._code = os.waitstatus_to_exitcode(status) if pid else None
                except ChildProcessError:  # whoever started us ignores SIGCHLD, so the code is lost
                    self._code = 0
            return self._code

    def _serve(self, streams: tuple[int, int, int]) -> None:
        """Runs in the copy, and never returns to the parent's code."""
        try:
            os.setsid()  # the terminal's Ctrl-C must reach only the parent
            # A worker ends with its input, so no copy may hold the parent's end of any pipe.
            for fork in (self, *_spares):
                fork.close_pipes()
            _spares.clear()
            for number, stream in enumerate(streams):
                os.dup2(stream, number)
                os.close(stream)
            logging.disable(logging.INFO)  # progress is the parent's to tell
            gc.freeze()  # a collection would touch, and so copy, every page that we share
            serve()
        finally:
            os._exit(1)
