"""The event loop: vehicles wait at hubs, charge, and leave when a trip is asked for."""

import math
import random
from bisect import bisect
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from dsl.arrays import Indices
from runtime.simulation.network import Battery, ClosedNetwork
from runtime.simulation.runs.batches import Batches

LEFT, NO_VEHICLE, NO_CHARGE = range(3)  # what comes of a request
_LANDING, _EMPTY_REQUEST = range(2)  # the kinds of event
_ROUNDING_MINUTES = 1e-9


class _EmptyTrips(NamedTuple):
    """The stream of requests for empty trips out of one hub."""

    legs: list[int]
    cumulative_shares: list[float]
    mean_gap: float  # minutes


class Traffic:
    """One run, and the log of it.

    A vehicle is known by the moment at which its battery will be full if it stays parked. That moment holds
    while it charges, and the earliest at a hub belongs to the best-charged vehicle, which leaves first.
    """

    def __init__(self, network: ClosedNetwork, battery: Battery | None, seed: int) -> None:
        legs, hubs = network.legs, range(len(network.hubs.ids))
        self._random = random.Random(seed).random
        # These are lists because the loop reads single items, which NumPy is slow at.
        self._start: list[int] = legs.start.tolist()
        self._end: list[int] = legs.end.tolist()
        self._minutes: list[float] = legs.minutes.tolist()
        drain = battery.drain_to_charge if battery else 0.0
        self._recharge: list[float] = (legs.minutes * drain).tolist()
        # How many minutes of charging short of full a vehicle may be, and still make each leg.
        capacity = battery.minutes * drain if battery else 0.0
        self._slack = [capacity - used + _ROUNDING_MINUTES for used in self._recharge]
        self._parked: list[list[float]] = [[] for _ in hubs]
        # A heap of time, kind, leg and the minutes of charging due. Its last event never comes.
        self._events = [(math.inf, _LANDING, 0, 0.0)]
        self._empty_trips = _empty_trips(network)
        self._awaiting_vehicle = set(self._empty_trips)

        self.landings: list[list[float]] = [[] for _ in hubs]  # the times, at each hub
        self.departures: list[list[float]] = [[] for _ in hubs]
        self.batch_outcomes: list[int] = []
        self.empty_requests: list[tuple[float, int, int]] = []  # time, leg and outcome

    def place(self, parked: Indices, travelling: Indices) -> None:
        """Starts with these vehicles at each hub and on each leg, all having set out fully charged."""
        for hub in np.repeat(np.arange(len(parked)), parked).tolist():
            self._park(hub, 0.0, 0.0)
        for leg in np.repeat(np.arange(len(travelling)), travelling).tolist():
            heappush(self._events, (self._minutes[leg] * self._random(), _LANDING, leg, self._recharge[leg]))

    def run(self, batches: Batches, until: float) -> None:
        for full_at, leg in zip(batches.full_at.tolist(), batches.leg.tolist(), strict=True):
            self._advance(full_at)
            self.batch_outcomes.append(self._request(leg, full_at))
        self._advance(until)

    def _advance(self, until: float) -> None:
        events = self._events
        while events[0][0] < until:
            now, kind, leg, charging_due = heappop(events)
            if kind == _LANDING:
                self._park(self._end[leg], now, charging_due)
            else:
                self.empty_requests.append((now, leg, self._request(leg, now)))
                self._schedule_empty_trip(self._start[leg], now)

    def _request(self, leg: int, now: float) -> int:
        hub = self._start[leg]
        parked = self._parked[hub]
        if not parked:
            return NO_VEHICLE
        if parked[0] - now > self._slack[leg]:
            return NO_CHARGE
        charging_due = max(0.0, heappop(parked) - now) + self._recharge[leg]
        self.departures[hub].append(now)
        heappush(self._events, (now + self._minutes[leg], _LANDING, leg, charging_due))
        return LEFT

    def _park(self, hub: int, now: float, charging_due: float) -> None:
        heappush(self._parked[hub], now + charging_due)
        self.landings[hub].append(now)
        if hub in self._awaiting_vehicle:
            self._awaiting_vehicle.remove(hub)
            self._schedule_empty_trip(hub, now)

    def _schedule_empty_trip(self, hub: int, now: float) -> None:
        """Draws the hub's next request. The stream has no memory, so it may sleep while the hub is empty.

        That matters near level 0, where the rate has no bound and vehicles are passed on as they land.
        """
        parked = self._parked[hub]
        if not parked:
            self._awaiting_vehicle.add(hub)
            return
        legs, cumulative_shares, mean_gap = self._empty_trips[hub]
        leg = legs[bisect(cumulative_shares, self._random())]
        if mean_gap:
            asked_at = now - mean_gap * math.log(1 - self._random())
        else:
            asked_at = max(now, parked[0] - self._slack[leg] + _ROUNDING_MINUTES)
        heappush(self._events, (asked_at, _EMPTY_REQUEST, leg, 0.0))


def _empty_trips(network: ClosedNetwork) -> dict[int, _EmptyTrips]:
    """Each hub asks for empty trips as a Poisson stream, at their planned rate over its level."""
    streams = {}
    for hub in np.flatnonzero(network.by_hub(network.empty)).tolist():
        legs = np.flatnonzero((network.legs.start == hub) & (network.empty > 0))
        trips = np.cumsum(network.empty[legs])
        mean_gap = float(network.level[hub] * network.minutes / trips[-1])
        streams[hub] = _EmptyTrips(legs.tolist(), (trips[:-1] / trips[-1]).tolist(), mean_gap)
    return streams
