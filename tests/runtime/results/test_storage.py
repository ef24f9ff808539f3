import copy
import json
import math
import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from jsonschema import Draft202012Validator

from dsl import InputError
from runtime import load_result, save_result
from runtime.presentation.report.page import render
from runtime.presentation.report.pages.run import run_page
from runtime.presentation.terminal.answers import print_in_full, print_result
from runtime.results.result import METRICS, Iteration, Regret
from runtime.results.storage import RESULT_FILE, result_schema
from tests.runtime.presentation.samples import AIR, DRONES

# Written by `plan run` of version 0.1.0. Never write it again: it stands for users' saved files.
FORMAT_1 = Path(__file__).with_name("format-1.json")
REGRET = Regret("optimal", 1600.0, 1590.0, 98.0, 0.06, 90.0, 108.0, False)


def changed(result, **fields):
    return replace(result, modes={**result.modes, DRONES: replace(result.modes[DRONES], **fields)})


def places(value, path=()):
    """The path of every value in a document."""
    items = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    for key, item in items:
        yield (*path, key)
        yield from places(item, (*path, key))


def at(document, path):
    return at(document[path[0]], path[1:]) if path else document


def test_a_saved_result_opens_exactly_as_it_was(town, awkward, tmp_path):
    for result in (town, awkward, changed(town, fixed_network=True, regret=REGRET)):
        saved = save_result(result, tmp_path).read_bytes()
        opened = load_result(tmp_path)
        assert (opened.modes, opened.versions) == (result.modes, result.versions)
        assert json.loads(save_result(opened, tmp_path).read_bytes()) == json.loads(saved)


def test_real_results_follow_the_schema(town, awkward):
    Draft202012Validator.check_schema(result_schema())
    for result in (town, awkward, changed(town, fixed_network=True, regret=REGRET)):
        Draft202012Validator(result_schema()).validate(RESULT_FILE.to_dict(result))
    assert town.modes[DRONES].metrics.keys() == {
        key for key, text in METRICS.items() if "fallback:" not in text
    }


@pytest.mark.parametrize(
    "path",
    [(), ("scenario",), ("modes", DRONES), ("modes", DRONES, "metrics"), ("modes", DRONES, "routes", 0)],
)
def test_the_schema_knows_every_field_yet_a_later_versions_fields_still_open(town, path):
    document = RESULT_FILE.to_dict(town)
    at(document, path)["added_later"] = 1
    assert not Draft202012Validator(result_schema()).is_valid(document)
    if path != ("scenario",):
        assert RESULT_FILE.from_dict(document).modes[DRONES].routes == town.modes[DRONES].routes


def test_the_stored_analysis_is_worked_out_afresh(town):
    document = RESULT_FILE.to_dict(town)
    document["modes"][DRONES]["analysis"] = {"sites": "another version's"}
    assert RESULT_FILE.to_dict(RESULT_FILE.from_dict(document)) == RESULT_FILE.to_dict(town)


def test_a_format_1_file_opens_whole():
    stored, again = json.loads(FORMAT_1.read_bytes()), RESULT_FILE.to_dict(load_result(FORMAT_1))
    for path in places(stored):
        if not isinstance(value := at(stored, path), dict | list):
            assert at(again, path) == (pytest.approx(value) if isinstance(value, float) else value), path
    assert [mode["status"] for mode in again["modes"].values()] == ["optimal", "optimal", "infeasible"]


