"""Everything that the models need to know of a mode, but for a list of its routes.

Situations share the hubs, the aprons and the fleet, and each has its own copy of all else. A *station* is a
site in one situation, numbered `situation × sites + site`. Pairs are copied and numbered in the same way.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from compiler.network.levels import highest_level
from compiler.network.situations import Situations, situations_of
from compiler.network.size_limits import check_network_size
from dsl.fallback import fallback_rates
from dsl.geometry import Legs, legs, ruled_out
from dsl.measures import Activity
from dsl.queueing import Term
from dsl.scenario import Flags, Floats, Indices, Mode, Places, Scenario

_USUAL_SHARE = 0.3  # where the share is whatever pays


@dataclass(frozen=True, eq=False)
class Network:
    """Door to door, the sites are the points, and a point has access to itself alone."""

    scenario: Scenario
    mode: Mode
    situations: Situations
    sites: Places
    collection: Legs  # point to site
    trunk: Legs  # site to site
    distribution: Legs  # site to point
    trips: Legs  # the trunk legs again, with 0 where they are forbidden
    loaded_allowed: Flags  # site to site
    origin: Indices  # by pair
    destination: Indices
    fallback_rate: Floats  # what a kg costs that is not carried; 0 without a fallback
    baseline_cost: float  # of the expected day, if nothing is carried
    counted: frozenset[Activity]  # those that a cost or a limit is set on
    direct_is_best: bool  # whether an empty vehicle never gains by stopping on its way

    must_open: Flags
    may_open: Flags
    max_hubs: int
    apron_counts: Indices  # a mode without aprons has the one count 0
    apron_caps: Floats  # the highest level that each count allows
    apron_allowed: Flags  # by site and count

    min_hubs: int = 0  # where a node asks for some
    least_kg: Floats | None = None  # by pair, under `same_pairs_as`; a pair at 0 may not be served
    level_range: tuple[Floats, Floats] | None = None  # by station, where a node narrows it
    vehicle_range: tuple[Floats, Floats] | None = (
        None  # of those on duty in each situation, then of the fleet
    )
    is_fixed: bool = False  # the hubs and aprons are given, and stay even where idle

    @property
    def size(self) -> int:
        return len(self.sites)

    @property
    def stations(self) -> int:
        return len(self.situations) * self.size

    @cached_property
    def site_of(self) -> Indices:
        return np.arange(self.stations) % self.size

    @cached_property
    def situation_of(self) -> Indices:
        return np.arange(self.stations) // self.size

    def situation_of_pair(self, pair: Indices) -> Indices:
        return pair // len(self.scenario.demand)

    def by_pair(self, by_situation: Floats) -> Floats:
        """Gives each pair its situation's value."""
        return np.repeat(by_situation, len(self.scenario.demand))

    @property
    def queue(self) -> Term:
        return self.mode.queue.term

    @property
    def demand(self) -> Floats:
        return self.situations.kg.ravel()

    @cached_property
    def pairs_to_serve(self) -> Indices:
        return np.flatnonzero(self.demand * (1 if self.least_kg is None else self.least_kg))

    @property
    def owed_kg(self) -> Floats:
        """The market share in kg, for each forecast's day."""
        return self.scenario.market_share * self.situations.by_forecast(self.situations.offered_kg)

    @property
    def owed_kg_in_period(self) -> Floats:
        return self.situations.period_share * self.situations.offered_kg

    @cached_property
    def least_share(self) -> Floats:
        """Gives the share of each pair that every plan carries, by `same_pairs_as` or for want of others."""
        situations, cap = self.situations, self.level_cap.max(initial=0.0)
        spare_kg = np.minimum(
            (cap * situations.by_forecast(situations.offered_kg) - self.owed_kg)[situations.forecast],
            cap * situations.offered_kg - self.owed_kg_in_period,
        )
        demand = np.where(self.demand > 0, self.demand, np.inf)
        implied = (cap * self.demand - self.by_pair(spare_kg)) / demand
        shares = np.where(implied > 0.5 * cap, implied, 0.0)
        if self.least_kg is not None:
            shares = np.maximum(shares, self.least_kg / demand)
        return np.floor(shares * (1 - 1e-9) * 1e8) / 1e8

    @property
    def has_batch_times(self) -> bool:
        """Says whether a lead-time cap counts the wait for a batch, which shortens as a leg carries more."""
        return self.mode.max_lead_time is not None and self.mode.pooling > 1

    @property
    def whole_vehicles(self) -> Flags:
        """Those on duty need only be whole where they count: a whole fleet has room to round them up."""
        return np.append(np.full(len(self.situations), Activity.VEHICLE_HOUR in self.counted), True)

    @cached_property
    def usual_kg(self) -> Floats:
        """A guess at what a plan carries in each situation. It only sets scales."""
        share = max(self.scenario.market_share, _USUAL_SHARE if self.scenario.fallback else 0.0)
        return np.maximum(np.maximum(share, self.situations.period_share) * self.situations.offered_kg, 1e-9)

    @property
    def has_aprons(self) -> bool:
        return bool(self.mode.hubs.aprons)

    @property
    def aprons_are_free(self) -> bool:
        return Activity.APRON not in self.counted or not self.has_aprons

    @property
    def hubs_are_free(self) -> bool:
        return self.aprons_are_free and (Activity.HUB not in self.counted or self.mode.door_to_door)

    @property
    def most_aprons(self) -> Indices:
        return (self.apron_allowed * self.apron_counts).max(axis=1)

    @property
    def level_floor(self) -> Floats:
        return np.zeros(self.stations) if self.level_range is None else self.level_range[0]

    @cached_property
    def level_cap(self) -> Floats:
        if self.level_range is not None:
            return self.level_range[1]
        return (self.apron_allowed * self.apron_caps).max(axis=1)[self.site_of]

    @cached_property
    def vehicle_bounds(self) -> tuple[Floats, Floats]:
        counts = len(self.situations) + 1
        return self.vehicle_range or (np.zeros(counts), np.full(counts, np.inf))

    @cached_property
    def is_free(self) -> Flags:
        """The sites that may still open or stay closed."""
        return self.may_open & ~self.must_open

    @property
    def is_decided(self) -> bool:
        return not self.is_free.any()

    @property
    def is_narrowed(self) -> bool:
        """Whether a node limits the levels or the vehicles."""
        return self.level_range is not None or self.vehicle_range is not None

    def within(self, must_open: Flags, may_open: Flags) -> "Network":
        return replace(self, must_open=must_open, may_open=may_open)

    def narrowed(self) -> "Network":
        """Decides the free sites if no choice is left: no hub is spare, or all must or may as well open."""
        if self.must_open.sum() >= self.max_hubs:
            return self.within(self.must_open, self.may_open & self.must_open)
        if self.may_open.sum() <= (self.max_hubs if self.hubs_are_free else self.min_hubs):
            return self.within(self.must_open | self.may_open, self.may_open)
        return self

    def with_levels(self, floor: Floats, cap: Floats) -> "Network":
        """Only a station whose site must open may have a floor."""
        return replace(self, level_range=(floor, cap))

    def with_vehicles(self, least: Floats, most: Floats) -> "Network":
        return replace(self, vehicle_range=(least, most))

    def with_hub_count(self, least: int, most: int) -> "Network":
        return replace(self, min_hubs=least, max_hubs=most)

    @property
    def hubs_needed(self) -> int:
        """Gives the hubs of one route, if every plan carries something."""
        if not (self.owed_kg.any() or self.owed_kg_in_period.any() or self.least_share.any()):
            return 0
        return min(1 if self.loaded_allowed.diagonal().any() else 2, self.max_hubs)

    def with_hubs(self, is_open: Flags) -> "Network":
        return self.within(is_open, is_open)

    def fixed_at(self, is_open: Flags, aprons: Indices) -> "Network":
        """The network with its hubs and aprons already built."""
        if self.mode.door_to_door:
            return replace(self, is_fixed=True)
        built = replace(self.with_hubs(is_open), max_hubs=self.size, is_fixed=True)
        if not self.has_aprons:
            return built
        counts = np.unique(aprons[is_open]) if is_open.any() else self.apron_counts
        allowed = is_open[:, None] & (aprons[:, None] == counts)
        return replace(
            built, apron_counts=counts, apron_caps=_apron_caps(self.mode, counts), apron_allowed=allowed
        )


