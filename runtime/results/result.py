"""The outcome of a run.

Each field's line is its whole declaration: its form in `result.json` and its entry in the schema follow
from it. A new field goes last in its record, with a default. A new metric is a line in `METRICS`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Annotated, Literal

from annotated_types import Ge

from dsl import Scenario
from dsl.findings import counted
from dsl.measures import MEASURES
from runtime.modes import mode_labels
from runtime.results.codec import About, Figure
from runtime.results.fit import Fit, with_fitted_queue
from runtime.results.gap import relative_gap
from runtime.results.viewing import Viewable
from runtime.text import amount, brief, gap

Status = Literal["optimal", "feasible", "infeasible", "no_plan"]
Stop = Literal["gap", "time_limit", "interrupted", "stalled", "finished", "crashed"]

METRICS = {
    "served_kg_per_day": "kg carried a day",
    "market_share": "kg carried, as a share of the selected demand",
    "cost_per_kg": "the network's cost over the kg that it carries",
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
    "parcel_lead_time_min": "a parcel's mean lead time in minutes, where batches fill at the rate offered",
    "capital": "the price of the vehicles, hubs and aprons that are bought",
    "network_cost": "with a fallback: the mode's own cost a day",
    "fallback_cost": "with a fallback: the cost a day of the kg that go by it",
    "baseline_cost": "with a fallback: the cost a day if everything goes by it",
    "saving": "with a fallback: the baseline less the total cost",
    "payback_years": "with a fallback: capital over a year's saving before capital charges; null if never",
}
PHASES = ("enumerate", "cvxpy", "hand_over", "solve", "audit")

_STATUS = About(
    "optimal: proven within the requested gap; feasible: a plan without that proof; "
    "infeasible: proven to have no plan; no_plan: stopped before either"
)
_METRICS = About("empty without a plan; a mean is null where nothing is carried", METRICS)
_MEASURES = About(
    "what costs and limits are set on, a day: the built-in measures, and those that the mode names",
    {name: measure.description for name, measure in MEASURES.items()},
    other_keys=True,
)
_PHASES = About("where the time went", {name: f"seconds in `{name}`" for name in PHASES})


@dataclass(frozen=True)
class Hub:
    id: Annotated[str, About("a site; door to door, a point")]
    service_level: Annotated[float, About("the share of the hub's batches that find a vehicle")]
    aprons: Annotated[int | None, About("null where the mode has none")]


@dataclass(frozen=True)
class Route:
    origin: Annotated[str, About("the point that sends")]
    from_hub: Annotated[str, About("the first hub; door to door, the origin")]
    to_hub: Annotated[str, About("the last hub; door to door, the destination")]
    destination: Annotated[str, About("the point that receives")]
    kg_per_day: Annotated[float, Ge(0), About("kg carried a day")]
    lead_time_min: Annotated[float, Ge(0), About("three travel times and the pooling wait, in minutes")]


@dataclass(frozen=True)
class EmptyTrips:
    from_hub: Annotated[str, About("the hub that a vehicle leaves")]
    to_hub: Annotated[str, About("the hub that it goes to")]
    trips_per_day: Annotated[float, Ge(0), About("trips a day")]


@dataclass(frozen=True)
class Iteration:
    """The best cost and bound that are known after a step."""

    step: Annotated[str, About("the step's name")]
    cost: Annotated[float | None, About("null before the first plan")]
    lower_bound: Annotated[float | None, About("null before the first bound")]
    seconds: Annotated[float, About("since the mode's run began")]
    breakpoints_added: Annotated[int, About("breakpoints and tangents that the step added")] = 0
    gap_scale: Annotated[float | None, About("what the gap is a share of; null where that is the bound")] = (
        None
    )

    @property
    def gap(self) -> float | None:
        if self.cost is None or self.lower_bound is None:
            return None
        return relative_gap(self.cost, min(self.lower_bound, self.cost), self.gap_scale)


@dataclass(frozen=True)
class Regret:
    """What keeping a network costs a day, against planning afresh."""

    fresh_status: Annotated[Status, About("the status of the fresh plan")]
    fresh_cost: Annotated[float | None, About("the fresh plan's cost a day")]
    fresh_lower_bound: Annotated[float | None, About("no network costs less")]
    cost: Annotated[float | None, About("the kept cost less the fresh one; null unless both have a plan")]
    share: Annotated[float | None, About("the same, as a share of the fresh cost")]
    low: Annotated[float | None, About("the least that the true regret can be")]
    high: Annotated[float | None, About("the most that the true regret can be")]
    within_gap: Annotated[bool, About("the proven gaps are too wide to tell the regret from none")]


@dataclass(frozen=True)
class MeanPlan:
    """The hubs, aprons and fleet that are best for the mean forecast, and how they do in the real ones."""

    status: Annotated[
        Status, About("in the real forecasts; infeasible: they cannot keep the spec's promises")
    ]
    hubs: Annotated[int | None, About("how many; null where the mean forecast was not solved")] = None
    fleet: Annotated[int | None, About("vehicles; null likewise")] = None
    cost: Annotated[float | None, About("their expected cost a day; null without a plan")] = None
    loss: Annotated[float | None, About("that less the cost of the plan for all forecasts, or 0")] = None
    within_gap: Annotated[bool, About("the proven gaps are too wide to tell the loss from none")] = False


@dataclass(frozen=True)
class SituationResult:
    """What a plan does in one period of one forecast. All that is said to be a day's is that period's."""

    period: Annotated[str | None, About("null where the spec has no periods")]
    forecast: Annotated[str | None, About("null where the spec has no forecasts")]
    probability: Annotated[float, About("that of its forecast")]
    hours: Annotated[float, About("its length")]
    cost: Annotated[float, About("its own cost, and its hours' part of that of the fleet, hubs and aprons")]
    vehicles_on_duty: Annotated[int, About("at most the fleet")]
    hubs: Annotated[tuple[Hub, ...], About("the hubs, with their levels in this situation")]
    routes: Annotated[tuple[Route, ...], About("the route of each pair that is carried")]
    repositioning: Annotated[tuple[EmptyTrips, ...], About("empty trips")]
    metrics: Annotated[Mapping[str, Figure], _METRICS]
    measures: Annotated[Mapping[str, float], _MEASURES]

    def __repr__(self) -> str:
        name = ", ".join(filter(None, (self.forecast, self.period)))
        return brief(self, name, [f"cost {amount(self.cost)}", f"{self.vehicles_on_duty:,} on duty"])


@dataclass(frozen=True)
class ModeResult:
    """One mode's answer. Without a plan, it has no cost or fleet, and the plan's parts are empty."""

    status: Annotated[Status, _STATUS]
    stop: Annotated[Stop, About("why the search ended")]
    method: Annotated[str, About("the method that solved")]
    seconds: Annotated[float, About("the time taken, building included")]
    cost: Annotated[float | None, About("the cost a day, a fallback's included; null without a plan")] = None
    lower_bound: Annotated[float | None, About("no plan costs less; null where nothing is proven")] = None
    gap: Annotated[float | None, About("(cost - bound) / bound; a fallback changes the divisor")] = None
    costs: Annotated[Mapping[str, float], About("the cost a day of each term")] = field(default_factory=dict)
    fleet: Annotated[int | None, About("vehicles; null without a plan")] = None
    hubs: Annotated[tuple[Hub, ...], About("open hubs; door to door, the points with a positive level")] = ()
    routes: Annotated[tuple[Route, ...], About("the route of each pair that is carried")] = ()
    repositioning: Annotated[tuple[EmptyTrips, ...], About("empty trips")] = ()
    metrics: Annotated[Mapping[str, Figure], _METRICS] = field(default_factory=dict)
    measures: Annotated[Mapping[str, float], _MEASURES] = field(default_factory=dict)
    iterations: Annotated[tuple[Iteration, ...], About("the steps, as they ran")] = ()
    rounds: Annotated[int, About("rounds of refinement")] = 0
    phase_seconds: Annotated[Mapping[str, float], _PHASES] = field(default_factory=dict)
    diagnosis: Annotated[str | None, About("why there is no plan, and what would work")] = None
    fixed_network: Annotated[bool, About("hubs and aprons were given; bound and gap hold for them")] = False
    regret: Annotated[Regret | None, About("what a kept network costs against a fresh one")] = None
    situations: Annotated[
        tuple[SituationResult, ...],
        About("each period of each forecast, of which the rest is the expected day"),
    ] = ()
    fit: Annotated[Fit | None, About("how the queue was fitted; null where that was not asked for")] = None
    mean_plan: Annotated[
        MeanPlan | None,
        About("what planning for the mean forecast comes to; null where not asked"),
    ] = None
    kept_hubs: Annotated[
        tuple[str, ...], About("hubs that an earlier step built; bound and gap hold for plans that have them")
    ] = ()

    @property
    def has_plan(self) -> bool:
        return self.cost is not None

    @property
    def headline(self) -> str:
        return (
            f"{self.status}, cost {amount(self.cost)}, gap {gap(self.gap)}" if self.has_plan else self.status
        )

    def __repr__(self) -> str:
        plan = [f"fleet {self.fleet}", counted(len(self.routes), "route")] * self.has_plan
        return brief(self, None, [self.headline, *plan])


@dataclass(frozen=True, eq=False)
class Result(Viewable):
    scenario: Scenario
    modes: Mapping[str, ModeResult]
    versions: Mapping[str, str] = field(default_factory=dict)

    def __repr__(self) -> str:
        modes = [f"{name}: {mode.headline}" for name, mode in self.modes.items()]
        return brief(self, self.scenario.name, modes, self.scenario.synthetic)

    @property
    def interrupted(self) -> bool:
        return any(mode.stop == "interrupted" for mode in self.modes.values())

    @cached_property
    def labelled(self) -> "Result":
        """The same result for a reader: its modes go by their labels. Each `Mode.name` stays the spec's."""
        labels = mode_labels(self.scenario.modes)
        modes = {
            labels[name]: replace(mode, same_pairs_as=labels.get(mode.same_pairs_as or ""))
            for name, mode in self.scenario.modes.items()
        }
        plans = {labels[name]: plan for name, plan in self.modes.items()}
        return replace(self, scenario=replace(self.scenario, modes=modes), modes=plans)


def as_solved(scenario: Scenario, plans: Mapping[str, ModeResult]) -> Scenario:
    """Puts the fitted queues into the scenario, so that a result's plans obey the scenario that it keeps."""
    fitted = {
        name: with_fitted_queue(scenario.modes[name], plan.fit) for name, plan in plans.items() if plan.fit
    }
    return replace(scenario, modes={**scenario.modes, **fitted}) if fitted else scenario
