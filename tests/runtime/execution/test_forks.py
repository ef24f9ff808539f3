"""Forked workers keep the pool's promises. A script makes them, since pytest's process has threads."""

import os
import subprocess
import sys

import pytest

from tests.helpers import ROOT
from tests.runtime.execution.calls import wait_until
from tests.runtime.execution.test_pool import has_ended

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="workers are forked on Linux only")

SCRIPT = """
import os, threading
from functools import partial
from runtime.execution.forks import can_fork, forked_ahead
from tests.runtime.execution.calls import *

def is_a_copy():  # a fresh worker would not find this function
    return True

with forked_ahead(1):
    pass
assert not psutil.Process().children(), "a spare that nobody took is ended"
with forked_ahead(4), Pool(Processes()) as pool:
    assert ask(pool, is_a_copy) is True
    assert ask(pool, partial(os.getsid, 0)) != os.getsid(0)
    assert not can_fork(), "the pool has threads by now"
    lost = str(ask(pool, partial(die, "no licence", -15)))
    assert "signal 15" in lost and "no licence" in lost
    assert ask(pool, hang, on_news=id, seconds=0.2).reason == "time_limit"
    pids = lambda _: print(*(child.pid for child in psutil.Process().children()), flush=True)
    ask(pool, hang, on_news=pids)
"""


def test_forks_die_overrun_and_end_with_their_parent_as_other_workers_do():
    command = [sys.executable, "-c", f"import psutil{SCRIPT}"]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=ROOT, env=environment) as script:
        try:
            workers = list(map(int, script.stdout.readline().split()))
        finally:
            script.kill()
    assert len(workers) == 2  # one at work, and a spare
    wait_until(lambda: all(map(has_ended, workers)))
