"""Names a solve by what its answer depends on, so that equal problems are solved once."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from typing import Any

import numpy as np

from dsl import Scenario
from dsl.formula import Formula
from dsl.scenario import Mode, Places, Vehicle
from runtime.results.result import ModeResult

# Fields are left out by name, so that a field added later counts until someone shows that it need not.
_LEFT_OUT: dict[type, set[str]] = {
    Scenario: {"name", "description", "currency", "synthetic", "warnings", "modes", "sites"},
    Places: {"names"},
    Vehicle: {"name"},
}


def mode_fingerprint(scenario: Scenario, name: str) -> str:
    """Of a mode's data, vehicles, rules and solve options; the plan that it follows is apart."""
    return _fingerprint(scenario, scenario.modes[name])


def hub_count_fingerprint(scenario: Scenario, name: str) -> str:
    """The same for the fewest hubs, on which neither prices nor the limit on hubs have any bearing."""
    mode = scenario.modes[name]
    return _fingerprint(scenario, replace(mode, costs={}, hubs=replace(mode.hubs, max=None)), "fewest hubs")


def following(fingerprint: str, leader: ModeResult) -> str:
    """Adds what `same_pairs_as` takes from the other mode's plan: the kg on each pair."""
    carried = sorted((route.origin, route.destination, float(route.kg_per_day)) for route in leader.routes)
    return _digest([fingerprint, leader.has_plan, carried])


def leaders_first(scenario: Scenario, name: str) -> list[str]:
    """The modes that a mode follows through `same_pairs_as`, and then the mode itself."""
    leader = scenario.modes[name].same_pairs_as
    return [name] if leader is None else [*leaders_first(scenario, leader), name]


def _fingerprint(scenario: Scenario, mode: Mode, question: str = "plan") -> str:
    priced = {term.column: scenario.sites.columns[term.column] for term in mode.costs.values() if term.column}
    sites = None if mode.door_to_door else replace(scenario.sites, columns=priced)
    return _digest(_plain([question, scenario, sites, mode]))


def _digest(plain: Any) -> str:
    return hashlib.sha256(json.dumps(plain).encode()).hexdigest()


def _plain(value: Any) -> Any:
    if isinstance(value, Formula):
        return value.text
    if is_dataclass(value):
        left_out = next((names for kind, names in _LEFT_OUT.items() if isinstance(value, kind)), set())
        return {
            part.name: _plain(getattr(value, part.name))
            for part in fields(value)
            if part.name not in left_out
        }
    if isinstance(value, Mapping):
        return [[_plain(key), _plain(value[key])] for key in sorted(value)]
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return value
