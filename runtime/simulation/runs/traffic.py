"""The SimPy model: vehicles wait at hubs, charge, and leave when a trip is asked for."""

from __future__ import annotations

import math
import random
from bisect import bisect
from heapq import heappop, heappush

import numpy as np
import simpy
from simpy.events import ProcessGenerator

from dsl.scenario import Indices
from runtime.simulation.circuit import Battery, Circuit
from runtime.simulation.runs.batches import Batches

LEFT, NO_VEHICLE, NO_CHARGE = range(3)
_ROUNDING_MINUTES = 1e-9


class Traffic:
    """One run, and the log of it.

    A vehicle is known by the moment at which its battery will be full if it stays parked. That moment holds
    while it charges, and the earliest at a hub belongs to the best-charged vehicle, which leaves first.
    """

    def __init__(self, circuit: Circuit, battery: Battery | None, seeds: np.random.Generator) -> None:
        self._circuit, self._seeds = circuit, seeds
        self._clock = simpy.Environment()
        legs, hubs = circuit.legs, range(len(circuit.hubs.ids))
        # Lists, since the loop reads single items, which NumPy is slow at.
        self._start: list[int] = legs.start.tolist()
        self._end: list[int] = legs.end.tolist()
        self._minutes: list[float] = legs.minutes.tolist()
        drain = battery.drain_to_charge if battery else 0.0
        self._recharge: list[float] = (legs.minutes * drain).tolist()
        # How many minutes of charging short of full a vehicle may be, and still make each leg.
        capacity = battery.minutes * drain if battery else 0.0
        self._slack = [capacity - used + _ROUNDING_MINUTES for used in self._recharge]
        self._parked: list[list[float]] = [[] for _ in hubs]
        self._awaiting_vehicle: dict[int, simpy.Event] = {}

        self.landings: list[list[float]] = [[] for _ in hubs]  # the times, at each hub
        self.departures: list[list[float]] = [[] for _ in hubs]
        self.batch_outcomes: list[int] = []
        self.empty_requests: list[tuple[float, int, int]] = []  # time, leg and outcome

    def run(self, parked: Indices, travelling: Indices, batches: Batches, minutes: float) -> None:
        """Starts with these vehicles at each hub and on each leg, all having set out fully charged."""
        for hub, vehicles in enumerate(parked):
            self._parked[hub] += [0.0] * vehicles
            self.landings[hub] += [0.0] * vehicles
        for hub in np.flatnonzero(self._circuit.by_hub(self._circuit.legs.empty)).tolist():
            self._clock.process(self._reposition(hub, random.Random(int(self._seeds.integers(2**63)))))
        for leg in np.repeat(np.arange(len(travelling)), travelling).tolist():
            self._travel(leg, self._minutes[leg] * self._seeds.random(), self._recharge[leg])
        self._clock.process(self._send_batches(batches))
        self._clock.run(until=minutes)

    def _send_batches(self, batches: Batches) -> ProcessGenerator:
        clock = self._clock
        for full_at, leg in zip(batches.full_at.tolist(), batches.leg.tolist(), strict=True):
            yield clock.timeout(max(0.0, full_at - clock.now))
            self.batch_outcomes.append(self._request(leg))

    def _reposition(self, hub: int, draws: random.Random) -> ProcessGenerator:
        """Asks for empty trips as a Poisson stream, at their planned rate over the hub's level.

        The stream has no memory, so it may sleep while the hub is empty. That matters as the level nears 0,
        where the rate has no bound and vehicles are passed on as they land.
        """
        circuit, clock, parked = self._circuit, self._clock, self._parked[hub]
        legs = np.flatnonzero((circuit.legs.start == hub) & (circuit.legs.empty > 0)).tolist()
        *edges, trips_a_day = np.cumsum(circuit.legs.empty[legs]).tolist()
        mean_gap = float(circuit.hubs.level[hub]) * circuit.minutes_a_day / trips_a_day
        while True:
            if not parked:
                self._awaiting_vehicle[hub] = clock.event()
                yield self._awaiting_vehicle[hub]
            leg = legs[bisect(edges, draws.random() * trips_a_day)]
            if mean_gap:
                yield clock.timeout(-mean_gap * math.log(1 - draws.random()))
            elif (short := parked[0] - clock.now - self._slack[leg]) > 0:
                yield clock.timeout(short + _ROUNDING_MINUTES)
            self.empty_requests.append((clock.now, leg, self._request(leg)))

    def _request(self, leg: int) -> int:
        hub, now = self._start[leg], self._clock.now
        parked = self._parked[hub]
        if not parked:
            return NO_VEHICLE
        if parked[0] - now > self._slack[leg]:
            return NO_CHARGE
        short_of_full = max(0.0, heappop(parked) - now)
        self.departures[hub].append(now)
        self._travel(leg, self._minutes[leg], short_of_full + self._recharge[leg])
        return LEFT

    def _travel(self, leg: int, minutes: float, charging_due: float) -> None:
        self._clock.timeout(minutes, (self._end[leg], charging_due)).callbacks.append(self._land)

    def _land(self, event: simpy.Event) -> None:
        hub, charging_due = event.value  # type: ignore[misc]
        now = self._clock.now
        heappush(self._parked[hub], now + charging_due)
        self.landings[hub].append(now)
        if hub in self._awaiting_vehicle:
            self._awaiting_vehicle.pop(hub).succeed()
