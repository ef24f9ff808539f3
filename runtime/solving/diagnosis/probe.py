"""Asks whether a changed scenario has any plan."""

import math
import time
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from compiler.network import Network
from compiler.schedules.auto import auto_schedule
from compiler.schedules.schedule import Step
from dsl.scenario import Flags, Mode, RefinementOptions
from runtime.solving.backends.task import Task
from runtime.solving.job import Job
from runtime.solving.loop import run_schedule
from runtime.solving.networks import network_of
from runtime.solving.search import Search, Stopped

if TYPE_CHECKING:
    from compiler.formulations.coverage import CoverageModel

_CONSTRUCT = Step("construct", "any plan answers a probe, so try for one before any bound")


@dataclass(frozen=True)
class Probe:
    """It holds a mode, and the time by which questions about it must be answered. Ctrl-C raises."""

    job: Job
    deadline: float = math.inf  # on `time.monotonic`

    @property
    def mode(self) -> Mode:
        return self.job.scenario.modes[self.job.mode]

    @property
    def network(self) -> Network:
        return network_of(self.job)

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    def with_scenario(self, **changes: Any) -> "Probe":
        return replace(self, job=replace(self.job, scenario=replace(self.job.scenario, **changes)))

    def with_mode(self, mode: Mode | None = None, **changes: Any) -> "Probe":
        changed = replace(mode or self.mode, **changes)
        return self.with_scenario(modes={**self.job.scenario.modes, self.job.mode: changed})

    def with_hubs(self, **changes: Any) -> "Probe":
        return self.with_mode(hubs=replace(self.mode.hubs, **changes))

    def within(self, seconds: float) -> "Probe":
        """Gives the same probe, with at most so many seconds."""
        return replace(self, deadline=min(self.deadline, time.monotonic() + seconds))

    def has_plan(self, hubs: Flags | None = None) -> bool | None:
        """It is True on an audited plan, False on a proof that there is none, and None if time ran out."""
        if self.seconds_left <= 0:
            return None
        search = self._search(self.network if hubs is None else self.network.with_hubs(hubs))
        if run_schedule(search) == "interrupted":
            raise KeyboardInterrupt
        return True if search.best is not None else False if search.is_proven else None

    def cover(self, coverage: "CoverageModel", gap: float = 0.0) -> tuple[float, Flags | None]:
        """Gives a bound on the coverage model's objective, and the best hubs that were found for it."""
        search = self._search(self.network)
        try:
            answer, values = search.solve(coverage.model, Task(gap=gap))
        except Stopped:
            return -math.inf, None
        if search.interrupted:
            raise KeyboardInterrupt
        return answer.bound, None if values is None else values[coverage.is_open] > 0.5

    def _search(self, network: Network) -> Search:
        seconds = None if math.isinf(self.deadline) else self.seconds_left
        options = replace(
            self.job.scenario.solve,
            gap=0.1,
            time_limit=seconds,
            solver_options={},
            refinement=RefinementOptions(),
        )
        schedule = auto_schedule(network, options)
        if all(step.name != _CONSTRUCT.name for step in schedule.opening):
            schedule = replace(schedule, opening=(_CONSTRUCT, *schedule.opening))
        return Search(network, schedule, options, listener=_stop_at_a_plan)


def _stop_at_a_plan(search: Search) -> None:
    if search.best is not None:
        raise Stopped("finished")
