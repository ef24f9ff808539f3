"""How a mode's queue was fitted to the simulation."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Annotated, Literal

from dsl.scenario import Mode, Queue
from runtime.results.codec import About

_OUTCOME = About(
    "fitted: the simulation is within 2% of the kg and misses no promise; loose: it misses none, but is "
    "further off; missed: it misses one; unfinished: stopped before any simulation; skipped: nothing to fit"
)


@dataclass(frozen=True)
class Fit:
    """The values of the model that was solved, and how its plan did in simulation."""

    outcome: Annotated[Literal["fitted", "loose", "missed", "unfinished", "skipped"], _OUTCOME]
    note: Annotated[str, About("the outcome in words")]
    variability: Annotated[float | None, About("of the G/G/1 queue; null where the spec's queue stays")] = (
        None
    )
    charging_margin: Annotated[float, About("multiplies drain_to_charge")] = 1.0
    overflow_margin: Annotated[float, About("divides hubs.overflow")] = 1.0
    limit_margins: Annotated[Mapping[str, float], About("divide the caps of limits, by label")] = field(
        default_factory=dict
    )
    rounds: Annotated[int, About("how many times the mode was solved")] = 0
    kg_ratio: Annotated[float | None, About("kg carried, simulated over planned")] = None
    cost_per_kg_ratio: Annotated[float | None, About("cost per kg, simulated over planned")] = None
    lead_time_ratio: Annotated[float | None, About("a parcel's lead time, simulated over planned")] = None


def with_fitted_queue(mode: Mode, fit: Fit | None) -> Mode:
    """Gives the mode the queue that it was solved with. Its caps, the promises, stay the spec's."""
    if fit is None or fit.variability is None:
        return mode
    queue = Queue(
        "G/G/1",
        max_level=mode.queue.max_level if mode.queue.max_level < 1 else Queue.max_level,
        variability=fit.variability,
        fitted=True,
        charging_margin=fit.charging_margin,
    )
    return replace(mode, queue=queue)
