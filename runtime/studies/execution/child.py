"""A solver process: reads pickled jobs from standard input, and writes their pickled answers."""

import os
import pickle
import signal
import sys
import threading
from queue import SimpleQueue
from typing import Any

from dsl import InputError
from runtime.studies.execution.process import Failure


def serve() -> None:
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # what a solver prints must not reach the answers
    jobs: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(jobs,), daemon=True).start()
    while True:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        answer = _answer(jobs.get())
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # a late Ctrl-C must not cost a finished answer
        pickle.dump(answer, answers)
        answers.flush()


def _listen(jobs: SimpleQueue[bytes]) -> None:
    """Input ends when the parent does, however it dies, and then nobody wants the answer."""
    try:
        with os.fdopen(os.dup(sys.stdin.fileno()), "rb") as requests:
            while True:
                jobs.put(pickle.load(requests))
    finally:
        os._exit(0)


def _answer(job: bytes) -> Any:
    try:
        return pickle.loads(job)()
    except InputError as error:
        return Failure("invalid", " ".join(error.problems))
    except Exception as error:  # noqa: BLE001 - one point's fault is a row, and the study goes on
        return Failure.of(error)


if __name__ == "__main__":
    serve()
