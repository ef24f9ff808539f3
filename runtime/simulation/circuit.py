"""A plan as the closed network that its vehicles circulate in. Plain arrays, so workers load it quickly."""

from __future__ import annotations

import heapq
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from dsl.scenario import Flags, Floats, Indices

NO_PIECE = NO_LEG = -1


@dataclass(frozen=True, eq=False)
class Hubs:
    ids: tuple[str, ...]
    names: tuple[str | None, ...]
    level: Floats  # as planned
    waiting: Floats  # the planned mean number of waiting vehicles
    aprons: Floats  # infinite where the mode has none
    piece: Indices  # vehicles never leave their piece; NO_PIECE for a hub without trips


@dataclass(frozen=True, eq=False)
class Trunks:
    """The legs that vehicles travel, with their planned trips a day."""

    start: Indices
    end: Indices
    km: Floats
    minutes: Floats
    loaded: Floats
    empty: Floats


@dataclass(frozen=True, eq=False)
class Routes:
    hub: Indices  # the first
    leg: Indices  # NO_LEG for a route that starts and ends at one hub
    demand: Floats  # kg a day offered, of which the first hub's level is carried
    travel_minutes: Floats  # all three legs
    collection_km: Floats
    distribution_km: Floats

    @property
    def on_trunk(self) -> Flags:
        return self.leg != NO_LEG


@dataclass(frozen=True)
class Battery:
    minutes: float  # of travel on a full charge
    drain_to_charge: float


@dataclass(frozen=True, eq=False)
class Circuit:
    hubs: Hubs
    legs: Trunks
    routes: Routes
    total_demand: float  # kg a day over all selected pairs
    minutes_a_day: float
    pooling: float
    waiting_kg: float  # the plan's wait for a batch is the time that this many kg take to gather
    battery: Battery | None
    fixed_cost: float  # of hubs and aprons
    rates: Mapping[str, float]  # the cost of one unit of each other measure

    def scaled(self, factor: float) -> Circuit:
        """The same plan under more or less demand. Empty trips keep in step, or hubs would not balance."""
        return replace(
            self,
            legs=replace(self.legs, loaded=self.legs.loaded * factor, empty=self.legs.empty * factor),
            routes=replace(self.routes, demand=self.routes.demand * factor),
            total_demand=self.total_demand * factor,
        )

    def by_hub(self, of_legs: Floats) -> Floats:
        """Sums over the legs out of each hub."""
        return np.bincount(self.legs.start, of_legs, len(self.hubs.ids)).astype(float)

    @property
    def pieces(self) -> int:
        return int(self.hubs.piece.max()) + 1

    @property
    def moving(self) -> Floats:
        """The planned mean number of vehicles on each leg."""
        return self.legs.minutes * (self.legs.loaded + self.legs.empty) / self.minutes_a_day

    @property
    def loaded_requests(self) -> Floats:
        """Loaded trips asked for on each leg in a day: the planned ones over the hub's level."""
        level = self.hubs.level[self.legs.start]
        return np.divide(self.legs.loaded, level, out=np.zeros_like(level), where=level > 0)

    def piece_of_each_vehicle(self) -> Iterator[int]:
        """Shares vehicles out in proportion to the pieces' planned need.

        Sainte-Laguë's rule, under which no piece loses a vehicle when the fleet grows.
        """
        need = self.hubs.waiting + self.by_hub(self.moving)
        needs = [max(float(need[self.hubs.piece == piece].sum()), 1e-9) for piece in range(self.pieces)]
        claims = sorted((0.5 / need, piece) for piece, need in enumerate(needs))
        while True:
            turn, piece = claims[0]
            heapq.heapreplace(claims, (turn + 1 / needs[piece], piece))
            yield piece

    def fleet_by_piece(self, fleet: int) -> Indices:
        return np.bincount(np.fromiter(islice(self.piece_of_each_vehicle(), fleet), int), None, self.pieces)
