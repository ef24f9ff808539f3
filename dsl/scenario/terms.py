"""What a mode pays for its measures, how far it may take them, and what the fallback costs."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np

from dsl.arrays import Floats
from dsl.keys import Key
from dsl.keys.kinds import block, choice, column, named, number, or_block, quantity, text, vehicle_name
from dsl.measures import MEASURES
from dsl.scenario.places import Sites
from dsl.scenario.vehicles import Vehicle

UNIT_OF_MEASURE = "per"  # in place of a unit: that of the measure named beside the number

_MEASURE = text("A built-in measure, or one of the mode's `measures`.", examples=MEASURES)
_RATE = or_block(
    number("Money for each unit of the measure.", required=True),
    column=column(
        "For `hub` and `apron`: the column of `sites` with each site's rate.",
        required=False,
        stored_if=lambda term: term.life is None,
    ),
    price=or_block(
        number("For `vehicle`, `hub` and `apron`: what one costs to buy."),
        price_column=column("For `hub` and `apron`: the column of `sites` with each site's price."),
    ),
    life=quantity("The time over which `price` is written off.", "year", minimum=1 / 365),
)


@dataclass(frozen=True)
class CostTerm:
    """A daily rate times a measure. With `column`, each site's rate comes from that column of the sites.

    What is bought also has a `life`, and a `price` or a `price_column`, from which its rate was derived.
    """

    per: Annotated[str, _MEASURE]
    rate: Annotated[float, _RATE] = 0.0
    column: str | None = None
    price: float | None = None
    life: float | None = None  # years
    price_column: str | None = None

    def prices(self, sites: Sites) -> Floats:
        """Gives what a unit costs to buy, as one number or one for each site. It is 0 for a running cost."""
        return sites.columns[self.price_column] if self.price_column else np.array(self.price or 0.0)


def _cap(about: str, column_field: str) -> Key:
    by_site = column("With `each`: the column of `sites` with each site's cap. An empty cell is no limit.")
    return or_block(quantity(about, UNIT_OF_MEASURE, absent="no limit"), **{column_field: by_site})


@dataclass(frozen=True)
class Limit:
    """A cap on a measure, for the day or by the hour. With `each`, it holds at every hub."""

    per: Annotated[str, _MEASURE]
    max: Annotated[float, _cap("The most in a day, in the measure's unit.", "max_column")] = math.inf
    max_per_hour: Annotated[float, _cap("The most for each hour of service.", "max_per_hour_column")] = (
        math.inf
    )
    each: Annotated[
        Literal["hub"] | None, choice("Makes the limit hold at every hub.", ["hub"], absent="in total")
    ] = None
    max_column: str | None = None  # a column of the sites, in place of `max`
    max_per_hour_column: str | None = None

    def caps(self, sites: Sites) -> tuple[Floats, Floats]:
        """Gives the caps for a day and an hour, as one number or one for each site. They may be infinite."""
        return (
            sites.columns[self.max_column] if self.max_column else np.array(self.max),
            sites.columns[self.max_per_hour_column]
            if self.max_per_hour_column
            else np.array(self.max_per_hour),
        )


_FALLBACK_COST = {
    "per": choice(
        "Each kg, or each kg times its km from origin to destination.", ["kg", "kg_km"], required=True
    ),
    "rate": or_block(
        number("Money for each unit: a price, or a margin lost.", required=True),
        column=column("The column of `demand` with each pair's rate."),
    ),
}


@dataclass(frozen=True)
class Fallback:
    """How every kg goes that a mode does not carry. A cost's `column` is one of the demand."""

    vehicle: Annotated[Vehicle, vehicle_name("Gives the km and the travel time from origin to destination.")]
    costs: Annotated[
        Mapping[str, CostTerm],
        named("Cost terms, by label.", block("A rate.", _FALLBACK_COST, make=CostTerm), minProperties=1),
    ]
    label: Annotated[str, text("Its name in tables and reports.")] = "Fallback"
