"""What a mode pays for its measures, and how far it may take them."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np

from dsl.arrays import Floats
from dsl.keys import Key
from dsl.keys.kinds import choice, column, number, or_block, quantity, text
from dsl.measures import MEASURES
from dsl.scenario.places import Sites

UNIT_OF_MEASURE = "per"  # in place of a unit: that of the measure named beside the number

_MEASURE = text("A built-in measure, or one of the mode's `measures`.", examples=MEASURES)
_RATE = or_block(
    number("Money for each unit of the measure.", required=True),
    column=column("For `hub` and `apron`: the column of `sites` with each site's rate."),
)


@dataclass(frozen=True)
class CostTerm:
    """A rate times a measure. With `column`, each site's rate comes from that column of the sites."""

    per: Annotated[str, _MEASURE]
    rate: Annotated[float, _RATE] = 0.0
    column: str | None = None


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
        """The most for a day and for an hour, each as one number or one for each site. It may be infinite."""
        return (
            sites.columns[self.max_column] if self.max_column else np.array(self.max),
            sites.columns[self.max_per_hour_column]
            if self.max_per_hour_column
            else np.array(self.max_per_hour),
        )
