"""Re-checks a reported plan against the model in plain Python. It shares no code with the product's audit."""

import math
from collections import Counter

from pytest import approx

from tests.oracle.physics import FORBIDDEN, Ground, overflow, straight_km, waiting

TOLERANCE = 1e-5


def within(amount, most):
    return amount <= most + TOLERANCE * max(1.0, abs(most))


def close(expected):
    return approx(expected, rel=TOLERANCE, abs=TOLERANCE)


def recheck(scenario, name, result, *, leader=None, network=None):
    """Asserts every rule, cost and metric of a ModeResult."""
    plan = _Plan(Ground(scenario, name), result)
    plan.check_hubs(network)
    plan.check_routes(leader)
    plan.check_vehicles()
    plan.check_costs()
    plan.check_metrics()
    if network is None:
        plan.check_nothing_is_spare()


class _Plan:
    def __init__(self, ground, result):
        self.ground, self.mode, self.result = ground, ground.mode, result
        self.level = {hub.id: hub.service_level for hub in result.hubs}
        self.open = set(ground.sites if self.mode.door_to_door else self.level)
        self.legs = {r: ground.legs(r.origin, r.from_hub, r.to_hub, r.destination) for r in result.routes}
        self.trunk_kg = Counter()
        for route in result.routes:
            if route.from_hub != route.to_hub:
                self.trunk_kg[route.from_hub, route.to_hub] += route.kg_per_day
        self.loaded = Counter({leg: kg / self.mode.pooling for leg, kg in self.trunk_kg.items()})
        self.empty = Counter({(e.from_hub, e.to_hub): e.trips_per_day for e in result.repositioning})
        self.trips = self.loaded + self.empty
        self.moving = Counter()
        for leg, trips in self.trips.items():
            self.moving[leg[0]] += trips * ground.trunk(*leg)[1] / (60 * ground.scenario.operating_hours)
        self.queued = {hub: float(waiting(self.mode.queue, self.level.get(hub, 0.0))) for hub in self.open}
        self.in_use = sum(self.queued.values()) + self.moving.total()
        self.kg = sum(route.kg_per_day for route in result.routes)

    def check_hubs(self, network):
        rules, hubs = self.mode.hubs, self.result.hubs
        assert len(self.level) == len(hubs) and self.open <= set(self.ground.sites)
        if network and not self.mode.door_to_door:
            assert {h.id: h.aprons for h in hubs} == {h.id: h.aprons for h in network.hubs}, "kept network"
        else:
            assert rules.max is None or len(hubs) <= rules.max, "hub count"
            assert all(site in self.open for site in self.ground.sites if self.ground.forced(site)), "forced"
        for hub in hubs:
            assert hub.service_level >= 0 and within(hub.service_level, self.mode.queue.max_level), "level"
            assert hub.service_level > 0 or not self.mode.door_to_door, "an idle point is listed"
            assert hub.aprons in (self.ground.apron_choices(hub.id) if rules.aprons else [None]), "aprons"
            assert not rules.aprons or self.fits(hub, hub.aprons, TOLERANCE), "overflow"
        assert not rules.aprons or sum(hub.aprons for hub in hubs) >= self.result.fleet, "parking"

    def fits(self, hub, aprons, slack):
        return overflow(self.mode.queue, hub.service_level - slack, aprons) <= self.mode.hubs.overflow

    def wait(self, route):
        kg = self.trunk_kg[route.from_hub, route.to_hub]
        return self.ground.wait_kg_minutes / kg if kg else 0.0

    def check_routes(self, leader):
        demand = self.ground.demand
        carried = {(route.origin, route.destination): route.kg_per_day for route in self.result.routes}
        assert len(carried) == len(self.result.routes), "one route a pair"
        for route, legs in self.legs.items():
            assert legs and {route.from_hub, route.to_hub} <= self.open, "allowed route"
            assert route.kg_per_day > 0, "an idle route is listed"
            assert route.kg_per_day == close(
                self.level[route.from_hub] * demand[route.origin, route.destination]
            )
            assert route.lead_time_min == close(sum(minutes for _, minutes in legs) + self.wait(route))
            assert self.mode.max_lead_time is None or within(route.lead_time_min, self.mode.max_lead_time)
        assert within(self.ground.scenario.market_share * sum(demand.values()), self.kg), "market share"
        if leader:
            owed = {(route.origin, route.destination): route.kg_per_day for route in leader.routes}
            assert carried.keys() == owed.keys(), "same pairs"
            assert all(within(owed[pair], carried[pair]) for pair in owed), "the leader's kg"

    def check_vehicles(self):
        for (i, j), trips in self.empty.items():
            assert trips > 0 and i != j and {i, j} <= self.open and self.ground.trunk(i, j) != FORBIDDEN
        assert self.mode.repositioning or not self.empty
        for hub in self.open:
            out, into = (sum(n for leg, n in self.trips.items() if leg[end] == hub) for end in (0, 1))
            assert not self.mode.repositioning or out == close(into), "balance"
            assert within(self.mode.vehicle.drain_to_charge * self.moving[hub], self.queued[hub]), "charging"
        assert isinstance(self.result.fleet, int) and within(self.in_use, self.result.fleet), "fleet"

    def by_kg(self, amount):
        return sum(route.kg_per_day * amount(route) for route in self.result.routes)

    def check_costs(self):
        hubs = () if self.mode.door_to_door else self.result.hubs
        by_site = {"hub": {hub.id: 1 for hub in hubs}, "apron": {hub.id: hub.aprons or 0 for hub in hubs}}
        first, trunk, last = (self.by_kg(lambda route, n=n: self.legs[route][n][0]) for n in range(3))
        loaded, empty = (
            sum(n * self.ground.trunk(*leg)[0] for leg, n in trips.items())
            for trips in (self.loaded, self.empty)
        )
        measures = {per: sum(counts.values()) for per, counts in by_site.items()} | {
            "vehicle": self.result.fleet,
            "vehicle_hour": self.result.fleet * self.ground.scenario.operating_hours,
            "trip": self.trips.total(),
            "loaded_km": loaded,
            "empty_km": empty,
            "vehicle_km": loaded + empty,
            "kg": self.kg,
            "trunk_kg_km": trunk,
            "collection_kg_km": first,
            "distribution_kg_km": last,
            "access_kg_km": first + last,
        }
        assert dict(self.result.measures) == close(measures)
        assert all(within(measures[limit.per], limit.max) for limit in self.mode.limits.values()), "limit"
        costs = {
            label: sum(self.ground.rate(term, site) * n for site, n in by_site[term.per].items())
            if term.per in by_site
            else term.rate * measures[term.per]
            for label, term in self.mode.costs.items()
        }
        assert dict(self.result.costs) == close(costs)
        assert self.result.cost == close(sum(costs.values()))

    def check_metrics(self):
        def ratio(top, bottom):
            return top / bottom if bottom else None

        def direct_km(route):
            ends = self.ground.points[route.origin], self.ground.points[route.destination]
            return straight_km(*ends, self.ground.scenario.points.geographic)

        senders = {route.from_hub for route in self.result.routes}
        expected = {
            "served_kg_per_day": self.kg,
            "market_share": self.kg / sum(self.ground.demand.values()),
            "cost_per_kg": ratio(self.result.cost, self.kg),
            "lead_time_min": ratio(self.by_kg(lambda route: route.lead_time_min), self.kg),
            "waiting_min": ratio(self.by_kg(self.wait), self.kg),
            "mean_distance_km": ratio(self.by_kg(direct_km), self.kg),
            "hubs": 0 if self.mode.door_to_door else len(self.open),
            "mean_service_level": ratio(sum(self.level[hub] for hub in senders), len(senders)),
            "utilisation": ratio(self.moving.total(), self.result.fleet),
            "empty_share": ratio(self.empty.total(), self.trips.total()),
            "loaded_trips_per_day": self.loaded.total(),
            "empty_trips_per_day": self.empty.total(),
        }
        for n, key in enumerate(("collection_min", "trunk_min", "distribution_min")):
            expected[key] = ratio(self.by_kg(lambda route, n=n: self.legs[route][n][1]), self.kg)
        assert dict(self.result.metrics) == {
            key: None if value is None else close(value) for key, value in expected.items()
        }

    def check_nothing_is_spare(self):
        """No single vehicle, hub or step of aprons can go, whether it is free or not."""
        fleet, hubs = self.result.fleet, () if self.mode.door_to_door else self.result.hubs
        assert fleet <= math.ceil(self.in_use + 1e-9), "a spare vehicle"
        spare = sum(hub.aprons for hub in hubs) - fleet if self.mode.hubs.aprons else math.inf
        used = {hub for r in self.result.routes for hub in (r.from_hub, r.to_hub)}.union(*self.empty)
        for hub in hubs:
            assert hub.id in used or self.ground.forced(hub.id) or (hub.aprons or 0) > spare, "a spare hub"
            for fewer in (h for h in self.mode.hubs.aprons if h < hub.aprons):
                assert hub.aprons - fewer > spare or not self.fits(hub, fewer, -TOLERANCE), "spare aprons"
