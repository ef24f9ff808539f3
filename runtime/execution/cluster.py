"""Runs a pool's calls on a Dask cluster. Each Dask worker hands them to `Processes` of its own."""

import hashlib
from collections.abc import Callable, Iterable
from concurrent.futures import CancelledError
from contextlib import suppress
from importlib import metadata
from typing import Any
from uuid import uuid4

from dsl import InputError
from runtime.execution.errors import CutShort, WorkerLost
from runtime.execution.processes import HOME, Listener, Processes

_CONNECT_SECONDS = 10
_SCHEDULER_LOST = "The scheduler was lost, or cancelled the solve. Call again to resume."
_SAME_VERSION = "Install the same version everywhere, and restart the workers."

_processes: dict[str, Processes] = {}  # on a Dask worker, by client: a cluster may serve several


class Cluster:
    """The workers of a Dask scheduler. They send answers, but no news."""

    def __init__(self, address: str, warn: Callable[[Iterable[str]], None]) -> None:
        self._client = _connect(address)
        self._name, self._version = uuid4().hex, installed_version()
        self._futures: set[Any] = set()  # Dask drops a task whose future nobody holds
        self._abandoned = False
        versions = self._client.run(installed_version, on_error="return")
        if not versions:
            warn([f"The scheduler at {address} has no workers yet. Waiting for `dask worker {address}`."])
        if problems := [
            f"--scheduler: the worker at {worker} has {_described(found)}, and this is {self._version}. "
            + _SAME_VERSION
            for worker, found in versions.items()
            if found != self._version
        ]:
            self._client.close()
            raise InputError(*problems)

    def start(
        self, call: bytes, seconds: float | None, on_news: Listener | None, on_answer: Listener
    ) -> None:
        # A local function travels by value. One that a worker cannot import would take that worker down.
        def run(*arguments: Any) -> Any:
            from runtime.execution.cluster import _run

            return _run(*arguments)

        def finish(future: Any) -> None:
            try:
                answer = future.result()
            except (Exception, CancelledError) as error:  # noqa: BLE001 - Dask has no one error for a loss
                answer = self._explain(error, future.cancelled())
            self._futures.discard(future)
            on_answer(answer)

        try:
            arguments = (self._name, self._version, call, seconds, on_news is not None)
            future = self._client.submit(run, *arguments, key=f"solve-{uuid4().hex}")
        except Exception as error:  # noqa: BLE001 - nor for a scheduler that has gone
            on_answer(self._explain(error, self._client.status != "running"))
        else:
            self._futures.add(future)
            future.add_done_callback(finish)

    def interrupt(self) -> None:
        self._tell_workers(Processes.interrupt)

    def close(self) -> None:
        with self._client:
            self._tell_workers(Processes.close)

    def _tell_workers(self, action: Callable[[Processes], None]) -> None:
        client = self._client
        with suppress(OSError, RuntimeError):  # a cluster that has gone has nothing left to stop
            if client.status == "running" and not client.run(_tell, self._name, action, on_error="return"):
                self._abandoned = True
                client.cancel(list(self._futures))  # without a worker, no answer would ever come

    def _explain(self, error: BaseException, cancelled: bool) -> Exception:
        if self._abandoned:
            return CutShort("interrupted")
        if isinstance(error, ImportError):
            return WorkerLost(f"The worker has {_described(error)}. {_SAME_VERSION}")
        return WorkerLost(_SCHEDULER_LOST if cancelled else f"{type(error).__name__}: {error}")


def installed_version() -> str:
    """Names the release and its source, since two checkouts of one release may differ."""
    source = hashlib.sha256()
    for package in ("dsl", "compiler", "runtime"):
        for file in sorted((HOME / package).rglob("*.py"), key=lambda file: file.parts):
            source.update(file.read_bytes().replace(b"\r\n", b"\n"))
    try:
        release = metadata.version("vertiplan")
    except metadata.PackageNotFoundError:
        release = "not installed"
    return f"vertiplan {release} (source {source.hexdigest()[:8]})"


def _described(version: str | Exception) -> str:
    return version if isinstance(version, str) else "no vertiplan, or an older one"


def _run(client: str, version: str, call: bytes, seconds: float | None, sends_news: bool) -> Any:
    if (found := installed_version()) != version:  # a worker that joined after the client had checked
        return WorkerLost(f"The worker has {found}, and the client has {version}. {_SAME_VERSION}")
    return _processes.setdefault(client, Processes()).run(
        call, seconds, (lambda _: None) if sends_news else None
    )


def _tell(client: str, action: Callable[[Processes], None]) -> None:
    action(_processes.setdefault(client, Processes()))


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
