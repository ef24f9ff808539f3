"""What the fallback alone would do, for plans to be set against."""

import numpy as np

from dsl.fallback import fallback_legs, fallback_rates
from dsl.scenario import Scenario
from runtime.results.analysis.flows import kg_by_pair
from runtime.results.analysis.parcel_times import ParcelTimes
from runtime.results.result import ModeResult


def fallback_costs(scenario: Scenario) -> dict[str, float]:
    """Gives the cost a day of each term if everything goes by the fallback, keyed as in a plan's costs."""
    kg = scenario.expected_kg
    return {f"fallback.{label}": float(kg @ rate) for label, rate in fallback_rates(scenario).items()}


def fallback_times(scenario: Scenario, plan: ModeResult | None = None) -> ParcelTimes:
    """Gives the fallback's travel times for the kg that the plan carries, or for all. It has no wait."""
    kg = scenario.expected_kg
    if plan is not None:
        carried, ids, demand = kg_by_pair(plan), scenario.points.ids, scenario.demand
        pairs = zip(demand.origin, demand.destination, strict=True)
        kg = np.array([carried.get((ids[origin], ids[end]), 0.0) for origin, end in pairs])
    minutes = fallback_legs(scenario).minutes[kg > 0]
    return ParcelTimes(1.0, kg[kg > 0], minutes, np.zeros_like(minutes))
