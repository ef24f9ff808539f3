"""A validated scenario. Everything here is in km, kg and minutes, apart from the solver's limits."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from dsl.arrays import Flags, Floats, Indices
from dsl.measures import MEASURES, Measure
from dsl.queueing import Queue


@dataclass(frozen=True, eq=False)
class Places:
    """Named locations. `coordinates` has a row of (lon, lat) or of planar (x, y) km for each."""

    ids: tuple[str, ...]
    names: tuple[str | None, ...]
    coordinates: Floats
    geographic: bool

    def __len__(self) -> int:
        return len(self.ids)


@dataclass(frozen=True, eq=False)
class Sites(Places):
    """The selected candidate hubs. Sites marked `closed` are already left out."""

    forced_open: Flags
    max_aprons: Floats  # infinite where the table gives no limit
    columns: Mapping[str, Floats]  # the columns that cost terms name


@dataclass(frozen=True, eq=False)
class Demand:
    """The selected pairs, each once and with positive demand, as positions in the points table."""

    origin: Indices
    destination: Indices
    kg_per_day: Floats

    def __len__(self) -> int:
        return len(self.kg_per_day)


@dataclass(frozen=True)
class TableLeg:
    """One direction of a `distances` row. A forbidden leg has infinite km."""

    km: float
    minutes: float | None = None  # without handling


@dataclass(frozen=True)
class Vehicle:
    name: str
    speed: float  # km/h
    detour: float = 1.0
    handling: float = 0.0
    range: float = math.inf
    payload: float = math.inf
    drain_to_charge: float = 0.0  # 0 where the vehicle needs no charging
    distances: Mapping[tuple[str, str], TableLeg] = field(default_factory=dict)  # both ways filled in


@dataclass(frozen=True)
class Access:
    vehicle: Vehicle
    range: float = math.inf


@dataclass(frozen=True)
class HubRules:
    max: int | None = None
    aprons: tuple[int, ...] = ()  # ascending; empty where the mode has none
    overflow: float = 0.05
    same_hub_routes: bool = False


@dataclass(frozen=True)
class CostTerm:
    """A rate times a measure. With `column`, each site's rate comes from that column of the sites."""

    per: str
    rate: float = 0.0
    column: str | None = None


@dataclass(frozen=True)
class Limit:
    """A cap on a measure, for the day or by the hour. With `each`, it holds at every hub."""

    per: str
    max: float = math.inf
    max_per_hour: float = math.inf
    each: Literal["hub"] | None = None
    max_column: str | None = None  # a column of the sites, in place of `max`
    max_per_hour_column: str | None = None

    def caps(self, sites: Sites) -> tuple[Floats, Floats]:
        """The most for a day and for an hour, each as one number or one for each site. It may be infinite."""
        return (
            sites.columns[self.max_column] if self.max_column else np.array(self.max),
            sites.columns[self.max_per_hour_column]
            if self.max_per_hour_column
            else np.array(self.max_per_hour),
        )


@dataclass(frozen=True)
class Mode:
    name: str
    network: Literal["hub_and_spoke", "door_to_door"]
    vehicle: Vehicle
    costs: Mapping[str, CostTerm]
    pooling: float = 1.0  # the mode's own, or else the scenario's
    access: Access | None = None  # None door to door
    hubs: HubRules = HubRules()
    queue: Queue = Queue()
    repositioning: bool = True
    limits: Mapping[str, Limit] = field(default_factory=dict)
    max_lead_time: float | None = None
    same_pairs_as: str | None = None
    measures: Mapping[str, Measure] = field(default_factory=dict)  # the spec's own, beside the built-in ones

    @property
    def all_measures(self) -> Mapping[str, Measure]:
        return {**MEASURES, **self.measures}

    @property
    def drain(self) -> float:
        """The vehicles that must wait and charge for each one on the move."""
        return self.vehicle.drain_to_charge

    @property
    def door_to_door(self) -> bool:
        return self.network == "door_to_door"


@dataclass(frozen=True)
class RefinementOptions:
    initial_step: float = 0.2
    neighbourhood_step: float = 0.05
    min_spacing: float | None = None  # None lets the method choose from the gap
    step_time_limit: float | None = None  # seconds
    new_sites: int = 2
    min_improvement: float = 0.001


@dataclass(frozen=True)
class SolveOptions:
    method: str = "auto"
    gap: float = 0.01
    time_limit: float | None = None  # seconds, for each mode
    solver: Literal["scip", "highs"] = "scip"
    seed: int = 0
    solver_options: Mapping[str, Any] = field(default_factory=dict)
    refinement: RefinementOptions = RefinementOptions()


@dataclass(frozen=True, eq=False)
class Situation:
    """A stretch of the day in which demand is steady."""

    hours: float
    kg: Floats  # by pair of `Scenario.demand`: what is offered in these hours, which may be 0
    probability: float = 1.0
    period: str | None = None
    forecast: str | None = None
    market_share: float = 0.0  # the period's own, beside the day's
    grounded: tuple[str, ...] = ()  # vehicles, by name


@dataclass(frozen=True, eq=False)
class Scenario:
    name: str
    points: Places
    sites: Sites
    demand: Demand
    market_share: float
    modes: Mapping[str, Mode]
    operating_hours: float = 12.0
    pooling_wait: Literal["first_parcel", "mean_parcel"] = "first_parcel"
    description: str | None = None
    currency: str | None = None
    synthetic: bool = False  # the spec's `data.synthetic`: every output must say so
    solve: SolveOptions = SolveOptions()
    warnings: tuple[str, ...] = ()

    @property
    def minutes_a_day(self) -> float:
        return 60.0 * self.operating_hours

    @property
    def situations(self) -> tuple[Situation, ...]:
        return (Situation(self.operating_hours, self.demand.kg_per_day),)
