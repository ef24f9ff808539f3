"""What a period asks of the vehicles on duty: where they belong, and which empty trips they make."""

from typing import NamedTuple

import numpy as np

from runtime.simulation.network import NO_COMPONENT, ClosedNetwork


class EmptyTrips(NamedTuple):
    """The stream of requests for empty trips out of one hub."""

    legs: list[int]
    cumulative_shares: list[float]
    mean_gap: float  # minutes


class Shift:
    def __init__(self, network: ClosedNetwork) -> None:
        self.component: list[int] = network.component.tolist()
        self.quota = dict(enumerate(network.vehicles_by_component().tolist())) | {NO_COMPONENT: 0}
        # The planned mean number of vehicles that are at each hub, or on their way there.
        self.due = network.waiting + np.bincount(network.legs.end, network.moving, len(network.waiting))
        trips = (network.loaded + network.empty).sum()
        self.mean_trip_minutes = float(network.moving.sum() * network.minutes / trips) if trips else 0.0
        self.empty_trips = {
            hub: _empty_trips(network, hub) for hub in np.flatnonzero(network.by_hub(network.empty)).tolist()
        }

    def changes(self, present: list[int]) -> tuple[list[int], list[int]]:
        """Gives the hubs at which a vehicle goes off duty, and those at which one comes on.

        `present` counts the vehicles at each hub or on their way there. They stay where they are, unless
        their component has more than its quota. Those furthest from the plan are the first to lose or gain.
        """
        off, on = [], []
        excess = present - self.due
        for component, quota in self.quota.items():
            hubs = [hub for hub, own in enumerate(self.component) if own == component]
            surplus = sum(present[hub] for hub in hubs) - quota
            for _ in range(surplus):
                off.append(hub := max((hub for hub in hubs if present[hub]), key=excess.item))
                excess[hub] -= 1
                present[hub] -= 1
            for _ in range(-surplus):
                on.append(hub := min(hubs, key=excess.item))
                excess[hub] += 1
        return off, on


def _empty_trips(network: ClosedNetwork, hub: int) -> EmptyTrips:
    """A hub asks for empty trips as a Poisson stream, at their planned rate over its level."""
    legs = np.flatnonzero((network.legs.start == hub) & (network.empty > 0))
    trips = np.cumsum(network.empty[legs])
    mean_gap = float(network.level[hub] * network.minutes / trips[-1])
    return EmptyTrips(legs.tolist(), (trips[:-1] / trips[-1]).tolist(), mean_gap)
