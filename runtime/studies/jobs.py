"""What a study asks of a worker. `solved` holds the plans that the mode follows."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass

from dsl import Scenario
from runtime.planning.api import Plans, solve
from runtime.results.result import ModeResult
from runtime.solving.job import FewestHubs, Job


@dataclass(frozen=True)
class Solved:
    mode: ModeResult
    versions: Mapping[str, str]  # the worker's, which may be another machine


def solve_mode(scenario: Scenario, name: str, solved: Plans) -> Solved:
    result = solve(scenario, [name], jobs=1, solved=solved, mean_plan=False)
    return Solved(result.modes[name], result.versions)


def fewest_hubs(scenario: Scenario, name: str, solved: Plans | None = None) -> FewestHubs:
    """Finds the fewest hubs with which the mode has a plan, whatever its own `hubs.max`."""
    # These load the solvers, which the client has no use for.
    from runtime.solving.diagnosis.probe import Probe
    from runtime.solving.diagnosis.thresholds import find_fewest_hubs

    leader = None
    if (followed := scenario.modes[name].same_pairs_as) is not None:
        leader = solve(scenario, [followed], jobs=1, solved=solved, mean_plan=False).modes[followed]
        if not leader.has_plan:
            return FewestHubs(None, proven=False)
    deadline = time.monotonic() + (scenario.solve.time_limit or math.inf)
    return find_fewest_hubs(Probe(Job(scenario, name, leader), deadline))
