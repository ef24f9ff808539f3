"""A validated scenario. Everything here is in km, kg and minutes, apart from the solver's limits.

An annotated field is a key of the spec: see `dsl.keys`.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Literal

from dsl.arrays import Flags, Floats, Indices
from dsl.keys.kinds import block, choice, fraction, named, quantity, text
from dsl.queueing import Queue
from dsl.scenario.modes import Access, HubRules, Mode
from dsl.scenario.options import RefinementOptions, SolveOptions
from dsl.scenario.places import Demand, Places, Sites
from dsl.scenario.terms import CostTerm, Limit
from dsl.scenario.vehicles import TableLeg, Vehicle

__all__ = [
    "Access", "CostTerm", "Demand", "Flags", "Floats", "HubRules", "Indices", "Limit", "Mode", "Places",
    "Queue", "RefinementOptions", "Scenario", "Sites", "Situation", "SolveOptions", "TableLeg", "Vehicle",
]  # fmt: skip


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
    name: Annotated[str, text("A label.", required=False, absent="the file's name")]
    points: Places
    sites: Sites
    demand: Demand
    market_share: Annotated[float, fraction("The least share of the selected demand to carry.", maximum=1)]
    modes: Annotated[
        Mapping[str, Mode],
        named(
            "The delivery modes to compare, by name.",
            block("A mode.", Mode),
            knows_name=True,
            minProperties=1,
        ),
    ]
    operating_hours: Annotated[
        float, quantity("Hours in a day of service.", "h", minimum=0.01, maximum=24)
    ] = 12.0
    pooling_wait: Annotated[
        Literal["first_parcel", "mean_parcel"],
        choice("Whose wait for a batch the lead times count.", ["first_parcel", "mean_parcel"]),
    ] = "first_parcel"
    description: Annotated[str | None, text("A longer label.")] = None
    currency: Annotated[str | None, text("The label of money, such as CNY.")] = None
    synthetic: bool = False  # the spec's `data.synthetic`: every output must say so
    solve: Annotated[SolveOptions, block("How to solve.", SolveOptions)] = SolveOptions()
    warnings: tuple[str, ...] = ()

    @property
    def minutes_a_day(self) -> float:
        return 60.0 * self.operating_hours

    @property
    def situations(self) -> tuple[Situation, ...]:
        return (Situation(self.operating_hours, self.demand.kg_per_day),)
