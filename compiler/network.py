"""One mode of a scenario as arrays: everything that the models need, and no list of routes."""

from dataclasses import dataclass, replace

import numpy as np

from compiler.queueing import highest_level
from compiler.rates import Rates, rates_of
from compiler.size_limits import check_network_size
from dsl.geometry import Legs, legs
from dsl.queueing import Term
from dsl.scenario import CostTerm, Flags, Floats, Indices, Mode, Places, Scenario

ANY_FLEET = (0.0, np.inf)


@dataclass(frozen=True, eq=False)
class Network:
    """Door to door, the sites are the points, and a point has access to itself alone."""

    scenario: Scenario
    mode: Mode
    sites: Places
    collection: Legs  # point to site
    trunk: Legs  # site to site
    distribution: Legs  # site to point
    loaded_allowed: Flags  # site to site
    busy_days: Floats  # a trip's minutes over the day's, from site to site; 0 on forbidden legs
    queue: Term
    rates: tuple[Rates, ...]  # the objective, then each of the mode's limits
    direct_is_best: bool  # whether an empty vehicle never gains by stopping on its way
    must_open: Flags
    may_open: Flags
    max_hubs: int
    apron_counts: Indices
    apron_caps: Floats  # the highest level that each count allows
    apron_allowed: Flags  # by site and count
    least_kg: Floats | None = None  # by pair, under `same_pairs_as`; a pair at 0 may not be served
    level_range: tuple[Floats, Floats] | None = None  # by site, where a region narrows it
    fleet_range: tuple[float, float] = ANY_FLEET
    is_fixed: bool = False  # the hubs and aprons are given, and stay even where idle

    @property
    def size(self) -> int:
        return len(self.sites)

    @property
    def cost(self) -> Rates:
        return self.rates[0]

    @property
    def limits(self) -> Floats:
        return np.array([limit.max for limit in self.mode.limits.values()], dtype=float)

    @property
    def demand(self) -> Floats:
        return self.scenario.demand.kg_per_day

    @property
    def required_kg(self) -> float:
        return self.scenario.market_share * float(self.demand.sum())

    @property
    def drain(self) -> float:
        return self.mode.vehicle.drain_to_charge

    @property
    def has_aprons(self) -> bool:
        return len(self.apron_counts) > 0

    @property
    def aprons_are_free(self) -> bool:
        return not any(rates.apron.any() for rates in self.rates)

    @property
    def most_aprons(self) -> Indices:
        return (self.apron_allowed * self.apron_counts).max(axis=1, initial=0)

    @property
    def level_floor(self) -> Floats:
        return np.zeros(self.size) if self.level_range is None else self.level_range[0]

    @property
    def level_cap(self) -> Floats:
        if self.level_range is not None:
            return self.level_range[1]
        if not self.has_aprons:
            return np.full(self.size, self.mode.queue.max_level)
        return (self.apron_allowed * self.apron_caps).max(axis=1)

    @property
    def hubs_are_free(self) -> bool:
        return self.aprons_are_free and not any(rates.hub.any() for rates in self.rates)

    @property
    def is_free(self) -> Flags:
        """The sites that may still open or stay closed."""
        return self.may_open & ~self.must_open

    @property
    def is_decided(self) -> bool:
        return not self.is_free.any()

    @property
    def is_narrowed(self) -> bool:
        """Whether a region limits the levels or the fleet."""
        return self.level_range is not None or self.fleet_range != ANY_FLEET

    @property
    def pairs_to_serve(self) -> Indices:
        return np.arange(len(self.demand)) if self.least_kg is None else np.flatnonzero(self.least_kg > 0)

    def within(self, must_open: Flags, may_open: Flags) -> "Network":
        return replace(self, must_open=must_open, may_open=may_open)

    def narrowed(self) -> "Network":
        """Decides the free sites if no choice is left: no hub is spare, or all can open at no cost."""
        if self.must_open.sum() >= self.max_hubs:
            return self.within(self.must_open, self.may_open & self.must_open)
        if self.hubs_are_free and self.may_open.sum() <= self.max_hubs:
            return self.within(self.must_open | self.may_open, self.may_open)
        return self

    def with_levels(self, floor: Floats, cap: Floats) -> "Network":
        """Only a site that must open may have a floor."""
        return replace(self, level_range=(floor, cap))

    def with_fleet(self, least: float, most: float) -> "Network":
        return replace(self, fleet_range=(least, most))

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


def build_network(scenario: Scenario, mode: Mode, least_kg: Floats | None = None) -> Network:
    check_network_size(scenario, mode)
    sites = scenario.points if mode.door_to_door else scenario.sites
    trunk = legs(mode.vehicle, sites, sites)
    same_site = np.eye(len(sites), dtype=bool)
    counts = np.array(mode.hubs.aprons, dtype=np.intp)
    if mode.access is None:
        stay = np.where(same_site, 0.0, np.inf)
        collection = distribution = Legs(stay, stay)
        # A point without demand matters only where an empty vehicle may have to pass through it.
        has_demand = np.isin(np.arange(len(sites)), [scenario.demand.origin, scenario.demand.destination])
        must_open = may_open = has_demand | (not _direct_is_best(mode, trunk))
        apron_allowed = np.ones((len(sites), len(counts)), dtype=bool)
    else:
        collection = legs(mode.access.vehicle, scenario.points, sites, mode.access.range)
        distribution = legs(mode.access.vehicle, sites, scenario.points, mode.access.range)
        must_open = scenario.sites.forced_open
        apron_allowed = counts <= scenario.sites.max_aprons[:, None]
        may_open = scenario.sites.max_aprons >= min(mode.hubs.aprons, default=0)

    no_hub_limit = mode.door_to_door or mode.hubs.max is None
    weighted = [list(mode.costs.values()), *([CostTerm(limit.per, 1.0)] for limit in mode.limits.values())]
    return Network(
        scenario=scenario,
        mode=mode,
        sites=sites,
        collection=collection,
        trunk=trunk,
        distribution=distribution,
        loaded_allowed=np.isfinite(trunk.km)
        & (~same_site | (mode.hubs.same_hub_routes and not mode.door_to_door)),
        busy_days=np.where(np.isfinite(trunk.km), trunk.minutes, 0.0) / scenario.minutes_a_day,
        queue=mode.queue.term,
        rates=tuple(rates_of(terms, mode, scenario.sites, trunk) for terms in weighted),
        direct_is_best=_direct_is_best(mode, trunk),
        must_open=must_open,
        may_open=may_open,
        max_hubs=len(sites) if no_hub_limit else min(mode.hubs.max or 0, len(sites)),
        apron_counts=counts,
        apron_caps=_apron_caps(mode, counts),
        apron_allowed=apron_allowed,
        least_kg=least_kg,
    )


def _apron_caps(mode: Mode, counts: Indices) -> Floats:
    if not len(counts):
        return np.zeros(0)
    return highest_level(
        lambda level: mode.queue.term.overflow(level, counts.astype(float)) <= mode.hubs.overflow,
        np.full(len(counts), mode.queue.max_level),
    )


def _direct_is_best(mode: Mode, trunk: Legs) -> bool:
    """Straight lines obey the triangle inequality. Ranges, distance tables and charging can undo that."""
    return (
        not mode.vehicle.drain_to_charge and not mode.vehicle.distances and bool(np.isfinite(trunk.km).all())
    )
