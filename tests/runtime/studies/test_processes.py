import os
import signal
import socket
import subprocess
import sys
from dataclasses import replace
from functools import partial
from queue import SimpleQueue

import pytest

from dsl import InputError
from runtime.studies.execution.pools import open_pool
from runtime.studies.execution.process import NOT_RUN
from runtime.studies.sweep import design_sweep
from tests.helpers import TOWN
from tests.runtime.studies.support import LINE, answered, linger, wait_until


def ask(pool, job):
    answers = SimpleQueue()
    pool.submit(job, answers.put)
    return answers.get(timeout=90)


def test_a_process_that_dies_costs_one_answer():
    with open_pool(1, None, print) as pool:
        first = ask(pool, os.getpid)
        assert ask(pool, partial(print, "noise", flush=True)) is None
        assert ask(pool, os.getpid) == first, "the process serves the next job too"
        killed = ask(pool, partial(os.kill, first, signal.SIGKILL))
        assert (killed.status, "signal 9" in killed.note) == ("crashed", True)
        assert ask(pool, partial(divmod, 1, 0)).note.startswith("ZeroDivisionError")
        last = ask(pool, os.getpid)
    with pytest.raises(ProcessLookupError):
        os.kill(last, 0)


def check_interrupt(pool, marker):
    answers = SimpleQueue()
    pool.submit(partial(linger, marker), answers.put)
    wait_until(marker.exists)
    pool.interrupt()
    assert answers.get(timeout=90) == "best so far"
    assert ask(pool, os.getpid) == NOT_RUN


def test_an_interrupted_job_hands_over_what_it_has(tmp_path):
    with open_pool(1, None, print) as pool:
        check_interrupt(pool, tmp_path / "begun")


def test_rows_do_not_depend_on_the_number_of_jobs(inline):
    design = design_sweep(TOWN, ["pooling=10,12"], ["solve.gap=0.05"], ["H&S-D&C"])
    with open_pool(2, None, print) as pool:
        assert answered(design, pool) == answered(design, inline)


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers on loopback, each a process in an empty folder of its own."""
    distributed = pytest.importorskip("distributed")
    processes = []

    def start(program, *arguments):
        folder = tmp_path / f"{program}{len(processes)}"
        folder.mkdir()
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *arguments]
        command += ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        # The path lets the workers import the tests' own jobs.
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "TMPDIR": str(folder)}
        processes.append(subprocess.Popen(command, cwd=folder, env=environment, stderr=subprocess.DEVNULL))

    try:
        contact = tmp_path / "scheduler.json"
        start("scheduler", "--port", "0", "--scheduler-file", contact)
        for _ in range(2):
            start("worker", "--scheduler-file", contact, "--nthreads", "1", "--no-nanny")
        with distributed.Client(scheduler_file=str(contact), timeout=90, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=90)
            yield client
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_gives_the_same_rows_when_a_worker_is_killed_midway(cluster, inline, tmp_path):
    demand = tmp_path / "demand.csv"
    demand.write_text("origin,destination,kg_per_day\nA,C,100\nB,D,10\n")
    design = design_sweep(LINE, ["pooling=1,2,4", "modes.hubs.hubs.max=1,2,3"], [f"data.demand={demand}"])
    demand.unlink()  # no worker can read what the client read
    pids, killed = cluster.run(os.getpid), []

    def submit(job, then):
        def kill_a_busy_worker(answer):
            if not killed:
                tasks = cluster.processing()
                killed.append(pids[max(tasks, key=lambda worker: len(tasks[worker]))])
                os.kill(killed[0], signal.SIGKILL)
            then(answer)

        pool.submit(job, kill_a_busy_worker)

    with open_pool(None, cluster.scheduler.address, print) as pool:
        sweep = answered(design, replace(pool, submit=submit))
        assert len(cluster.nthreads()) == len(killed) == 1
        check_interrupt(pool, tmp_path / "begun")
    assert sweep == answered(design, inline)

    # With no worker left, Ctrl-C must not wait for one.
    os.kill((set(pids.values()) - set(killed)).pop(), signal.SIGKILL)
    wait_until(lambda: not cluster.nthreads())
    answers, warnings = SimpleQueue(), []
    with open_pool(None, cluster.scheduler.address, warnings.extend) as pool:
        pool.submit(os.getpid, answers.put)
        pool.interrupt()
        assert answers.get(timeout=90) == NOT_RUN
    assert "no workers yet" in warnings[0]


def test_a_scheduler_that_does_not_answer_is_bad_input(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("runtime.studies.execution.pools._CONNECT_SECONDS", 0.1)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # and never listens
        for address in (f"tcp://127.0.0.1:{ours.getsockname()[1]}", " "):
            with pytest.raises(InputError, match="--scheduler"), open_pool(None, address, print):
                pass


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"dask\[distributed\]"), open_pool(None, " ", print):
        pass
