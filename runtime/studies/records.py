"""What a study leaves in its folder. Fields are named as in `sweep.json` and `sensitivity.json`."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from dsl.findings import counted, listed
from runtime.results.codec import Figure, RecordFile
from runtime.results.result import Regret
from runtime.results.viewing import Viewable
from runtime.text import brief

# A result's statuses, then: the point's spec was refused; its solve died; the study stopped before it.
RowStatus = Literal["optimal", "feasible", "infeasible", "no_plan", "invalid", "crashed", "not_run"]
COST_TERM, NAMED_MEASURE = "costs.", "measures."  # what the columns of the spec's own labels start with
_OWN_FIGURES = ("cost", "lower_bound", "fleet", "gap")


@dataclass(frozen=True)
class Step:
    """What a point did with the hubs of the points before it, in a sweep that keeps them."""

    kept: tuple[str, ...]
    added: tuple[str, ...]
    fresh_hub_ids: tuple[str, ...]  # those of the plan that is free to choose
    regret: Regret | None  # against that plan; None if its solve failed


@dataclass(frozen=True)
class Outcome:
    """One mode at one point of a study: its result without the plan. Without a plan, `cost` is None."""

    status: RowStatus
    stop: str | None = None
    cost: float | None = None
    lower_bound: float | None = None
    gap: float | None = None
    fleet: int | None = None
    metrics: Mapping[str, Figure] = field(default_factory=dict)
    costs: Mapping[str, float] = field(default_factory=dict)
    note: str | None = None  # why there is no plan
    hub_ids: tuple[str, ...] = ()  # none door to door
    step: Step | None = None
    units: Mapping[str, str] = field(default_factory=dict)  # of the named measures, by their column

    @property
    def has_plan(self) -> bool:
        return self.cost is not None

    def figure(self, name: str) -> float | None:
        """Gives the value in a numeric column of `sweep.csv`."""
        if name.startswith(COST_TERM):
            return self.costs.get(name.removeprefix(COST_TERM))
        return getattr(self, name) if name in _OWN_FIGURES else self.metrics.get(name)

    def proven_range(self, name: str) -> tuple[float, float]:
        """Gives the least and the most that the best plan's `cost`, `saving` or `cost_per_kg` can be.

        A cost per kg is for the kg of the plan that was found. The row must have the figure.
        """
        bound, cost = self.lower_bound or 0.0, self.cost or 0.0
        if name == "saving":
            baseline = self.figure("baseline_cost") or 0.0
            return baseline - cost, baseline - bound
        kg = (self.figure("served_kg_per_day") if name == "cost_per_kg" else None) or 1.0
        return bound / kg, cost / kg


def has_fallback(outcomes: Iterable[Outcome]) -> bool:
    return {"saving" in row.metrics for row in outcomes if row.has_plan} == {True}


def lead_time_metric(outcomes: Iterable[Outcome]) -> str:
    """Names a parcel's lead time, unless the study was saved before there was such a metric."""
    is_known = all("parcel_lead_time_min" in row.metrics for row in outcomes if row.has_plan)
    return "parcel_lead_time_min" if is_known else "lead_time_min"


@dataclass(frozen=True)
class SweepPoint:
    values: Mapping[str, Any]  # for each varied key: a number, text (`15 km`), list, mapping or None
    folder: str | None  # the sub-folder that holds the point's result.json, if it has one
    modes: Mapping[str, Outcome]
    fresh_folder: str | None = None  # where hubs are kept: that of the plans that are free to choose


@dataclass(frozen=True)
class Sweep(Viewable):
    name: str
    currency: str | None
    synthetic: bool
    keys: tuple[str, ...]
    modes: tuple[str, ...]
    points: tuple[SweepPoint, ...]  # in grid order: the last key moves fastest
    labels: Mapping[str, str] = field(default_factory=dict)  # what a reader sees, by mode
    keeps_along: tuple[str, ...] = ()  # the keys whose steps keep the hubs of the step before
    hub_names: Mapping[str, str] = field(default_factory=dict)  # by id, of those that have one

    def __repr__(self) -> str:
        facts = [f"{counted(len(self.points), 'point')} of {listed(self.keys)}", *_tally(self.outcomes)]
        return brief(self, self.name, facts, self.synthetic)

    @property
    def outcomes(self) -> list[Outcome]:
        return [row for point in self.points for row in point.modes.values()]


@dataclass(frozen=True)
class Response:
    """One mode at the base or after a change. A `*_change` is a fraction of the base: 0.1 is 10% more."""

    outcome: Outcome
    fewest_hubs: int | None = None  # None door to door, and where no number of hubs gave a plan
    fewest_hubs_proven: bool = False
    cost_per_kg_change: float | None = None
    lead_time_change: float | None = None
    fewest_hubs_change: int | None = None  # a count, not a fraction
    within_gap: bool = False  # the proven gaps are too wide to tell the change in cost from none
    cost_change: float | None = None  # in the cost a day, which `within_gap` is about if there is a fallback
    parcel_lead_time_change: float | None = None


@dataclass(frozen=True)
class Change:
    """One key moved by one step, with the modes that the key bears on."""

    key: str
    step: float  # -0.25 is 25% less
    value: float | None  # after the step, in the default unit; None where the key stands for several
    modes: Mapping[str, Response]


@dataclass(frozen=True)
class Sensitivity(Viewable):
    name: str
    currency: str | None
    synthetic: bool
    base: Mapping[str, Response]
    changes: tuple[Change, ...]  # by key, then by rising step
    labels: Mapping[str, str] = field(default_factory=dict)  # what a reader sees, by mode

    def __repr__(self) -> str:
        keys = counted(len({change.key for change in self.changes}), "key")
        facts = [f"{counted(len(self.changes), 'change')} to {keys}", *_tally(self.outcomes)]
        return brief(self, self.name, facts, self.synthetic)

    @property
    def outcomes(self) -> list[Outcome]:
        groups = (self.base, *(change.modes for change in self.changes))
        return [response.outcome for group in groups for response in group.values()]


def _tally(outcomes: Iterable[Outcome]) -> list[str]:
    return [f"{count:,} {status}" for status, count in Counter(row.status for row in outcomes).items()]


SWEEP_FILE = RecordFile(Sweep, "sweep.json", "points", "plan sweep")
SENSITIVITY_FILE = RecordFile(Sensitivity, "sensitivity.json", "changes", "plan sensitivity")
load_sweep, load_sensitivity = SWEEP_FILE.load, SENSITIVITY_FILE.load
