import sys
from contextlib import nullcontext

import pytest

from runtime.cli import main
from runtime.studies.execution.pools import Pool


@pytest.fixture
def asked():
    """The mode of each plan that `inline` solved."""
    return []


@pytest.fixture
def inline(asked):
    """A pool that solves in this process, which spares a test the start of a solver process."""

    def submit(job, then):
        if job.func.__name__ == "solve_mode":
            asked.append(job.args[1])
        then(job())

    return Pool(1, submit, lambda: None)


@pytest.fixture
def command(monkeypatch, capsys, inline):
    """Runs `plan` in this process, and gives its exit code, standard output and standard error."""
    monkeypatch.setattr("runtime.studies.engine.open_pool", lambda *_: nullcontext(inline))

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["plan", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code or 0, *capsys.readouterr()

    return run
