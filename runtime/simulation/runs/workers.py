"""Runs replications side by side, in processes that never outlive the command."""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from typing import Any

# Takes jobs and what to call as each ends, and gives their answers in the order of the jobs.
RunAll = Callable[[Sequence[Callable[[], Any]], Callable[[], None]], list[Any]]


@contextmanager
def workers(count: int) -> Iterator[RunAll]:
    if count == 1:
        yield _run_here
        return
    context = multiprocessing.get_context("spawn")  # the progress bar's thread makes forking unsafe
    lifeline, held_end = context.Pipe(duplex=False)

    def run_all(jobs: Sequence[Callable[[], Any]], on_done: Callable[[], None]) -> list[Any]:
        with _interrupts_held_back():
            futures = [executor.submit(job) for job in jobs]
        for _ in as_completed(futures):
            on_done()
        return [future.result() for future in futures]

    # `held_end` closes first, so that leaving never waits for a replication.
    with lifeline, ProcessPoolExecutor(count, context, _serve_while_open, (lifeline,)) as executor, held_end:
        yield run_all


def _run_here(jobs: Sequence[Callable[[], Any]], on_done: Callable[[], None]) -> list[Any]:
    answers = []
    for job in jobs:
        answers.append(job())
        on_done()
    return answers


def _serve_while_open(lifeline: Connection) -> None:
    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _interrupts_held_back() -> Iterator[None]:
    """A worker inherits the mask, and so prints no traceback if Ctrl-C comes while it is starting."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
