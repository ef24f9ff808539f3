"""What passes to and from a solve, beside its result. It pickles, and importing it loads no solver."""

from dataclasses import dataclass

from dsl import Scenario
from runtime.results.result import ModeResult, Stop


@dataclass(frozen=True, eq=False)
class Job:
    scenario: Scenario
    mode: str
    leader: ModeResult | None = None  # the plan that `same_pairs_as` names
    start: ModeResult | None = None  # a plan of a similar scenario, whose hubs are tried first
    network: ModeResult | None = None  # a plan whose hubs and aprons are kept
    fleet: int | None = None  # with a network: vehicles that are kept too

    def without_plan(self, stop: Stop, seconds: float = 0.0, diagnosis: str | None = None) -> ModeResult:
        method, fixed = self.scenario.solve.method, self.network is not None
        return ModeResult("no_plan", stop, method, seconds, diagnosis=diagnosis, fixed_network=fixed)


@dataclass(frozen=True)
class FewestHubs:
    count: int | None  # with which a plan was found; None if none was, with any number
    proven: bool  # that fewer will not do, or that no number will
