"""Where a study's solves run: in local processes, or on a Dask cluster."""

from __future__ import annotations

import pickle
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any
from uuid import uuid4

from dsl import InputError
from runtime.execution.cores import usable_cores
from runtime.studies.execution.process import NOT_RUN, Failure, interrupt, release, run_isolated

_CONNECT_SECONDS = 10
_CLUSTER_QUEUE = 1000  # jobs handed to a scheduler at once: each carries its own copy of the data
_SCHEDULER_LOST = Failure("crashed", "The scheduler was lost, or cancelled the solve. Call again to resume.")


@dataclass(frozen=True)
class Pool:
    """`submit(job, then)` starts a job, and calls `then`, from any thread, with its answer or `Failure`."""

    capacity: int
    submit: Callable[[Callable[[], Any], Callable[[Any], None]], None]
    interrupt: Callable[[], None]


@contextmanager
def open_pool(
    jobs: int | None, scheduler: str | None, warn: Callable[[Iterable[str]], None]
) -> Iterator[Pool]:
    with _local(jobs) if scheduler is None else _cluster(jobs, scheduler, warn) as pool:
        yield pool


@contextmanager
def _local(jobs: int | None) -> Iterator[Pool]:
    study = uuid4().hex
    capacity = jobs or usable_cores()

    def submit(job: Callable[[], Any], then: Callable[[Any], None]) -> None:
        future = threads.submit(run_isolated, study, pickle.dumps(job))
        future.add_done_callback(lambda done: then(_answer(done)))

    with ThreadPoolExecutor(capacity) as threads:
        try:
            yield Pool(capacity, submit, lambda: interrupt(study))
        finally:
            release(study)


@contextmanager
def _cluster(jobs: int | None, address: str, warn: Callable[[Iterable[str]], None]) -> Iterator[Pool]:
    study = uuid4().hex
    running: set[Any] = set()  # Dask drops a task whose future nobody holds
    stopping = threading.Event()

    def submit(job: Callable[[], Any], then: Callable[[Any], None]) -> None:
        def finish(future: Any) -> None:
            cancelled = NOT_RUN if stopping.is_set() else _SCHEDULER_LOST
            then(cancelled if future.cancelled() else _answer(future))
            running.discard(future)

        try:
            future = client.submit(run_isolated, study, pickle.dumps(job), key=f"solve-{uuid4().hex}")
        except Exception as error:  # noqa: BLE001 - Dask has no one error for a scheduler that has gone
            then(Failure.of(error) if client.status == "running" else _SCHEDULER_LOST)
        else:
            running.add(future)
            future.add_done_callback(finish)

    def tell_workers(action: Callable[[str], None]) -> None:
        with suppress(OSError, RuntimeError):  # a cluster that has gone has nothing left to stop
            if client.status == "running" and not client.run(action, study, on_error="return"):
                stopping.set()
                client.cancel(list(running))  # without a worker, no answer would ever come

    with _connect(address) as client:
        if not client.nthreads():
            warn([f"The scheduler at {address} has no workers yet. Waiting for `dask worker {address}`."])
        try:
            yield Pool(jobs or _CLUSTER_QUEUE, submit, lambda: tell_workers(interrupt))
        finally:
            tell_workers(release)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask, which is an extra: pip install 'dask[distributed]'."
        ) from None
    remedy = "Give the address that `dask scheduler` printed, or leave --scheduler out to solve here."
    if not address.strip():  # Dask would start a cluster of its own
        raise InputError(f"--scheduler: the address is empty. {remedy}")
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f'--scheduler: cannot connect to "{address}" ({error}). {remedy}') from None


def _answer(future: Any) -> Any:
    try:
        return future.result()
    except (Exception, CancelledError) as error:  # noqa: BLE001 - a lost worker or scheduler is a row
        return Failure.of(error)
