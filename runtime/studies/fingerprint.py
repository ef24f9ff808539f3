"""Names a solve by what its answer depends on, so that equal problems are solved once."""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import MISSING, fields, is_dataclass, replace
from typing import Any

import numpy as np

from dsl import Scenario
from dsl.formula import Formula
from dsl.scenario import Fallback, Mode, Places, Vehicle
from runtime.results.result import ModeResult, SituationResult

# Fields are left out by name, so that a field added later counts until someone shows that it need not.
_LEFT_OUT: dict[type, set[str]] = {
    Scenario: {
        "name",
        "description",
        "currency",
        "synthetic",
        "warnings",
        "modes",
        "sites",
        "before_selection",
        "backdrop",
    },
    Mode: {"label", "description"},
    Fallback: {"label"},
    Places: {"names"},
    Vehicle: {"name"},
}
# How many fields each record had in the first release. A later field counts only when it is not at its
# default, so that the folders of earlier releases still resume.
_FIRST_FIELDS = {
    "Access": 2,
    "CostTerm": 3,
    "HubRules": 4,
    "Mode": 12,
    "Queue": 5,
    "RefinementOptions": 6,
    "Scenario": 13,
    "SolveOptions": 7,
    "TableLeg": 2,
    "Vehicle": 8,
}


def mode_fingerprint(scenario: Scenario, name: str) -> str:
    """Digests a mode's data, vehicles, rules and solve options, but not the plan that it follows."""
    return _fingerprint(scenario, scenario.modes[name])


def hub_count_fingerprint(scenario: Scenario, name: str) -> str:
    """Digests what the fewest hubs depend on, which is neither prices nor the limit on hubs."""
    mode = scenario.modes[name]
    return _fingerprint(scenario, replace(mode, costs={}, hubs=replace(mode.hubs, max=None)), "fewest hubs")


def following(fingerprint: str, leader: ModeResult) -> str:
    """Adds what `same_pairs_as` takes from the other mode's plan: the kg on each pair, in each situation."""
    parts: Sequence[ModeResult | SituationResult] = leader.situations or [leader]
    carried = (
        sorted((route.origin, route.destination, float(route.kg_per_day)) for route in part.routes)
        for part in parts
    )
    return _digest([fingerprint, leader.has_plan, *carried])


def _fingerprint(scenario: Scenario, mode: Mode, question: str = "plan") -> str:
    columns = {name: scenario.sites.columns[name] for name in _columns_named(_plain(mode))}
    sites = None if mode.door_to_door else replace(scenario.sites, columns=columns)
    # A plan lists the situations in their order. A vehicle's name counts only through those that ground it.
    situations = [
        (one.forecast, one.period, scenario.is_grounded(mode, one))
        for one in scenario.situations
        if one.forecast or one.period
    ]
    return _digest(_plain([question, scenario, sites, mode, *situations]))


def _columns_named(plain: Any) -> Iterator[str]:
    """Yields the columns of the sites that any part of a mode reads, such as a rent."""
    if isinstance(plain, dict):
        yield from (value for name, value in plain.items() if name.endswith("column") and value)
        plain = list(plain.values())
    if isinstance(plain, list):
        for part in plain:
            yield from _columns_named(part)


def _digest(plain: Any) -> str:
    return hashlib.sha256(json.dumps(plain).encode()).hexdigest()


def _plain(value: Any) -> Any:
    if isinstance(value, Formula):
        return value.text
    if is_dataclass(value):
        return {name: _plain(getattr(value, name)) for name in _fields_that_count(value)}
    if isinstance(value, Mapping):
        return [[_plain(key), _plain(value[key])] for key in sorted(value)]
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return value


def _fields_that_count(record: Any) -> Iterator[str]:
    left_out = next((names for kind, names in _LEFT_OUT.items() if isinstance(record, kind)), set())
    for position, part in enumerate(fields(record)):
        if part.name in left_out or not part.compare:
            continue
        default = part.default if part.default_factory is MISSING else part.default_factory()
        always = default is MISSING or position < _FIRST_FIELDS.get(type(record).__name__, 0)
        if always or _plain(getattr(record, part.name)) != _plain(default):
            yield part.name
