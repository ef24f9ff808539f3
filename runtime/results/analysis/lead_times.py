"""The spread of a plan's lead times, by kg."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from runtime.results.codec import About
from runtime.results.result import ModeResult

TWO_HOURS = 120.0
_ROUNDING = 1e-6  # a route held to a cap of two hours is within them


@dataclass(frozen=True)
class LeadTimes:
    shortest_min: Annotated[float, About("the quickest route's minutes")]
    p10_min: Annotated[float, About("a tenth of the kg arrives within this")]
    median_min: Annotated[float, About("half of the kg arrives within this")]
    p90_min: Annotated[float, About("nine tenths of the kg arrive within this")]
    longest_min: Annotated[float, About("the slowest route's minutes")]
    share_within_two_hours: Annotated[float, About("of kg carried")]


def lead_times(plan: ModeResult) -> LeadTimes | None:
    """A percentile is the least lead time within which that share of the kg arrives."""
    routes = [route for route in plan.routes if route.kg_per_day > 0]
    if not routes:
        return None
    minutes = np.array([route.lead_time_min for route in routes], dtype=float)
    kg = np.array([route.kg_per_day for route in routes], dtype=float)
    p10, median, p90 = np.quantile(minutes, (0.1, 0.5, 0.9), weights=kg, method="inverted_cdf").tolist()
    in_time = kg[minutes <= TWO_HOURS * (1 + _ROUNDING)].sum() / kg.sum()
    return LeadTimes(float(minutes.min()), p10, median, p90, float(minutes.max()), float(in_time))
