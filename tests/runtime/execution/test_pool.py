import builtins
import io
import os
import signal
import stat
import subprocess
import sys
from functools import partial
from queue import SimpleQueue

import psutil
import pytest

from dsl import InputError, load_scenario
from runtime.execution.errors import CutShort, WorkerLost
from runtime.execution.pool import Pool
from runtime.execution.processes import Processes, usable_cores
from tests.helpers import ROOT
from tests.runtime.execution import calls
from tests.runtime.execution.calls import ask, wait_until

posix = pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")


@pytest.fixture
def pool():
    with Pool(Processes(), grace=90) as pool:
        yield pool


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_worker_serves_one_call_after_another_and_ends_with_the_pool(capsys):
    with Pool(Processes()) as pool:
        worker = ask(pool, os.getpid)
        assert ask(pool, partial(os.write, 1, b"a solver's noise\n")) == 17
        assert ask(pool, os.getpid) == worker != os.getpid()
        wait_until(lambda: capsys.readouterr() == ("", "a solver's noise\n"))
    assert has_ended(worker)


def test_an_idle_worker_gives_its_memory_back(pool, monkeypatch):
    monkeypatch.setattr("runtime.execution.processes._IDLE_SECONDS", 0)
    wait_until(partial(has_ended, ask(pool, os.getpid)))


def test_an_error_is_the_answer_of_its_call(pool):
    assert isinstance(ask(pool, partial(load_scenario, "absent.yaml")), InputError)
    fault = ask(pool, partial(divmod, 1, 0))
    assert str(fault).startswith("ZeroDivisionError") and "Traceback" in fault.__notes__[0]


@pytest.mark.parametrize("workers", [lambda: None, Processes], ids=["here", "in workers"])
def test_map_keeps_the_order_and_raises_an_error(workers):
    ended = []
    with Pool(workers(), 2) as pool:
        squares = pool.map([partial(pow, number, 2) for number in range(5)], lambda: ended.append(1))
        assert (squares, len(ended)) == ([0, 1, 4, 9, 16], 5)
        with pytest.raises(Exception, match="by zero"):
            pool.map([partial(divmod, 1, 0)], print)


def test_a_worker_searches_where_its_parent_does_and_in_the_same_order(pool, tmp_path, monkeypatch):
    (tmp_path / "notebook_package.py").write_text("def answer():\n    return 42\n")
    (tmp_path / "pickle.py").write_text("raise SystemExit('this came before the standard library')")
    monkeypatch.setattr(sys, "path", [*sys.path, str(tmp_path)])
    monkeypatch.delenv("PYTHONPATH", raising=False)
    assert ask(pool, __import__("notebook_package").answer) == 42
    assert ask(pool, calls.search_path) == [*sys.path, str(ROOT)]


@posix
@pytest.mark.parametrize(
    ("code", "last_words", "cause", "memory"),
    [
        (7, "no licence", "exited with code 7", False),
        (-15, "", "signal 15 (Terminated", False),
        (-9, "", "signal 9 (Killed", True),
        (1, "what(): std::bad_alloc", "exited with code 1", True),
    ],
)
def test_a_death_is_told_as_it_happened(pool, code, last_words, cause, memory):
    lost = ask(pool, partial(calls.die, last_words, code))
    assert isinstance(lost, WorkerLost)
    assert cause in str(lost) and last_words in str(lost)
    assert ("memory" in str(lost)) == memory


def test_a_deadline_ends_one_call_and_spares_the_next(pool):
    worker, news = ask(pool, os.getpid), []
    ask(pool, calls.search_path)  # its imports are done before the clock runs
    overrun = ask(pool, calls.hang, on_news=news.append, seconds=0.5)
    assert (overrun.reason, news) == ("time_limit", [worker])
    assert overrun.seconds > 0.4 and has_ended(worker)
    assert ask(pool, partial(abs, -1)) == 1


@posix
@pytest.mark.parametrize(
    "call",
    [calls.linger, calls.chatter, partial(calls.in_a_pool_of_its_own, calls.linger)],
    ids=["at work", "amid a message", "in a pool of its own"],
)
def test_at_ctrl_c_a_call_hands_over_what_it_has_and_no_other_begins(pool, call):
    answers, presses = [], [signal.SIGINT]
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        pool.submit(call, answers.append, on_news=lambda _: presses and signal.raise_signal(presses.pop()))
        pool.submit(os.getpid, answers.append)
        pool.wait()
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, previous)
    never_begun, best = answers
    assert (never_begun.reason, best, pool.interrupted) == ("interrupted", "best so far", True)


@pytest.mark.parametrize(("grace", "presses"), [(0.1, 1), (90, 2)])
def test_a_deaf_call_is_ended_after_its_grace_or_a_second_ctrl_c(grace, presses):
    workers = []

    def interrupt(worker):
        workers.append(worker)
        for _ in range(presses):
            pool.interrupt()

    with Pool(Processes(), grace=grace) as pool:
        answer = ask(pool, calls.hang, on_news=interrupt)
    assert isinstance(answer, CutShort) and answer.reason == "interrupted"
    assert has_ended(*workers)


def test_no_worker_outlives_a_killed_script_that_has_no_main_guard(tmp_path):
    (tmp_path / "script.py").write_text(
        f"import sys; sys.path.append({str(ROOT)!r})\n"
        "from functools import partial\n"
        "from tests.runtime.execution.calls import *\n"
        "nested = partial(in_a_pool_of_its_own, hang)\n"
        "ask(Pool(Processes()), nested, on_news=partial(print, flush=True))\n"
    )
    with subprocess.Popen([sys.executable, tmp_path / "script.py"], stdout=subprocess.PIPE) as script:
        try:
            innermost = psutil.Process(int(script.stdout.readline()))
            workers = innermost.pid, innermost.ppid()
        finally:
            script.kill()
    wait_until(lambda: all(map(has_ended, workers)), 30)


def test_what_would_hang_on_windows_is_avoided(pool, monkeypatch):
    timeouts = []

    class Inbox(SimpleQueue):
        def get(self, timeout=None):
            timeouts.append(timeout)
            return super().get(timeout=timeout)

    monkeypatch.setattr(pool, "_inbox", Inbox())
    assert not stat.S_ISFIFO(ask(pool, partial(os.fstat, 0)).st_mode), "standard input is not our pipe"
    assert timeouts and None not in timeouts

    monkeypatch.setattr(subprocess.Popen, "send_signal", None)  # an interrupt needs no signal
    monkeypatch.setattr(subprocess.Popen, "kill", lambda child: psutil.Process(child.pid).kill())
    assert ask(pool, calls.linger, on_news=lambda _: pool.interrupt()) == "best so far"


@pytest.mark.parametrize(
    ("affinity", "quota", "cores"), [(64, "max", 64), (6, "max", 6), (64, "250000", 3), (2, "800000", 2)]
)
def test_cores_heed_the_affinity_and_the_containers_quota(monkeypatch, affinity, quota, cores):
    usable_cores()  # its imports read real files
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(affinity)), raising=False)
    with monkeypatch.context() as container:
        container.setattr(os.path, "exists", lambda path: path == "/sys/fs/cgroup/cpu.max")
        container.setattr(builtins, "open", lambda _: io.StringIO(f"{quota} 100000\n"))
        counted = usable_cores()
    assert counted == cores
