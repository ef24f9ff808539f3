import json

import pytest
from typer.testing import CliRunner

from runtime.cli.app import app
from tests.helpers import TOWN
from tests.runtime.presentation.samples import DOORS


@pytest.mark.parametrize("as_json", [False, True])
def test_trace_prints_a_line_for_each_step_and_leaves_json_alone(as_json, tmp_path):
    arguments = ["run", str(TOWN), "--mode", DOORS, "--jobs", "1", "--trace", "--out", str(tmp_path)]
    outcome = CliRunner().invoke(app, arguments + ["--json"] * as_json, catch_exceptions=False)
    saved = json.loads((tmp_path / "result.json").read_bytes())
    steps = saved["modes"][DOORS]["iterations"]

    trace = (outcome.stderr if as_json else outcome.stdout).partition(f"Steps for {DOORS}\n")[2]
    rows = trace.partition("─\n")[2].partition("\n\n")[0].splitlines()
    assert steps and [row.rsplit(maxsplit=5)[0] for row in rows] == [step["step"] for step in steps]
    assert not as_json or json.loads(outcome.stdout) == saved
