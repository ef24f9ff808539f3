"""What the tests of version 0.1.0's promises share."""

import csv
import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from runtime.cli.app import app

# Written by version 0.1.0 from the synthetic town. Never write them again: they stand for users' files.
SAVED = Path(__file__).with_name("saved")
SPEC = SAVED / "scenario.yaml"
DRONES, DOORS, GROUNDED = "H&S-D&C", "D2D-C", "too short"


def plan(*arguments, exit_code=0):
    outcome = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert outcome.exit_code == exit_code, outcome.output
    return outcome


def read_json(path):
    return json.loads(path.read_bytes())


def read_csv(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def assert_holds(new, old, place="$"):
    """Every value of the old document is in the new one, in the same place. Fields may have been added."""
    if isinstance(old, dict):
        assert old.keys() <= new.keys(), place
        for key in old:
            assert_holds(new[key], old[key], f"{place}.{key}")
    elif isinstance(old, list):
        assert len(new) == len(old), place
        for row, (new_item, old_item) in enumerate(zip(new, old, strict=True)):
            assert_holds(new_item, old_item, f"{place}[{row}]")
    else:
        assert new == (pytest.approx(old) if isinstance(old, float) else old), place


def field_paths(document, place="$"):
    """The path of every field, with all rows of a list under one path."""
    if isinstance(document, list):
        return {path for row in document for path in field_paths(row, f"{place}[]")}
    if isinstance(document, dict):
        return {place}.union(*(field_paths(value, f"{place}.{key}") for key, value in document.items()))
    return {place}
