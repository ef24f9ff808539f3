"""`plan init --example`."""

import pytest
from typer.testing import CliRunner

from dsl import InputError, load_scenario
from dsl.stored import scenario_to_dict
from runtime.cli.app import app
from tests.helpers import ROOT

SHIPPED = sorted((ROOT / "specs").glob("*.yaml"))


def plan(*arguments):
    return CliRunner().invoke(app, [*map(str, arguments)], catch_exceptions=False)


@pytest.mark.parametrize("spec", SHIPPED, ids=lambda spec: spec.stem)
def test_a_copied_example_is_the_shipped_scenario(spec, tmp_path):
    assert plan("init", tmp_path, "--example", spec.stem).exit_code == 0
    assert (tmp_path / "scenario.yaml").read_bytes() == spec.read_bytes()
    copied, shipped = (load_scenario(path, ["data.busiest_pairs=20"]) for path in (tmp_path, spec))
    assert scenario_to_dict(copied) == scenario_to_dict(shipped)


def test_a_wrong_name_lists_the_examples_and_writes_nothing(tmp_path):
    with pytest.raises(InputError, match='Did you mean "small"') as raised:
        plan("init", tmp_path / "new", "--example", "smal")
    assert all(spec.stem in str(raised.value) for spec in SHIPPED) and not any(tmp_path.iterdir())


def test_a_users_file_is_replaced_only_by_force(tmp_path):
    (tmp_path / "shenzhen").mkdir()
    (mine := tmp_path / "shenzhen/demand.csv").write_text("mine")
    with pytest.raises(InputError, match="already holds shenzhen/demand.csv"):
        plan("init", tmp_path, "--example", "small")
    assert mine.read_text() == "mine" and list(tmp_path.rglob("*.*")) == [mine]
    plan("init", tmp_path, "--example", "small", "--force")
    assert "Shenzhen, small" in plan("validate", tmp_path).stdout
