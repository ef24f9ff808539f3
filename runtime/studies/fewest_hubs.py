"""The fewest hubs with which a mode has a plan."""

import math
import time
from collections.abc import Mapping

from dsl import Scenario
from runtime.planning.api import solve
from runtime.results.result import ModeResult
from runtime.solving.diagnosis.probe import Probe
from runtime.solving.diagnosis.thresholds import FewestHubs, find_fewest_hubs
from runtime.solving.job import Job


def fewest_hubs(scenario: Scenario, mode: str, solved: Mapping[str, ModeResult] | None = None) -> FewestHubs:
    """Ignores the mode's own `hubs.max`. `solved` may hold the plan that its `same_pairs_as` names."""
    leader = None
    if (followed := scenario.modes[mode].same_pairs_as) is not None:
        leader = solve(scenario, [followed], jobs=1, solved=solved).modes[followed]
        if not leader.has_plan:
            return FewestHubs(None, proven=False)
    limit = scenario.solve.time_limit
    return find_fewest_hubs(
        Probe(Job(scenario, mode, leader), math.inf if limit is None else time.monotonic() + limit)
    )
