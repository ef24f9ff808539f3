"""Files that version 0.1.0 saved open whole, and can be shown, drawn and saved again."""

import json
import shutil

import pytest
from jsonschema import Draft202012Validator

from runtime import load_result, save_result
from runtime.presentation.deliver import deliver_result
from runtime.simulation.records import SIMULATION_FILE
from runtime.studies.records import SENSITIVITY_FILE, SWEEP_FILE
from tests.released.support import DRONES, GROUNDED, SAVED, assert_holds, plan, read_csv, read_json

RESULTS = ["run", "evaluate", "sweep/pooling=12"]


@pytest.mark.parametrize("folder", RESULTS)
def test_a_result_is_saved_again_with_every_value(folder, tmp_path):
    old = read_json(SAVED / folder / "result.json")
    assert_holds(read_json(save_result(load_result(SAVED / folder), tmp_path)), old)
    assert_holds(json.loads(plan("show", SAVED / folder, "--json").stdout), old)


def test_the_results_follow_todays_schema():
    validator = Draft202012Validator(json.loads(plan("schema", "--result").stdout))
    for folder in RESULTS:
        validator.validate(read_json(SAVED / folder / "result.json"))


def test_a_result_shows_its_costs_its_diagnosis_and_its_regret():
    run, evaluation = (" ".join(plan("show", SAVED / name).stdout.split()) for name in ("run", "evaluate"))
    assert "1,698" in run and "2,068" in run
    assert load_result(SAVED / "run").modes[GROUNDED].diagnosis in run
    assert "regret" in evaluation.lower()
    assert load_result(SAVED / "evaluate").modes[DRONES].regret.fresh_status == "optimal"


def test_a_results_tables_keep_their_columns_and_cells(tmp_path):
    deliver_result(load_result(SAVED / "run"), tmp_path, as_json=True)
    for name in ("comparison.csv", "hubs.csv", "routes.csv", "flows.csv"):
        assert_holds(read_csv(tmp_path / name), read_csv(SAVED / "run" / name), name)


def test_a_simulation_opens_whole_and_still_belongs_to_its_result():
    simulation = SIMULATION_FILE.load(SAVED / "run")
    assert_holds(SIMULATION_FILE.to_dict(simulation), read_json(SAVED / "run" / "simulation.json"))
    assert simulation.belongs_to(load_result(SAVED / "run"))


@pytest.mark.parametrize(("folder", "file"), [("sweep", SWEEP_FILE), ("sensitivity", SENSITIVITY_FILE)])
def test_a_study_opens_whole(folder, file):
    assert_holds(file.to_dict(file.load(SAVED / folder)), read_json(SAVED / folder / file.name))


@pytest.mark.parametrize(
    ("folder", "words"),
    [
        ("run", "The smallest fleet that reaches the planned share of 45.00% is 4"),
        ("evaluate", "regret"),
        ("sweep", "Assumptions"),
        ("sensitivity", "vehicles.drone.range"),
    ],
)
def test_each_folder_is_drawn_with_nothing_left_out(folder, words, tmp_path):
    copy = shutil.copytree(SAVED / folder, tmp_path / folder)
    assert "warning" not in plan("report", copy).stderr
    assert words in (copy / "report.html").read_text(encoding="utf-8")
