"""Real solves of the town, shared by the tests of results, presentation and commands."""

import sys

import pytest
from typer.testing import CliRunner

import runtime
from dsl import load_scenario
from runtime.cli import main
from runtime.cli.app import app
from runtime.presentation.deliver import deliver_result
from tests.helpers import TOWN
from tests.runtime.presentation.samples import AIR, GROUNDED, ROAD, awkward_spec
from tests.runtime.studies.support import solved_here


@pytest.fixture(scope="session")
def town():
    return runtime.solve(load_scenario(TOWN), jobs=1)


@pytest.fixture(scope="session")
def awkward(tmp_path_factory):
    return runtime.solve(load_scenario(awkward_spec(tmp_path_factory.mktemp("spec"))), jobs=1)


@pytest.fixture(scope="session")
def awkward_folder(awkward, tmp_path_factory):
    """What `--out` writes. Tests only read it."""
    folder = tmp_path_factory.mktemp("awkward")
    deliver_result(awkward, folder, as_json=False)
    return folder


@pytest.fixture(scope="session")
def study_pages(awkward_folder, tmp_path_factory):
    """The pages that the commands write for a simulated run, a sweep and a sensitivity study."""
    folder = tmp_path_factory.mktemp("studies")
    spec = awkward_spec(folder)
    keys = ["--key", "vehicles.drone.range", "--key", "market_share", "--steps=-90%"]
    commands = {
        "run": ["simulate", awkward_folder, "--replications", 2, "--days", 2],
        "sweep": ["sweep", spec, "--vary", "pooling=12,6", "--mode", ROAD, "--mode", GROUNDED],
        "sensitivity": ["sensitivity", spec, "--mode", AIR, *keys],
    }
    for kind, command in commands.items():
        arguments = [*map(str, command), "--jobs", "1", "--out", str(folder / kind)]
        CliRunner().invoke(app, arguments, catch_exceptions=False)
    return {kind: folder / kind / "report.html" for kind in commands}


@pytest.fixture
def command(monkeypatch, capsys):
    """Runs `plan` in this process, and gives its exit code, standard output and standard error."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["plan", *map(str, arguments)])
        with solved_here(), pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code or 0, *capsys.readouterr()

    return run
