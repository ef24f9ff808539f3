"""Saves a result as `result.json`, and opens it again."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

from dsl import InputError
from dsl.stored import scenario_from_dict, scenario_to_dict
from runtime.files import write_atomically
from runtime.results.analysis.summary import analyse
from runtime.results.checks import check_layout, check_references, damaged, read_json
from runtime.results.json_text import json_text, plain
from runtime.results.result import EmptyTrips, Hub, Iteration, ModeResult, Regret, Result, Route
from runtime.results.schema import FORMAT

RESULT_FILE = "result.json"
_JSON_NAMES = {"from_hub": "from", "to_hub": "to", "potential_class": "class"}  # Python's keywords
_TABLES = {"hubs": Hub, "routes": Route, "repositioning": EmptyTrips, "iterations": Iteration}


def save_result(result: Result, folder: str | Path) -> Path:
    """Writes `result.json` in the folder, whole or not at all, and returns its path."""
    path = Path(folder) / RESULT_FILE
    write_atomically(path, json_text(result_to_dict(result)))
    return path


def load_result(source: str | Path) -> Result:
    """Opens a `result.json`, or the one in a folder. Anything else raises `InputError`."""
    path = Path(source) / RESULT_FILE if Path(source).is_dir() else Path(source)
    if not path.exists() and (held := min(Path(source).glob(f"*/{RESULT_FILE}"), default=None)):
        raise InputError(
            f"{source} has no {RESULT_FILE} of its own. Name a folder inside it, such as {held.parent}. "
            "`plan report` draws a whole sweep or sensitivity study."
        )
    return result_from_dict(read_json(path), str(path))


def result_to_dict(result: Result) -> dict[str, Any]:
    analyses = analyse(result)
    return {
        "format": FORMAT,
        "versions": dict(result.versions),
        "modes": {
            name: {**mode_to_dict(plan), "analysis": _encoded(analyses[name])}
            for name, plan in result.modes.items()
        },
        "scenario": scenario_to_dict(result.scenario),
    }


def result_from_dict(document: Any, source: str = "the result") -> Result:
    """The inverse of `result_to_dict`. `source` names the document in errors."""
    check_layout(document, source)
    try:
        scenario = scenario_from_dict(document["scenario"])
    except InputError as error:
        raise damaged(source, f"scenario: {error.problems[0]}") from error
    modes = {name: mode_from_dict(mode) for name, mode in document["modes"].items()}
    result = Result(scenario, modes, document["versions"])
    check_references(result, source)
    return result


def mode_to_dict(plan: ModeResult) -> dict[str, Any]:
    return _encoded(plan)


def mode_from_dict(mode: Mapping[str, Any]) -> ModeResult:
    tables = {key: tuple(_decoded(kind, row) for row in mode.get(key, ())) for key, kind in _TABLES.items()}
    regret = _decoded(Regret, mode["regret"]) if mode.get("regret") else None
    return _decoded(ModeResult, {**mode, **tables, "regret": regret})


def _encoded(value: Any) -> Any:
    if is_dataclass(value):
        return {_JSON_NAMES.get(name, name): _encoded(item) for name, item in vars(value).items()}
    if isinstance(value, Mapping):
        return {key: _encoded(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [_encoded(item) for item in value]
    return plain(value)


def _decoded(kind: Any, record: Mapping[str, Any]) -> Any:
    """Passes over fields that a later version added, and the analysis, which is worked out afresh."""
    names = {_JSON_NAMES.get(field.name, field.name): field.name for field in fields(kind)}
    return kind(**{name: record[key] for key, name in names.items() if key in record})