def test_the_file_is_strict_json_whatever_the_solver_gave(town, tmp_path):
    odd = changed(
        town,
        fleet=np.int64(7),
        gap=math.inf,
        iterations=(Iteration("x", math.nan, -math.inf, np.float32(1)),),
    )
    text = save_result(odd, tmp_path).read_text(encoding="utf-8")
    mode = json.loads(text, parse_constant=pytest.fail)["modes"][DRONES]
    assert (mode["fleet"], mode["gap"]) == (7, None)
    assert mode["iterations"] == [
        {
            "step": "x",
            "cost": None,
            "lower_bound": None,
            "seconds": 1,
            "breakpoints_added": 0,
            "gap_scale": None,
        }
    ]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_that_windows_saved_opens(tmp_path, encoding):
    (tmp_path / "r.json").write_text(FORMAT_1.read_text(encoding="utf-8"), encoding=encoding, newline="\r\n")
    assert load_result(tmp_path / "r.json").modes == load_result(FORMAT_1).modes


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: "", "is not valid JSON"),
        (lambda text: text[:900], "cut short"),
        (lambda text: "[" * 100_000, "is not valid JSON"),
        (lambda text: "[1]", "is not a vertiplan result"),
        (lambda text: '{"type": "FeatureCollection"}', "is not a vertiplan result"),
        (lambda text: '{"format": 1, "points": []}', 'is not a vertiplan result: it has no "scenario"'),
        (lambda text: '{"format": 2}', "has format 2, and this vertiplan reads 1. Upgrade"),
        (lambda text: text.replace('"seconds": ', '"seconds": NaN, "x": ', 1), "seconds: nan .* finite"),
        (lambda text: text.replace('"seconds": ', '"seconds": 1e999, "x": ', 1), "seconds: inf .* finite"),
        (lambda text: text.replace('"fleet": 7', '"fleet": 7' + "0" * 400, 1), "fleet: inf"),
        (lambda text: text.replace('"routes"', '"roots"', 1), f"{AIR}.routes: it is missing"),
        (lambda text: text.replace('"to": ', '"too": ', 1), f"{AIR}.routes.0.to: it is missing"),
        (
            lambda text: text.replace('"hubs": 3', '"hubs": "3"', 1),
            "metrics.hubs: '3' should be a valid number",
        ),
        (lambda text: text.replace('"kg_per_day": ', '"kg_per_day": -', 1), "kg_per_day: -.* greater than"),
        (lambda text: text.replace('"optimal"', '"great"', 1), "status: 'great' should be 'optimal', "),
        (lambda text: text.replace('"optimal"', '"no_plan"', 1), "contradicts its status"),
        (lambda text: text.replace('"from": "P', '"from": "Q', 1), '"Q[0-9]" is not a place'),
        (lambda text: text.replace('"too short": {', '"other": {', 1), '"other" is not a mode'),
        (lambda text: text.replace('"speed"', '"sped"', 1), "is damaged at scenario"),
    ],
)
def test_a_spoilt_file_is_refused_by_name_and_cause(tmp_path, spoil, message):
    (tmp_path / "result.json").write_text(spoil(FORMAT_1.read_text(encoding="utf-8")), encoding="utf-8")
    with pytest.raises(InputError, match=f"result.json: .*{message}"):
        load_result(tmp_path)


def test_a_missing_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="result.json: cannot be read .*plan run SPEC --out"):
        load_result(tmp_path)


def test_any_damage_is_either_refused_or_harmless(capsys):
    chance, text = random.Random(1), FORMAT_1.read_bytes()
    paths = [path for path in places(json.loads(text)) if "analysis" not in path]
    refused = 0
    for path in chance.sample(paths, 40):
        document = json.loads(text)
        at(document, path[:-1])[path[-1]] = chance.choice([None, "x", -1, 0, 1e30, math.nan, [], {}, True])
        try:
            result = RESULT_FILE.from_dict(document)
        except InputError:
            refused += 1
            continue
        print_result(result)
        print_in_full(result)
        assert "</html>" in render(run_page(result))
    assert 10 < refused < 40


def test_a_number_that_is_not_finite_is_refused_wherever_it_stands():
    document = json.loads(FORMAT_1.read_bytes())
    numbers = [path for path in places(document) if type(at(document, path)) in (int, float)]
    one_of_each = {tuple(key for key in path if isinstance(key, str))[-2:]: path for path in numbers}
    for path in (path for path in one_of_each.values() if "analysis" not in path):
        for number in (math.nan, math.inf):
            spoilt = copy.deepcopy(document)
            at(spoilt, path[:-1])[path[-1]] = number
            with pytest.raises(InputError):
                RESULT_FILE.from_dict(spoilt)
