"""The global solver's optima, kept in a file so that the tests need not find them again.

A problem is looked up by a digest of all its data. One that the file lacks is solved on the spot, so a stale
file only makes the tests slower. After a change to the oracle or to a test's seeds, write it anew:

    python -m tests.oracle.update
"""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from functools import cache

import numpy as np

from dsl.formula import Formula
from dsl.scenario import SolveOptions
from tests.helpers import ROOT
from tests.oracle.exact import Optimum, solve_exactly
from tests.oracle.physics import Ground

FILE = ROOT / "tests" / "data" / "optima.json"
asked = {}  # the optima that this process has used, by digest


@cache
def stored():
    return read(FILE)


def read(file):
    rows = json.loads(file.read_text(encoding="utf-8"))
    return {
        key: Optimum(float(lower), float(upper), tuple(levels))
        for key, (lower, upper, levels) in rows.items()
    }


def store(optima, file=FILE):
    rows = (
        f'"{key}": '
        + json.dumps([f"{best.lower:.10g}", f"{best.upper:.10g}", [_rounded(one) for one in best.levels]])
        for key, best in sorted(optima.items())
    )
    file.write_text("{\n" + ",\n".join(rows) + "\n}\n", encoding="utf-8")


def _rounded(levels):
    return {site: round(level, 4) for site, level in levels.items()}


def optimum(scenario, name, *, leader=None, network=None, **node):
    """`leader` and `network` are ModeResults. `solve_exactly` says what a node may have."""
    if leader:
        node["owed"] = list(Ground(scenario, name).owed(leader).values())
    if network:
        node["kept"] = {hub.id: hub.aprons for hub in network.hubs}
    key = digest(scenario, name, **node)
    if key not in asked:
        asked[key] = stored().get(key) or solve_exactly(scenario, name, **node)
    return asked[key]


def digest(scenario, name, **node):
    problem = _plain([replace(scenario, solve=SolveOptions(), warnings=()), name, node])
    return hashlib.sha256(repr(problem).encode()).hexdigest()[:16]


def _plain(value):
    """Leaves out defaults, so that a new field changes no digest, and the digits that differ by platform."""
    if isinstance(value, Formula):
        return value.text
    if is_dataclass(value):
        pairs = ((field.name, _plain(getattr(value, field.name)), field.default) for field in fields(value))
        return {name: plain for name, plain, default in pairs if plain not in (_plain(default), [])}
    if isinstance(value, Mapping):
        return [(key, _plain(item)) for key, item in value.items()]
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return f"{value:.9g}" if isinstance(value, float) else value
