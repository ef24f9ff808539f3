"""Runs `plan` as a user would, and measures the whole command with its worker processes."""

import math
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

CHECKOUT = Path(__file__).resolve().parents[2]
_SAMPLE_SECONDS = 0.05
_GRACE_SECONDS = 15.0  # for a stopped command to report its best plan


@dataclass(frozen=True)
class Measurement:
    exit_code: int
    output: str
    errors: str
    seconds: float
    peak_mb: float  # the most resident memory that its processes held together
    was_stopped: bool


def measure(arguments: Sequence[str], stop_after: float = math.inf, checkout: Path = CHECKOUT) -> Measurement:
    """After `stop_after` seconds the command gets a Ctrl-C, so until then it runs as if it had no limit."""
    # With -P the code comes from the checkout, whatever the current folder holds.
    path = os.pathsep.join(filter(None, [str(checkout), os.environ.get("PYTHONPATH")]))
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        began = time.perf_counter()
        process = psutil.Popen(
            [sys.executable, "-P", "-m", "runtime.cli", *arguments],
            env=os.environ | {"PYTHONPATH": path},
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=errors,
            start_new_session=True,
        )
        peak, was_stopped = 0, False
        try:
            while process.poll() is None and time.perf_counter() - began < stop_after + _GRACE_SECONDS:
                peak = max(peak, _resident_bytes(process))
                if not was_stopped and time.perf_counter() - began >= stop_after:
                    was_stopped = True
                    process.send_signal(signal.SIGINT)
                time.sleep(_SAMPLE_SECONDS)
            seconds = stop_after if was_stopped else time.perf_counter() - began
        finally:
            for member in _family(process):
                with suppress(psutil.NoSuchProcess):
                    member.kill()
        exit_code = process.wait()
        output.seek(0)
        errors.seek(0)
        texts = (file.read().decode("utf-8", "replace") for file in (output, errors))
        return Measurement(exit_code, next(texts), next(texts), seconds, peak / 1e6, was_stopped)


def _family(process: psutil.Process) -> list[psutil.Process]:
    try:
        return [*process.children(recursive=True), process]
    except psutil.NoSuchProcess:
        return []


def _resident_bytes(process: psutil.Process) -> int:
    total = 0
    for member in _family(process):
        with suppress(psutil.NoSuchProcess):
            total += member.memory_info().rss
    return total
