"""Calls for the workers, and ways to wait for them. It imports little, so that a worker starts quickly."""

import os
import signal
import sys
import time

from runtime.execution.pool import Pool
from runtime.execution.processes import Processes


def ask(pool, call, **options):
    answers = []
    pool.submit(call, answers.append, **options)
    pool.wait()
    (answer,) = answers
    return answer


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


def linger(begun, began=None):
    """Says that it has begun, and at Ctrl-C hands over what it has, as a solve does."""
    try:
        begun(os.getpid())
        wait_until(lambda: False)
    except KeyboardInterrupt:
        return "best so far"


def hang(tell, began):
    """Like a solver that is deaf to interrupts."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    tell(os.getpid())
    time.sleep(90)


def chatter(tell, began):
    """Spends its time sending news that is larger than a pipe."""
    try:
        while True:
            tell(bytes(1_000_000))
    except KeyboardInterrupt:
        return "best so far"


def in_a_pool_of_its_own(call, tell, began):
    with Pool(Processes(), grace=90) as pool:
        return ask(pool, call, on_news=tell)


def die(last_words, code):
    print(last_words, file=sys.stderr, flush=True)
    os.kill(os.getpid(), -code) if code < 0 else os._exit(code)


def search_path():
    return sys.path


def mark(file, pid):
    file.write_text(str(pid))
