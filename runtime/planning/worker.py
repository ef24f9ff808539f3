"""A process that solves one mode: `python -m runtime.planning.worker`.

It reads a job from standard input, and writes progress, each better plan and the result to standard
output, all pickled. A line on its input asks it to stop in order, and the end of its input ends it, so it
never outlives its parent.
"""

import _thread
import os
import pickle
import signal
import sys
import threading
import time
import traceback

from dsl import InputError

# However long the imports took, a small model gets its chance. The parent still ends an overrun.
_LEAST_SECONDS = 0.3


def main() -> None:
    # Solvers print from C; that must not land among the pickles.
    channel = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    signal.signal(signal.SIGINT, signal.default_int_handler)

    def send(kind: str, content: object) -> None:
        channel.write(pickle.dumps((kind, content)))
        channel.flush()

    try:
        job, search_ends = pickle.load(sys.stdin.buffer)
        from runtime.solving.run import run_job

        threading.Thread(target=_obey_parent, daemon=True).start()
        seconds = None if search_ends is None else max(search_ends - time.time(), _LEAST_SECONDS)
        send("done", run_job(job, lambda news: send("news", news), drafts=True, seconds=seconds))
    except InputError as error:
        send("refused", error.problems)
    except (KeyboardInterrupt, BrokenPipeError, EOFError):
        pass
    except Exception:  # noqa: BLE001 - the parent raises it again
        send("failed", traceback.format_exc())
    os._exit(0)  # freeing the models one by one would only take time


def _obey_parent() -> None:
    if sys.stdin.buffer.read(1):
        _thread.interrupt_main()
        sys.stdin.buffer.read()
    os._exit(0)


if __name__ == "__main__":
    main()
