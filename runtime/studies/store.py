"""A study's folder: a sub-folder for each point, from which a later call takes what is still good."""

import hashlib
import json
import re
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path

from dsl import InputError, Scenario
from dsl.stored import scenario_to_dict
from runtime.files import prepare_folder, write_atomically
from runtime.results.result import ModeResult, Result
from runtime.results.storage import load_result, save_result
from runtime.studies.jobs import HubCount

_INDEX = "fingerprints.json"
_RESULT = "result.json"
_LONGEST_NAME = 60


def folder_name(label: str) -> str:
    """A name that any file system takes, and that no other label shares, even where case is ignored."""
    name = re.sub(r"[^A-Za-z0-9_=.,+%-]+", "_", label).strip("._")
    if name == label.lower() == label and len(name) <= _LONGEST_NAME:
        return name
    return f"{name[-_LONGEST_NAME:].lstrip('.-')}_{_digest(label.encode(errors='replace'))[:8]}"


class Store:
    """Beside each `result.json` lie the fingerprints of the problems that its modes answer."""

    def __init__(self, folder: Path) -> None:
        prepare_folder(folder)
        self.folder = folder
        self.answers: dict[str, ModeResult | HubCount] = {}
        self.versions: dict[str, str] = {}
        self._held: dict[str, tuple[str, dict[str, str], set[str]]] = {}
        for index in sorted(folder.glob(f"*/{_INDEX}")):
            try:
                self._read(index.parent)
            except (InputError, OSError, ValueError, KeyError, TypeError, AttributeError):
                continue  # a damaged point is solved again

    def _read(self, point: Path) -> None:
        index = json.loads((point / _INDEX).read_bytes())
        if index["result"] != _digest((point / _RESULT).read_bytes()):
            return  # edited, or overwritten by another command
        result = load_result(point)
        plans = {key: result.modes[name] for name, key in index["modes"].items()}
        counts = {key: HubCount(**count) for key, count in index["fewest_hubs"].items()}
        self.answers |= plans | counts
        self.versions |= result.versions
        self._held[point.name] = index["scenario"], index["modes"], set(counts)

    def save(
        self, name: str, result: Result, keys: Mapping[str, str], counts: Mapping[str, HubCount]
    ) -> None:
        """`keys` has the fingerprints of the modes that need no second solve. Unchanged files are left be."""
        scenario = _scenario_digest(result.scenario)
        if self._held.get(name) == (scenario, keys, set(counts)) and len(keys) == len(result.modes):
            return
        point = self.folder / name
        prepare_folder(point)
        save_result(result, point)
        index = {
            "result": _digest((point / _RESULT).read_bytes()),
            "scenario": scenario,
            "modes": keys,
            "fewest_hubs": {key: asdict(count) for key, count in counts.items()},
        }
        write_atomically(point / _INDEX, json.dumps(index, indent=1))


def _scenario_digest(scenario: Scenario) -> str:
    """Labels change no plan, but the saved result must carry the new ones."""
    return _digest(json.dumps(scenario_to_dict(scenario)).encode())


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
