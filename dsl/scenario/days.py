"""The periods of the day, the forecasts of demand, and the situations that they make together."""

import re
from dataclasses import dataclass
from typing import Annotated

from dsl.arrays import Flags, Floats, Indices
from dsl.errors import InputError
from dsl.keys.kinds import TINY, block, fraction, listing, named, table, text
from dsl.scenario.places import Demand

MINUTES_A_DAY = 24 * 60


def read_clock(time: str) -> int:
    """Minutes after midnight. The error's problem ends a sentence about the value."""
    match = re.fullmatch(r"([0-9]{1,2}):([0-5][0-9])(:00)?", time.strip())
    if not match or (minutes := 60 * int(match[1]) + int(match[2])) > MINUTES_A_DAY:
        raise InputError('is not a time of day. Write hours and minutes, from "00:00" to "24:00".')
    return minutes


def clock(minutes: int) -> str:
    return f"{minutes // 60:02}:{minutes % 60:02}"


@dataclass(frozen=True)
class Period:
    """Its times are in minutes after midnight. It passes midnight where `end` is not after `start`."""

    name: str
    start: Annotated[
        int,
        text(
            'When it starts, such as `"09:00"`.',
            name="from",
            read=lambda time: read_clock(time) % MINUTES_A_DAY,
            write=clock,
        ),
    ]
    end: Annotated[
        int, text("When it ends, which may be after midnight.", name="to", read=read_clock, write=clock)
    ]
    share: Annotated[
        float | None,  # None where `Demand.kg_by_period` says it for each pair
        fraction("Its part of each pair's daily kg.", maximum=1, absent="from the data"),
    ] = None
    market_share: Annotated[
        float, fraction("The least share of its own demand to carry, beside the day's.", maximum=1)
    ] = 0.0

    @property
    def minutes(self) -> int:
        return (self.end - self.start) % MINUTES_A_DAY or MINUTES_A_DAY

    @property
    def hours(self) -> float:
        return self.minutes / 60

    def holds(self, minute: Floats | Indices) -> Flags:
        """Whether each time of day is in it, from its start up to but not including its end."""
        return (minute - self.start) % MINUTES_A_DAY < self.minutes


@dataclass(frozen=True, eq=False)
class Forecast:
    name: str
    probability: Annotated[float, fraction("Its chance, or its part of all days.", minimum=TINY, maximum=1)]
    demand_scale: Annotated[float, fraction("Multiplies its demand.")] = 1.0
    demand: Annotated[
        Demand | None,  # over the pairs of `Scenario.demand`, before `demand_scale`
        table("A table in place of `data.demand`, over the same points.", stored_if=lambda forecast: False),
    ] = None
    grounded: Annotated[
        tuple[str, ...],
        listing("Vehicles that cannot go. Their modes carry nothing, and owe no share.", text("A vehicle.")),
    ] = ()


@dataclass(frozen=True, eq=False)
class Situation:
    """A stretch of the day in which demand is steady: one period of one forecast."""

    hours: float
    kg: Floats  # by pair of `Scenario.demand`: what is offered in these hours, which may be 0
    probability: float = 1.0
    period: str | None = None
    forecast: str | None = None
    market_share: float = 0.0  # the period's own, beside the day's
    grounded: tuple[str, ...] = ()  # vehicles, by name


PERIODS = named(
    "The parts of the day, by name.", block("A period.", Period), knows_name=True, absent="steady demand"
)
FORECASTS = named("The days that may come, by name.", block("A forecast.", Forecast), knows_name=True)
