"""A plan as the closed queueing network that its vehicles circulate in, one for each situation."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from dsl.arrays import Flags, Floats, Indices

NO_COMPONENT = NO_LEG = -1


@dataclass(frozen=True, eq=False)
class Hubs:
    ids: tuple[str, ...]
    names: tuple[str | None, ...]
    place: Indices  # among the sites or, door to door, among the points
    aprons: Floats  # infinite where the mode has none


@dataclass(frozen=True, eq=False)
class Trunks:
    """The legs that vehicles travel between hubs."""

    start: Indices
    end: Indices
    km: Floats
    minutes: Floats


@dataclass(frozen=True, eq=False)
class Routes:
    """Each situation's routes in turn, so a route that several use is listed for each."""

    hub: Indices  # the first
    leg: Indices  # NO_LEG for a route that starts and ends at one hub
    travel_minutes: Floats  # of all three legs
    collection_km: Floats
    distribution_km: Floats
    fallback_rate: Floats  # what a kg costs if it is not carried

    @property
    def on_trunk(self) -> Flags:
        return self.leg != NO_LEG


@dataclass(frozen=True)
class Battery:
    minutes: float  # of travel on a full charge
    drain_to_charge: float


@dataclass(frozen=True, eq=False)
class Layout:
    """What all the situations of a plan share."""

    hubs: Hubs
    legs: Trunks
    routes: Routes
    pooling: float
    waiting_kg: float  # the plan's wait for a batch is the time that this many kg take to gather
    battery: Battery | None

    def by_hub(self, of_legs: Floats) -> Floats:
        """Sums over the legs out of each hub."""
        return np.bincount(self.legs.start, of_legs, len(self.hubs.ids)).astype(float)

    def by_first_hub(self, of_routes: Floats) -> Floats:
        return np.bincount(self.routes.hub, of_routes, len(self.hubs.ids)).astype(float)


@dataclass(frozen=True, eq=False)
class ClosedNetwork(Layout):
    """A plan in one situation, where demand is steady. Its kg and trips are those of its `minutes`."""

    forecast: str | None
    minutes: float
    vehicles: int  # on duty
    total_demand: float  # kg, over all selected pairs
    baseline_cost: float  # of sending all that by the fallback
    offered: Floats  # kg on each route, of which the plan carries the first hub's level
    empty: Floats  # planned trips on each leg
    level: Floats  # of each hub, as planned
    waiting: Floats  # the planned mean number of vehicles at each hub

    def with_demand(self, factor: float) -> "ClosedNetwork":
        """Scales the empty trips along with the demand, or the hubs would not balance."""
        return replace(
            self,
            total_demand=self.total_demand * factor,
            baseline_cost=self.baseline_cost * factor,
            offered=self.offered * factor,
            empty=self.empty * factor,
        )

    @property
    def requests(self) -> Floats:
        """The mean number of batches that fill on each leg."""
        on_trunk = self.routes.on_trunk
        return np.bincount(self.routes.leg[on_trunk], self.offered[on_trunk], len(self.empty)) / self.pooling

    @property
    def loaded(self) -> Floats:
        """The planned loaded trips on each leg."""
        return self.requests * self.level[self.legs.start]

    @property
    def moving(self) -> Floats:
        """The planned mean number of vehicles on each leg."""
        return self.legs.minutes * (self.loaded + self.empty) / self.minutes

    @cached_property
    def component(self) -> Indices:
        """Numbers the sets of hubs that trips connect. One that can hold no vehicle gets NO_COMPONENT."""
        used = self.loaded + self.empty > 0
        start, end = self.legs.start[used], self.legs.end[used]
        links = coo_array((np.ones(len(start)), (start, end)), shape=(len(self.level),) * 2)
        _, component = connected_components(links, directed=False)
        holds_vehicles = (self.level[start] > 0) | (self.legs.minutes[used] > 0)
        in_use = np.unique(component[start[holds_vehicles]])
        return np.where(np.isin(component, in_use), np.searchsorted(in_use, component), NO_COMPONENT)

    @property
    def components(self) -> int:
        return int(self.component.max()) + 1

    def vehicles_by_component(self) -> Indices:
        """Shares the vehicles out in proportion to the components' planned need.

        This is Sainte-Laguë's rule, under which no component loses a vehicle when the fleet grows.
        """
        in_use = self.component != NO_COMPONENT
        need = np.bincount(self.component[in_use], (self.waiting + self.by_hub(self.moving))[in_use])
        turns = (np.arange(self.vehicles)[:, None] + 0.5) / np.maximum(need, 1e-9)
        first_turns = np.argsort(turns, axis=None, kind="stable")[: self.vehicles]
        return np.bincount(first_turns % max(1, self.components), minlength=self.components)
