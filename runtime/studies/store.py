"""A study's folder: a sub-folder for each point, from which a later call takes what is still good."""

import hashlib
import json
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from dsl import InputError
from dsl.stored import scenario_to_dict
from runtime.files import prepare_folder, write_atomically
from runtime.results.codec import decode, encode, json_text
from runtime.results.result import ModeResult, Result
from runtime.results.storage import RESULT_FILE, load_result, save_result
from runtime.solving.job import FewestHubs

_INDEX = "fingerprints.json"
_LONGEST_NAME = 60


def folder_name(label: str) -> str:
    """Gives a name that any file system takes, and that no other label shares, even where case is ignored."""
    name = re.sub(r"[^A-Za-z0-9_=.,+%-]+", "_", label).strip("._")
    if name == label.lower() == label and len(name) <= _LONGEST_NAME:
        return name
    return f"{name[-_LONGEST_NAME:].lstrip('.-')}_{_digest(label.encode(errors='replace'))[:8]}"


@dataclass(frozen=True)
class _Index:
    """What lies beside a point's `result.json`."""

    result: str  # that file's digest
    scenario: str  # a digest too: labels change no plan, but the saved result must carry the new ones
    modes: Mapping[str, str]  # the fingerprint of each mode that needs no second solve
    fewest_hubs: Mapping[str, FewestHubs]  # by fingerprint


class Store:
    def __init__(self, folder: Path) -> None:
        prepare_folder(folder)
        self.folder = folder
        self.answers: dict[str, ModeResult | FewestHubs] = {}  # by fingerprint
        self.versions: dict[str, str] = {}
        self._held: dict[Path, _Index] = {}
        for file in sorted(folder.glob(f"*/{_INDEX}")):
            with suppress(InputError, OSError, ValueError, KeyError):  # a damaged point is solved again
                self._read(file.parent)

    def _read(self, point: Path) -> None:
        index = decode(_Index, json.loads((point / _INDEX).read_bytes()))
        if index.result != _digest(RESULT_FILE.find(point).read_bytes()):
            return  # edited, or overwritten by another command
        result = load_result(point)
        self.answers |= {key: result.modes[name] for name, key in index.modes.items()}
        self.answers |= index.fewest_hubs
        self.versions |= result.versions
        self._held[point] = index

    def save(
        self, name: str, result: Result, keys: Mapping[str, str], counts: Mapping[str, FewestHubs]
    ) -> None:
        """`keys` has the fingerprints of the modes that need no second solve. Unchanged files are left be."""
        point, scenario = self.folder / name, _digest(json.dumps(scenario_to_dict(result.scenario)).encode())
        held = self._held.get(point)
        if held and held == _Index(held.result, scenario, keys, counts) and len(keys) == len(result.modes):
            return
        prepare_folder(point)
        index = _Index(_digest(save_result(result, point).read_bytes()), scenario, keys, counts)
        write_atomically(point / _INDEX, json_text(encode(index)))


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
