"""Simulates a plan in this process, for just as long as it takes to tell what share it carries."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from runtime.simulation.findings import compare
from runtime.simulation.operation import Operation
from runtime.simulation.promises import Promise, promises
from runtime.simulation.records import Settings, StretchSimulation
from runtime.simulation.runs.replication import replicate
from runtime.simulation.tally import Tally

_REPLICATIONS = (4, 8, 16, 32, 64)  # it looks at the figures after each of these
_REQUESTS = 100_000  # in a replication, beyond which it runs fewer days than `plan simulate` does
_FIRST_NUMBER = 1_000_000  # `plan simulate` never gets this far, so any seed of its own is a fresh one


class Rehearsal(NamedTuple):
    day: StretchSimulation
    promises: list[Promise]

    def over_planned(self, figure: str) -> float | None:
        found, planned = self.day.simulated.get(figure), self.day.planned.get(figure)
        return found.mean / planned if found and planned else None

    @property
    def weakest_share(self) -> Promise:
        """Finds the promised share, of the day or of a part of it, that is kept by the least."""
        shares = (one for one in self.promises if one.figure == "market_share" and one.promised > 0)
        return min(shares, key=lambda one: one.found.mean / one.promised)

    @property
    def share(self) -> float:
        """Gives that share as a multiple of what was promised."""
        return self.weakest_share.found.mean / self.weakest_share.promised

    def excess(self, figure: str, end: Literal["mean", "high"] = "mean") -> float:
        """Gives the largest multiple of a cap that is reached, at any hub and in any situation."""
        capped = (one for one in self.promises if one.figure == figure and one.promised > 0)
        return max((getattr(one.found, end) / one.promised for one in capped), default=0.0)


def rehearse(
    operation: Operation, seed: int, is_clear: Callable[[Rehearsal], bool], check: Callable[[], None]
) -> Rehearsal:
    """Adds replications until `is_clear`. `check` is called before each, and may raise to end it all."""
    days = min(max(round(_REQUESTS / operation.requests_a_day), 2), Settings.days)
    settings = Settings(
        seed=seed, days=days, warm_up_days=max(1, Settings.warm_up_days * days // Settings.days)
    )
    replications: list[list[Tally]] = []
    for count in _REPLICATIONS:
        for number in range(len(replications), count):
            check()
            replications.append(replicate(operation.networks, settings, _FIRST_NUMBER + number))
        findings = compare(operation, operation, replications, settings)
        rehearsal = Rehearsal(findings[0], promises(operation, findings))
        if is_clear(rehearsal):
            break
    return rehearsal