def build_network(scenario: Scenario, mode: Mode) -> Network:
    check_network_size(scenario, mode)
    situations, demand = situations_of(scenario, mode), scenario.demand
    sites = scenario.points if mode.door_to_door else scenario.sites
    trunk = legs(mode.vehicle, sites, sites)
    in_range, same_site = np.isfinite(trunk.km), np.eye(len(sites), dtype=bool)
    counts = np.array(mode.hubs.aprons or [0], dtype=np.intp)
    direct_is_best = _direct_is_best(mode, in_range)

    if mode.access is None:
        stay = np.where(same_site, 0.0, np.inf)
        collection = distribution = Legs(stay, stay)
        # A point without demand matters only where an empty vehicle may have to pass through it.
        has_demand = np.isin(np.arange(len(sites)), [demand.origin, demand.destination])
        must_open = may_open = has_demand | (not direct_is_best)
        apron_allowed = np.ones((len(sites), len(counts)), dtype=bool)
    else:
        collection = legs(mode.access.vehicle, scenario.points, sites, mode.access.range)
        distribution = legs(mode.access.vehicle, sites, scenario.points, mode.access.range)
        apron_allowed = counts <= scenario.sites.max_aprons[:, None]
        must_open = scenario.sites.forced_open
        may_open = (scenario.sites.max_aprons >= counts[0]) & ~ruled_out(mode, sites)

    fallback_rate = sum(fallback_rates(scenario).values(), np.zeros(len(demand)))
    no_hub_limit = mode.door_to_door or mode.hubs.max is None
    return Network(
        scenario=scenario,
        mode=mode,
        situations=situations,
        sites=sites,
        collection=collection,
        trunk=trunk,
        distribution=distribution,
        trips=Legs(*(np.where(in_range, table, 0.0) for table in trunk)),
        loaded_allowed=in_range & (~same_site | (mode.hubs.same_hub_routes and not mode.door_to_door)),
        origin=np.tile(demand.origin, len(situations)),
        destination=np.tile(demand.destination, len(situations)),
        fallback_rate=np.tile(fallback_rate, len(situations)),
        baseline_cost=float((scenario.expected_kg * fallback_rate).sum()),
        counted=_counted_activities(mode),
        direct_is_best=direct_is_best,
        must_open=must_open,
        may_open=may_open,
        max_hubs=len(sites) if no_hub_limit else min(mode.hubs.max or 0, len(sites)),
        apron_counts=counts,
        apron_caps=_apron_caps(mode, counts),
        apron_allowed=apron_allowed,
    )


def _counted_activities(mode: Mode) -> frozenset[Activity]:
    names = [term.per for term in mode.costs.values() if term.rate or term.column]
    names += [limit.per for limit in mode.limits.values()]
    return frozenset(activity for name in names for activity in mode.all_measures[name].weights)


def _apron_caps(mode: Mode, counts: Indices) -> Floats:
    highest = np.full(len(counts), mode.queue.max_level)
    if not mode.hubs.aprons:
        return highest
    return highest_level(
        lambda level: mode.queue.term.overflow(level, counts.astype(float)) <= mode.hubs.overflow, highest
    )


def _direct_is_best(mode: Mode, in_range: Flags) -> bool:
    """Even where lengths obey the triangle inequality, ranges and rules at each hub can make a stop pay."""
    has_hub_rules = mode.drain or any(limit.each for limit in mode.limits.values())
    return not has_hub_rules and mode.vehicle.obeys_triangle_inequality and bool(in_range.all())
