"""Asks whether a changed scenario has any plan."""

import math
import time
from dataclasses import dataclass, replace
from typing import Any

from compiler.formulations.model import Model, Values
from compiler.network import Network
from compiler.schedules.auto import auto_schedule
from dsl.scenario import Flags, Mode, RefinementOptions
from runtime.solving.backends.task import Answer, Task
from runtime.solving.job import Job
from runtime.solving.loop import run_schedule
from runtime.solving.networks import network_of
from runtime.solving.search import Search, Stopped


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

    def with_mode(self, **changes: Any) -> "Probe":
        return self._with_scenario(
            modes={**self.job.scenario.modes, self.job.mode: replace(self.mode, **changes)}
        )

    def with_hubs(self, **changes: Any) -> "Probe":
        return self.with_mode(hubs=replace(self.mode.hubs, **changes))

    def with_share(self, share: float) -> "Probe":
        return self._with_scenario(market_share=share)

    def hurried(self, part: float) -> "Probe":
        """Gives the same probe, with only a part of the time that is left."""
        now = time.monotonic()
        return replace(self, deadline=now + part * (self.deadline - now))

    def has_plan(self, hubs: Flags | None = None) -> bool | None:
        """It is True on an audited plan, False on a proof that there is none, and None if time ran out."""
        if time.monotonic() >= self.deadline:
            return None
        network = self.network
        search = self._search(network if hubs is None else network.with_hubs(hubs))
        if run_schedule(search) == "interrupted":
            raise KeyboardInterrupt
        return True if search.best is not None else False if search.is_proven else None

    def solve(self, network: Network, model: Model, task: Task) -> tuple[Answer, Values | None]:
        search = self._search(network)
        try:
            solved = search.solve(model, task)
        except Stopped:
            return Answer("limit", -math.inf), None
        if search.interrupted:
            raise KeyboardInterrupt
        return solved

    def _search(self, network: Network) -> Search:
        seconds = None if math.isinf(self.deadline) else self.deadline - time.monotonic()
        options = replace(
            self.job.scenario.solve,
            gap=0.1,
            time_limit=seconds,
            solver_options={},
            refinement=RefinementOptions(),
        )
        return Search(network, auto_schedule(network, options), options, listener=_stop_at_a_plan)

    def _with_scenario(self, **changes: Any) -> "Probe":
        return replace(self, job=replace(self.job, scenario=replace(self.job.scenario, **changes)))


def _stop_at_a_plan(search: Search) -> None:
    if search.best is not None:
        raise Stopped("finished")
