"""The outcome of a run. Fields are named as in `result.json`, but for `from_hub` and `to_hub`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from dsl import Scenario

Status = Literal["optimal", "feasible", "infeasible", "no_plan"]
Stop = Literal["gap", "time_limit", "interrupted", "stalled", "finished"]

METRICS = {
    "served_kg_per_day": "kg carried a day",
    "market_share": "kg carried, as a share of the selected demand",
    "cost_per_kg": "cost over kg carried",
    "lead_time_min": "mean lead time in minutes, by kg",
    "collection_min": "the part of the lead time from the origin to the first hub",
    "waiting_min": "the part of the lead time spent waiting for a batch to fill",
    "trunk_min": "the part of the lead time on the trunk leg",
    "distribution_min": "the part of the lead time from the last hub to the destination",
    "mean_distance_km": "mean straight-line km from origin to destination, by kg",
    "hubs": "open hubs; 0 door to door",
    "mean_service_level": "the plain mean of the level over hubs that send parcels",
    "utilisation": "vehicles on the move, as a share of the fleet",
    "empty_share": "empty trips, as a share of all trips",
    "loaded_trips_per_day": "loaded trips a day",
    "empty_trips_per_day": "empty trips a day",
}
PHASES = ("enumerate", "cvxpy", "hand_over", "solve", "audit")


@dataclass(frozen=True)
class Hub:
    id: str
    service_level: float
    aprons: int | None


@dataclass(frozen=True)
class Route:
    origin: str
    from_hub: str
    to_hub: str
    destination: str
    kg_per_day: float
    lead_time_min: float


@dataclass(frozen=True)
class EmptyTrips:
    from_hub: str
    to_hub: str
    trips_per_day: float


@dataclass(frozen=True)
class Iteration:
    """The best cost and bound known after a step, and the seconds since the mode's run began."""

    step: str
    cost: float | None
    lower_bound: float | None
    seconds: float


@dataclass(frozen=True)
class Regret:
    """What keeping a network costs a day, against planning afresh."""

    fresh_status: Status
    fresh_cost: float | None
    fresh_lower_bound: float | None
    cost: float | None  # kept minus fresh
    share: float | None  # of the fresh cost
    low: float | None  # with `high`, the proven range of `cost`
    high: float | None
    within_gap: bool


@dataclass(frozen=True)
class ModeResult:
    """One mode's answer. Without a plan, `cost` and `fleet` are None and the plan's parts are empty."""

    status: Status
    stop: Stop
    method: str
    seconds: float
    cost: float | None = None
    lower_bound: float | None = None
    gap: float | None = None
    costs: Mapping[str, float] = field(default_factory=dict)
    fleet: int | None = None
    hubs: tuple[Hub, ...] = ()
    routes: tuple[Route, ...] = ()
    repositioning: tuple[EmptyTrips, ...] = ()
    metrics: Mapping[str, float | None] = field(default_factory=dict)  # METRICS; None for a mean of nothing
    measures: Mapping[str, float] = field(default_factory=dict)  # the daily measures that costs multiply
    iterations: tuple[Iteration, ...] = ()
    rounds: int = 0
    phase_seconds: Mapping[str, float] = field(default_factory=dict)  # PHASES
    diagnosis: str | None = None  # why there is no plan, and what would work
    fixed_network: bool = False
    regret: Regret | None = None

    @property
    def has_plan(self) -> bool:
        return self.cost is not None


@dataclass(frozen=True, eq=False)
class Result:
    scenario: Scenario
    modes: Mapping[str, ModeResult]
    versions: Mapping[str, str] = field(default_factory=dict)

    @property
    def interrupted(self) -> bool:
        return any(mode.stop == "interrupted" for mode in self.modes.values())


def relative_gap(cost: float, bound: float) -> float | None:
    """`(cost − bound) / bound`. At a bound of 0 there is none, unless the cost is 0 too."""
    if bound > 0:
        return (cost - bound) / bound
    return None if cost else 0.0
