"""The event loop: vehicles wait at hubs, charge, and leave when a trip is asked for."""

import math
import random
from bisect import bisect
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from dsl.arrays import Indices
from runtime.simulation.network import Battery, Layout
from runtime.simulation.runs.batches import Batches
from runtime.simulation.runs.shifts import EmptyTrips, Shift

LEFT, NO_VEHICLE, NO_CHARGE = range(3)  # what comes of a request
_LANDING, _EMPTY_REQUEST = range(2)  # the kinds of event
_NEVER = (math.inf, _EMPTY_REQUEST, 0, 0.0)
_ROUNDING_MINUTES = 1e-9


class _Resting(NamedTuple):
    """A vehicle that is off duty."""

    since: float
    hub: int
    full_at: float


class Traffic:
    """One run, and the log of it.

    A vehicle is known by the moment at which its battery will be full if it stays parked. That moment holds
    while it charges, and the earliest at a hub belongs to the best-charged vehicle, which leaves first.
    """

    def __init__(self, layout: Layout, battery: Battery | None, seed: int) -> None:
        legs, hubs = layout.legs, range(len(layout.hubs.ids))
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
        # A heap of the time, the kind, a landing's hub or a request's leg, and the minutes of charging due.
        self._events = [_NEVER]
        self._shift: Shift | None = None
        self._empty_trips: dict[int, EmptyTrips] = {}
        self._awaiting_vehicle: set[int] = set()  # hubs whose stream of empty trips sleeps
        self._off_duty: list[_Resting] = []
        self._to_go_off: list[int] = []  # hubs at which a vehicle goes off duty as it lands
        self._to_come_on: list[int] = []  # hubs that are owed a vehicle as soon as one is off duty

        self.landings: list[list[float]] = [[] for _ in hubs]  # the times, at each hub
        self.departures: list[list[float]] = [[] for _ in hubs]
        self.batch_outcomes: list[int] = []
        self.empty_requests: list[tuple[float, int, int]] = []  # time, leg and outcome
        self.transfers: list[float] = []  # the times at which a vehicle came on duty at another hub

    def place(self, parked: Indices, travelling: Indices, fleet: int) -> None:
        """Starts with these vehicles at each hub and on each leg, and the rest off duty, all well charged."""
        for hub in np.repeat(np.arange(len(parked)), parked).tolist():
            self._land(hub, 0.0, 0.0)
        for leg in np.repeat(np.arange(len(travelling)), travelling).tolist():
            lands_at = self._minutes[leg] * self._random()
            heappush(self._events, (lands_at, _LANDING, self._end[leg], self._recharge[leg]))
        self._off_duty = [_Resting(-math.inf, 0, 0.0)] * int(fleet - parked.sum() - travelling.sum())

    def start_shift(self, shift: Shift, now: float) -> None:
        """Changes to another period's empty trips and vehicles on duty."""
        if shift is self._shift:
            return
        self._shift, self._empty_trips = shift, shift.empty_trips
        landings = sorted(event for event in self._events if event[1] == _LANDING)
        self._events = [*landings, _NEVER]
        present = [len(parked) for parked in self._parked]
        for _, _, hub, _ in landings:
            present[hub] += 1
        going_off, self._to_come_on = shift.changes(present)
        self._to_go_off = []
        for hub in going_off:
            if self._parked[hub]:
                self._parked[hub].sort()  # which keeps it a heap, with the worst charged last
                self._off_duty.append(_Resting(now, hub, self._parked[hub].pop()))
                self.departures[hub].append(now)
            else:
                self._to_go_off.append(hub)
        self._call_on_duty(now)
        self._awaiting_vehicle = set()
        for hub in self._empty_trips:
            self._schedule_empty_trip(hub, now)

    def run(self, batches: Batches, until: float) -> None:
        for full_at, leg in zip(batches.full_at.tolist(), batches.leg.tolist(), strict=True):
            self._advance(full_at)
            self.batch_outcomes.append(self._request(leg, full_at))
        self._advance(until)

    def _advance(self, until: float) -> None:
        events = self._events
        while events[0][0] < until:
            now, kind, where, charging_due = heappop(events)
            if kind == _LANDING:
                self._land(where, now, charging_due)
            else:
                self.empty_requests.append((now, where, self._request(where, now)))
                self._schedule_empty_trip(self._start[where], now)

    def _request(self, leg: int, now: float) -> int:
        hub = self._start[leg]
        parked = self._parked[hub]
        if not parked:
            return NO_VEHICLE
        if parked[0] - now > self._slack[leg]:
            return NO_CHARGE
        charging_due = max(0.0, heappop(parked) - now) + self._recharge[leg]
        self.departures[hub].append(now)
        heappush(self._events, (now + self._minutes[leg], _LANDING, self._end[leg], charging_due))
        return LEFT

    def _land(self, hub: int, now: float, charging_due: float) -> None:
        if hub in self._to_go_off:
            self._to_go_off.remove(hub)
            self._off_duty.append(_Resting(now, hub, now + charging_due))
            self._call_on_duty(now)
            return
        heappush(self._parked[hub], now + charging_due)
        self.landings[hub].append(now)
        if hub in self._awaiting_vehicle:
            self._awaiting_vehicle.remove(hub)
            self._schedule_empty_trip(hub, now)

    def _call_on_duty(self, now: float) -> None:
        """Calls those that have rested longest. Changing hubs takes a mean trip's time off duty."""
        while self._shift and self._to_come_on and self._off_duty:
            hub, vehicle = self._to_come_on.pop(0), self._off_duty.pop(0)
            ready = now
            if hub != vehicle.hub:
                ready = max(now, vehicle.since + self._shift.mean_trip_minutes)
                self.transfers.append(now)
            heappush(self._events, (ready, _LANDING, hub, max(0.0, vehicle.full_at - ready)))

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
