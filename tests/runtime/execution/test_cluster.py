import os
import signal
import socket
import subprocess
import sys
import threading
from functools import partial

import pytest

from dsl import InputError
from runtime.execution.cluster import Cluster
from runtime.execution.errors import WorkerLost
from runtime.execution.pool import Pool
from runtime.studies.engine import solve_cases
from runtime.studies.sweep import design_sweep
from tests.runtime.execution.calls import ask, linger, mark, wait_until
from tests.runtime.studies.support import LINE, answered


@pytest.fixture
def dask(tmp_path):
    """A scheduler on loopback, its client, and a way to start a worker in an empty folder of its own."""
    distributed = pytest.importorskip("distributed")
    workers = []
    local = {"host": "127.0.0.1", "dashboard_address": None, "protocol": "tcp", "processes": False}
    with (
        distributed.LocalCluster(
            n_workers=0, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}, **local
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):

        def add_worker(*first_on_path):
            folder = tmp_path / f"worker{len(workers)}"
            folder.mkdir()
            command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
            command += ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            command += ["--nthreads", "1", "--no-nanny"]
            path = os.pathsep.join([*map(str, first_on_path), *sys.path])  # with the tests' own calls
            environment = os.environ | {"PYTHONPATH": path, "TMPDIR": str(folder)}
            workers.append(subprocess.Popen(command, cwd=folder, env=environment, stderr=subprocess.DEVNULL))
            return workers[-1]

        try:
            yield client, add_worker
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_a_cluster_gives_the_same_rows_when_a_worker_is_killed_midway(dask, tmp_path):
    client, add_worker = dask
    address, demand = client.scheduler.address, tmp_path / "demand.csv"
    add_worker(), add_worker()
    demand.write_text("origin,destination,kg_per_day\nA,C,100\nB,D,10\n")
    design = design_sweep(LINE, ["pooling=1,2,4", "modes.hubs.hubs.max=1,2,3"], [f"data.demand={demand}"])
    demand.unlink()  # no worker can read what the client read
    here = answered(design)
    client.wait_for_workers(2, timeout=90)
    pids, killed = client.run(os.getpid), []

    def kill_a_busy_worker(ended, total):
        if ended and not killed:
            tasks = client.processing()
            killed.append(pids[max(tasks, key=lambda worker: len(tasks[worker]))])
            os.kill(killed[0], signal.SIGKILL)

    answers, _ = solve_cases(design.cases, None, address, None, kill_a_busy_worker, print)
    assert design.record(answers) == here
    assert len(client.nthreads()) == len(killed) == 1

    with Pool(Cluster(address, print), grace=90) as pool:
        marker = tmp_path / "begun"
        threading.Thread(target=lambda: (wait_until(marker.exists), pool.interrupt())).start()
        assert ask(pool, partial(linger, partial(mark, marker))) == "best so far"


@pytest.mark.parametrize(
    ("file", "content", "found"),
    [
        ("vertiplan-0.0.7.dist-info/METADATA", "Name: vertiplan\nVersion: 0.0.7\n", "vertiplan 0.0.7"),
        ("runtime/__init__.py", "raise ImportError", "no vertiplan, or an older one"),
    ],
)
def test_a_worker_with_another_version_is_refused_whenever_it_joins(dask, tmp_path, file, content, found):
    client, add_worker = dask
    address, warnings = client.scheduler.address, []
    (tmp_path / file).parent.mkdir()
    (tmp_path / file).write_text(content)

    with Pool(Cluster(address, warnings.extend)) as pool:
        add_worker(tmp_path)
        refusal = ask(pool, os.getpid)
    assert "no workers yet" in warnings[0]
    assert isinstance(refusal, WorkerLost) and f"has {found}" in str(refusal)
    with pytest.raises(InputError, match=f"--scheduler: the worker at .* has {found}.* same version"):
        Cluster(address, print)


def test_without_a_worker_ctrl_c_waits_for_none(dask):
    client, _ = dask
    with Pool(Cluster(client.scheduler.address, print), grace=1000) as pool:
        threading.Thread(
            target=lambda: (wait_until(lambda: client.cluster.scheduler.tasks), pool.interrupt())
        ).start()
        assert ask(pool, os.getpid).reason == "interrupted"


def test_a_scheduler_that_does_not_answer_is_bad_input(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("runtime.execution.cluster._CONNECT_SECONDS", 0.1)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # and never listens
        for address in (f"tcp://127.0.0.1:{ours.getsockname()[1]}", " "):
            with pytest.raises(InputError, match="--scheduler"):
                Cluster(address, print)


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"dask\[distributed\]"):
        Cluster(" ", print)
