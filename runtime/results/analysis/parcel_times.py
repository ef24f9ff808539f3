"""How long a parcel takes in operation, where batches fill at the rate offered and not the rate carried.

A parcel is as likely to be the first of its batch as the last. So its wait is an even mixture of Erlang waits
for 0 to `pooling − 1` more arrivals, with the mean `(pooling − 1) / 2 × T / (kg offered on the leg)`.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from dsl.arrays import Floats
from dsl.scenario import Mode, Scenario
from runtime.results.analysis.lead_times import TWO_HOURS
from runtime.results.codec import About
from runtime.results.result import ModeResult, SituationResult

_ROUNDING = 1e-6  # a route held to a cap of two hours is within them
_HALVINGS = 60


@dataclass(frozen=True)
class ParcelLeadTimes:
    """A parcel's lead time, by kg. A percentile is the least time within which that share arrives."""

    mean_min: Annotated[float, About("the mean")]
    waiting_min: Annotated[float, About("the part of the mean that is spent waiting for a batch to fill")]
    p10_min: Annotated[float, About("the 10th percentile")]
    median_min: Annotated[float, About("the median")]
    p90_min: Annotated[float, About("the 90th percentile")]
    share_within_two_hours: Annotated[float, About("the share of the kg that arrives within two hours")]


@dataclass(frozen=True, eq=False)
class ParcelTimes:
    """The distribution of a parcel's lead time. Each array has an entry for each route that carries kg."""

    pooling: float
    kg: Floats
    travel: Floats  # minutes
    wait: Floats  # mean minutes

    @property
    def mean(self) -> float | None:
        return float(np.average(self.travel + self.wait, weights=self.kg)) if len(self.kg) else None

    @property
    def share_within_two_hours(self) -> float | None:
        return self.share_within(TWO_HOURS * (1 + _ROUNDING)) if len(self.kg) else None

    def share_within(self, minutes: float) -> float:
        from scipy.special import pdtr, pdtrc

        spare, arrived = minutes - self.travel, np.ones(len(self.kg))
        if (waits := self.wait > 0).any():
            # With N arrivals in the time to spare, min(N, others) + 1 of a batch's places are in time.
            others = math.ceil(self.pooling - 1)
            load = np.maximum(spare[waits], 0) * others / (2 * self.wait[waits])
            arrived[waits] = (1 + load * pdtr(others - 1, load) + others * pdtrc(others, load)) / (others + 1)
        return min(1.0, float(np.average(arrived * (spare >= 0), weights=self.kg)))

    def percentile(self, share: float) -> float:
        # By Markov's inequality, every route has delivered that share of its parcels by `enough`.
        too_soon, enough = 0.0, float((self.travel + self.wait / (1 - share)).max())
        for _ in range(_HALVINGS):
            middle = (too_soon + enough) / 2
            too_soon, enough = (too_soon, middle) if self.share_within(middle) >= share else (middle, enough)
        return enough

    def summary(self) -> ParcelLeadTimes | None:
        if self.mean is None or (in_time := self.share_within_two_hours) is None:
            return None
        waiting = float(np.average(self.wait, weights=self.kg))
        p10, median, p90 = map(self.percentile, (0.1, 0.5, 0.9))
        return ParcelLeadTimes(self.mean, waiting, p10, median, p90, in_time)


def parcel_times(scenario: Scenario, mode: Mode, plan: ModeResult | SituationResult) -> ParcelTimes:
    """Takes a plan, or one of its situations. A plan's situations count by their probability."""
    if isinstance(plan, SituationResult):
        rows = list(_by_route(scenario, mode, plan, plan.hours))
    elif plan.situations:
        rows = [
            (part.probability * kg, travel, wait)
            for part in plan.situations
            for kg, travel, wait in _by_route(scenario, mode, part, part.hours)
        ]
    else:
        rows = list(_by_route(scenario, mode, plan, scenario.operating_hours))
    return ParcelTimes(mode.pooling, *np.array(rows).reshape(-1, 3).T)


def _by_route(
    scenario: Scenario, mode: Mode, plan: ModeResult | SituationResult, hours: float
) -> Iterator[tuple[float, float, float]]:
    """Gives each route's kg, its minutes of travel, and a parcel's mean wait."""
    levels = {hub.id: hub.service_level for hub in plan.hubs}
    routes = [route for route in plan.routes if route.kg_per_day > 0]
    carried: defaultdict[tuple[str, str], float] = defaultdict(float)
    for route in routes:
        carried[route.from_hub, route.to_hub] += route.kg_per_day
    for route in routes:
        others = max(0.0, mode.pooling - 1) if route.from_hub != route.to_hub else 0.0
        first_kg_wait = others * 60 * hours / carried[route.from_hub, route.to_hub]
        # A route's own lead time has the paper's wait in it, which comes off to leave the travel.
        travel = route.lead_time_min - first_kg_wait / (2 if scenario.pooling_wait == "mean_parcel" else 1)
        yield route.kg_per_day, max(0.0, travel), first_kg_wait / 2 * levels.get(route.from_hub, 1.0)
