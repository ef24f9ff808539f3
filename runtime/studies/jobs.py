"""What a study asks of a worker. `solved` holds the plans that the mode follows."""

from collections.abc import Mapping
from dataclasses import dataclass

from dsl import Scenario
from runtime.planning.api import solve
from runtime.results.result import ModeResult


@dataclass(frozen=True)
class Solved:
    mode: ModeResult
    versions: Mapping[str, str]  # the worker's, which may be another machine


@dataclass(frozen=True)
class HubCount:
    count: int | None
    proven: bool


def solve_mode(scenario: Scenario, name: str, solved: Mapping[str, ModeResult]) -> Solved:
    result = solve(scenario, [name], jobs=1, solved=solved)
    return Solved(result.modes[name], result.versions)


def count_hubs(scenario: Scenario, name: str, solved: Mapping[str, ModeResult]) -> HubCount:
    from runtime.studies.fewest_hubs import fewest_hubs  # loads the solvers, which the client has no use for

    fewest = fewest_hubs(scenario, name, solved=solved)
    return HubCount(fewest.count, fewest.proven)
