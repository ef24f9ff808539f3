"""A plan's routes, added up by trunk leg, by hub and by pair."""

from collections import defaultdict
from dataclasses import dataclass

from runtime.results.result import ModeResult


@dataclass
class Flow:
    """The daily traffic on one direction of a trunk leg."""

    kg: float = 0.0
    empty_trips: float = 0.0


@dataclass
class Volume:
    """The kg a day that enter the trunk network at a hub, and that leave it there."""

    sent: float = 0.0
    received: float = 0.0

    @property
    def total(self) -> float:
        return self.sent + self.received


def trunk_flows(plan: ModeResult) -> dict[tuple[str, str], Flow]:
    """Gives every leg with traffic. A route that starts and ends at one hub has no trunk leg."""
    flows: defaultdict[tuple[str, str], Flow] = defaultdict(Flow)
    for route in plan.routes:
        if route.from_hub != route.to_hub and route.kg_per_day > 0:
            flows[route.from_hub, route.to_hub].kg += route.kg_per_day
    for trips in plan.repositioning:
        if trips.from_hub != trips.to_hub and trips.trips_per_day > 0:
            flows[trips.from_hub, trips.to_hub].empty_trips += trips.trips_per_day
    return dict(flows)


def hub_volumes(plan: ModeResult) -> dict[str, Volume]:
    """Gives every hub of the plan and, door to door, every point that only receives."""
    volumes = defaultdict(Volume, {hub.id: Volume() for hub in plan.hubs})
    for route in plan.routes:
        volumes[route.from_hub].sent += route.kg_per_day
        volumes[route.to_hub].received += route.kg_per_day
    return dict(volumes)


def kg_by_pair(plan: ModeResult) -> dict[tuple[str, str], float]:
    """A pair may take several routes in the course of a day."""
    carried: defaultdict[tuple[str, str], float] = defaultdict(float)
    for route in plan.routes:
        carried[route.origin, route.destination] += route.kg_per_day
    return dict(carried)
