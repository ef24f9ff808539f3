"""What runs in a worker process.

It reads pickled calls from its parent, and writes back their news and answers. `None` in place of a call asks
it to stop as Ctrl-C would, since Windows has no signal that lets a process finish in order. The end of its
input ends it, so it never outlives its parent, however that dies.
"""

import _thread
import os
import pickle
import signal
import threading
import traceback
from functools import partial
from queue import SimpleQueue
from typing import Any, BinaryIO

from dsl import InputError
from runtime.execution.errors import WorkerLost
from runtime.execution.interrupts import interrupts_noted


def serve() -> None:
    requests, replies = _take_pipes()
    calls: SimpleQueue[tuple[bytes, float | None]] = SimpleQueue()

    def send(kind: str, content: Any) -> None:
        with interrupts_noted() as interrupts:  # half a message would spoil all that follow
            pickle.dump((kind, content), replies)
            replies.flush()
        if interrupts:
            raise KeyboardInterrupt

    signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        threading.Thread(target=_listen, args=(requests, calls), daemon=True).start()
        while True:
            call, started = calls.get()
            send("answer", _answer(call, () if started is None else (partial(send, "news"), started)))
    except (KeyboardInterrupt, BrokenPipeError):
        os._exit(0)


def _take_pipes() -> tuple[BinaryIO, BinaryIO]:
    """Moves our pipes off the standard streams.

    Solvers print from C, which must not land among the pickles. And on Windows, importing NumPy or SciPy
    probes standard input, which hangs while another thread is reading it.
    """
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return requests, replies


def _listen(requests: BinaryIO, calls: SimpleQueue[Any]) -> None:
    try:
        while True:
            if (request := pickle.load(requests)) is None:
                _thread.interrupt_main()
            else:
                calls.put(request)
    finally:
        os._exit(0)


def _answer(call: bytes, arguments: tuple[Any, ...]) -> Any:
    try:
        return pickle.loads(call)(*arguments)
    except (InputError, WorkerLost) as error:
        return error
    except MemoryError:
        return WorkerLost("A worker ran out of memory: lower --jobs.")
    except Exception as error:  # noqa: BLE001 - it goes back as text, since not every error pickles
        fault = RuntimeError(f"{type(error).__name__}: {error}")
        fault.add_note(f"In the worker:\n{traceback.format_exc()}")
        return fault
