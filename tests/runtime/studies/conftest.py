import sys

import pytest

from runtime import solve
from runtime.cli import main
from tests.runtime.studies.support import solved_here


@pytest.fixture
def asked(monkeypatch):
    """The mode of each plan that a study has solved in this process."""
    modes = []

    def noting(scenario, names, **options):
        modes.extend(names)
        return solve(scenario, names, **options)

    monkeypatch.setattr("runtime.studies.jobs.solve", noting)
    return modes


@pytest.fixture
def command(monkeypatch, capsys):
    """Runs `plan` in this process, and gives its exit code, standard output and standard error."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["plan", *map(str, arguments)])
        with solved_here(), pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code or 0, *capsys.readouterr()

    return run
