"""A validated scenario. Everything here is in km, kg and minutes, apart from the solver's limits.

An annotated field is a key of the spec: see `dsl.keys`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Annotated, Literal

import numpy as np

from dsl.arrays import Flags, Floats, Indices
from dsl.findings import counted, listed
from dsl.keys.kinds import block, choice, fraction, named, quantity, text
from dsl.queueing import Queue
from dsl.scenario.days import FORECASTS, PERIODS, Forecast, Period, Situation
from dsl.scenario.geography import Area
from dsl.scenario.modes import Access, HubRules, Mode
from dsl.scenario.options import RefinementOptions, SolveOptions
from dsl.scenario.places import Demand, DemandTotals, Places, Sites
from dsl.scenario.terms import CostTerm, Fallback, Limit
from dsl.scenario.vehicles import TableLeg, Vehicle

__all__ = [
    "Access", "CostTerm", "Demand", "DemandTotals", "Fallback", "Flags", "Floats", "Forecast", "HubRules",
    "Indices", "Limit", "Mode", "Period", "Places", "Queue", "RefinementOptions", "Scenario", "Sites",
    "Situation", "SolveOptions", "TableLeg", "Vehicle",
]  # fmt: skip


@dataclass(frozen=True, eq=False)
class Scenario:
    name: Annotated[str, text("A label.", required=False, absent="the file's name")]
    points: Places
    sites: Sites
    demand: Demand
    market_share: Annotated[
        float,
        fraction(
            "The least share of the selected demand to carry.",
            maximum=1,
            required=False,
            absent="required; 0 with a `fallback`",
        ),
    ]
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
    fallback: Annotated[Fallback | None, block("How every kg goes that a mode does not carry.", Fallback)] = (
        None
    )
    discount_rate: Annotated[
        float,
        fraction(
            "The yearly interest at which a `price` becomes an annuity.",
            maximum=1,
            absent="straight-line",
            stored_if=lambda scenario: scenario.discount_rate,
        ),
    ] = 0.0
    periods: Annotated[Mapping[str, Period], PERIODS] = field(default_factory=dict)  # in the day's order
    forecasts: Annotated[Mapping[str, Forecast], FORECASTS] = field(default_factory=dict)
    before_selection: DemandTotals | None = None  # None where no pair is known to have been left out
    backdrop: tuple[Area, ...] = ()  # the spec's `data.backdrop`, simplified for drawing

    def __repr__(self) -> str:
        sizes = {"point": self.points.ids, "site": self.sites.ids, "pair": self.demand.kg_per_day}
        counts = ", ".join(counted(len(items), noun) for noun, items in sizes.items())
        title = repr(self.name) + " (synthetic demand)" * self.synthetic
        return f"<Scenario {title}: {counts}; modes {listed(map(repr, self.modes))}>"

    @property
    def minutes_a_day(self) -> float:
        return 60.0 * self.operating_hours

    @property
    def vehicles(self) -> dict[str, Vehicle]:
        """Gives the vehicles that a mode or the fallback uses, by name."""
        users = [*self.modes.values(), *(mode.access for mode in self.modes.values()), self.fallback]
        return {user.vehicle.name: user.vehicle for user in users if user}

    @cached_property
    def situations(self) -> tuple[Situation, ...]:
        """Lists them by forecast, and then by period. Steady demand makes one, which has neither."""
        if not self.forecasts:
            return tuple(self._day(self.demand))
        return tuple(
            replace(situation, probability=forecast.probability, forecast=name, grounded=forecast.grounded)
            for name, forecast in self.forecasts.items()
            for situation in self._day((forecast.demand or self.demand).scaled(forecast.demand_scale))
        )

    @property
    def expected_kg(self) -> Floats:
        """Gives what is offered in the expected day, by pair of `demand`."""
        return np.sum([situation.probability * situation.kg for situation in self.situations], axis=0)

    def is_grounded(self, mode: Mode, situation: Situation) -> bool:
        """A mode stands still without its vehicle, and when the mode whose pairs it carries does."""
        leader = self.modes.get(mode.same_pairs_as or "")
        return mode.vehicle.name in situation.grounded or bool(leader and self.is_grounded(leader, situation))

    def _day(self, demand: Demand) -> list[Situation]:
        if not self.periods:
            return [Situation(self.operating_hours, demand.kg_per_day)]
        by_period = demand.kg_by_period
        if by_period is None:
            by_period = np.outer([period.share or 0.0 for period in self.periods.values()], demand.kg_per_day)
        return [
            Situation(period.hours, kg, period=name, market_share=period.market_share)
            for (name, period), kg in zip(self.periods.items(), by_period, strict=True)
        ]
