"""Re-checks a reported plan against the model in plain Python. It shares no code with the product's audit."""

import math
from collections import Counter

from pytest import approx

from tests.oracle.physics import FORBIDDEN, Ground, overflow, straight_km, waiting

TOLERANCE = 1e-5


def within(amount, most):
    return amount <= most + TOLERANCE * max(1.0, abs(most))


def close(expected):
    if isinstance(expected, dict):
        return {key: close(value) for key, value in expected.items()}
    return None if expected is None else approx(expected, rel=TOLERANCE, abs=TOLERANCE)


def ratio(top, bottom):
    return top / bottom if bottom else None


def added(weighted):
    """The weighted sum of some mappings."""
    total = Counter()
    for weight, amounts in weighted:
        total.update({key: weight * amount for key, amount in amounts.items()})
    return total


def recheck(scenario, name, result, *, leader=None, network=None):
    """Asserts every rule, cost and metric of a ModeResult."""
    plan = _Plan(Ground(scenario, name), result)
    plan.check_hubs(network)
    owed = plan.ground.owed(leader) if leader else {}
    for situation, running in plan.running.items():
        running.check_levels()
        running.check_routes(owed.get(situation))
        running.check_vehicles()
    plan.check_shares_and_limits()
    plan.check_expected_day()
    plan.check_gap()
    if result.situations:
        plan.check_situations()
    if network is None:
        plan.check_nothing_is_spare()


class _Running:
    """What a plan does in one situation."""

    def __init__(self, plan, situation, part, on_duty):
        self.plan, self.situation, self.part, self.on_duty = plan, situation, part, on_duty
        self.ground, self.mode = ground, mode = plan.ground, plan.mode
        self.level = {hub.id: hub.service_level for hub in part.hubs}
        self.legs = {r: ground.legs(r.origin, r.from_hub, r.to_hub, r.destination) for r in part.routes}
        self.carried = {(route.origin, route.destination): route.kg_per_day for route in part.routes}
        self.trunk_kg = added(
            (1, {(r.from_hub, r.to_hub): r.kg_per_day}) for r in part.routes if r.from_hub != r.to_hub
        )
        self.loaded = added([(1 / mode.pooling, self.trunk_kg)])
        self.empty = Counter({(e.from_hub, e.to_hub): e.trips_per_day for e in part.repositioning})
        self.trips = self.loaded + self.empty
        self.moving = added(
            (trips, {i: ground.trunk(i, j)[1] / (60 * situation.hours)})
            for (i, j), trips in self.trips.items()
        )
        self.queued = {hub: float(waiting(mode.queue, self.level.get(hub, 0.0))) for hub in plan.open}
        self.in_use = sum(self.queued.values()) + self.moving.total()

    def check_levels(self):
        assert len(self.level) == len(self.part.hubs) and self.level.keys() <= self.plan.open
        for hub, level in self.level.items():
            assert level >= 0 and within(level, self.mode.queue.max_level), "level"
            assert level > 0 or not self.mode.door_to_door, "an idle point is listed"
            assert not self.mode.hubs.aprons or self.fits(hub, self.plan.aprons[hub], TOLERANCE), "overflow"

    def fits(self, hub, aprons, slack):
        return overflow(self.mode.queue, self.level[hub] - slack, aprons) <= self.mode.hubs.overflow

    def wait(self, route):
        kg = self.trunk_kg[route.from_hub, route.to_hub]
        return self.ground.wait_kg_minutes(self.situation) / kg if kg else 0.0

    def parcel_wait(self, route):
        """Batches fill at the rate offered, which is the rate carried over the level."""
        offered = self.trunk_kg[route.from_hub, route.to_hub] / self.level[route.from_hub]
        return max(0, self.mode.pooling - 1) / 2 * 60 * self.situation.hours / offered if offered else 0.0

    def check_routes(self, owed):
        carried = self.carried
        assert len(carried) == len(self.part.routes), "one route a pair"
        assert not (self.situation.grounded and (carried or self.empty)), "grounded"
        for route, legs in self.legs.items():
            assert legs and {route.from_hub, route.to_hub} <= self.plan.open, "allowed route"
            assert route.kg_per_day > 0, "an idle route is listed"
            offered = self.situation.demand[route.origin, route.destination]
            assert route.kg_per_day == close(self.level[route.from_hub] * offered), "kg on a route"
            assert route.lead_time_min == close(sum(minutes for _, minutes in legs) + self.wait(route))
            assert self.mode.max_lead_time is None or within(route.lead_time_min, self.mode.max_lead_time)
        if owed is not None:
            assert carried.keys() == owed.keys(), "same pairs"
            assert all(within(owed[pair], carried[pair]) for pair in owed), "the leader's kg"

    def check_vehicles(self):
        for (i, j), trips in self.empty.items():
            assert trips > 0 and i != j and {i, j} <= self.plan.open and self.ground.trunk(i, j) != FORBIDDEN
        assert self.mode.repositioning or not self.empty
        drain = self.mode.vehicle.drain_to_charge * self.mode.queue.charging_margin
        for hub in self.plan.open:
            out, into = (sum(n for leg, n in self.trips.items() if leg[end] == hub) for end in (0, 1))
            assert not self.mode.repositioning or out == close(into), "balance"
            assert within(drain * self.moving[hub], self.queued[hub]), "charging"
        assert isinstance(self.on_duty, int) and within(self.in_use, self.on_duty), "fleet"
        assert self.on_duty <= self.plan.result.fleet, "more on duty than in the fleet"

    def by_kg(self, amount, hub=None):
        return sum(r.kg_per_day * amount(r) for r in self.part.routes if hub in (None, r.from_hub))

    def measures(self, hub=None):
        """At one hub, or in all. What is built or bought counts for this situation's part of the day."""
        part = self.situation.hours / self.ground.hours
        counts = {
            per: part * sum(count for site, count in by_site.items() if hub in (None, site))
            for per, by_site in self.plan.built.items()
        }
        for n, per in enumerate(("collection_kg_km", "trunk_kg_km", "distribution_kg_km")):
            counts[per] = self.by_kg(lambda route, n=n: self.legs[route][n][0], hub)
        for per, trips in (("loaded_km", self.loaded), ("empty_km", self.empty)):
            counts[per] = sum(
                n * self.ground.trunk(*leg)[0] for leg, n in trips.items() if hub in (None, leg[0])
            )
        counts["vehicle"] = part * self.plan.result.fleet
        counts["vehicle_hour"] = self.situation.hours * self.on_duty
        counts["trip"] = sum(n for leg, n in self.trips.items() if hub in (None, leg[0]))
        counts["kg"] = self.by_kg(lambda route: 1, hub)
        return self.ground.measures(counts)

    def charged(self, rate):
        """Each cost term's measure, at a rate or a price that may differ by site."""
        measures, built = self.measures(), self.plan.built
        return {
            label: sum(rate(term, site) * self.measures(site)[term.per] for site in built[term.per])
            if term.per in built
            else rate(term) * measures[term.per]
            for label, term in self.mode.costs.items()
        }

    def fallback_costs(self):
        left = added([(1, self.situation.demand), (-1, self.carried)])
        costs = added((kg, self.ground.fallback_rates(*pair)) for pair, kg in left.items())
        return {f"fallback.{label}": cost for label, cost in costs.items()}

    def sums(self):
        """What the metrics are made of. Each adds up over the periods of a day."""
        ground, demand = self.ground, self.situation.demand

        def direct_km(route):
            ends = ground.points[route.origin], ground.points[route.destination]
            return straight_km(*ends, ground.scenario.points.geographic)

        def travel(route):
            return sum(minutes for _, minutes in self.legs[route])

        by_kg = {
            "kg": lambda route: 1,
            "lead_time_min": lambda route: travel(route) + self.wait(route),
            "parcel_lead_time_min": lambda route: travel(route) + self.parcel_wait(route),
            "waiting_min": self.wait,
            "mean_distance_km": direct_km,
            "collection_min": lambda route: self.legs[route][0][1],
            "trunk_min": lambda route: self.legs[route][1][1],
            "distribution_min": lambda route: self.legs[route][2][1],
        }
        return {key: self.by_kg(amount) for key, amount in by_kg.items()} | {
            "offered": sum(demand.values()),
            "baseline": sum(kg * sum(ground.fallback_rates(*pair).values()) for pair, kg in demand.items()),
            "hours": self.situation.hours,
            "moving_hours": self.moving.total() * self.situation.hours,
            "loaded": self.loaded.total(),
            "empty": self.empty.total(),
        }


def _flows(part):
    flows = {(trips.from_hub, trips.to_hub): trips.trips_per_day for trips in part.repositioning}
    for route in part.routes:
        places = route.origin, route.from_hub, route.to_hub, route.destination
        flows[*places, "kg"] = route.kg_per_day
        flows[*places, "kg minutes"] = route.kg_per_day * route.lead_time_min
    return flows


_MEANS_BY_KG = (
    "lead_time_min", "parcel_lead_time_min", "waiting_min", "mean_distance_km",
    "collection_min", "trunk_min", "distribution_min",
)  # fmt: skip


class _Plan:
    def __init__(self, ground, result):
        self.ground, self.mode, self.result = ground, ground.mode, result
        self.aprons = {} if self.mode.door_to_door else {hub.id: hub.aprons or 0 for hub in result.hubs}
        self.open = set(ground.sites if self.mode.door_to_door else self.aprons)
        self.built = {"hub": dict.fromkeys(self.aprons, 1), "apron": self.aprons}
        if ground.scenario.periods or ground.scenario.forecasts:
            parts = [(part, part.vehicles_on_duty) for part in result.situations]
        else:
            assert not result.situations, "steady demand has no situations"
            parts = [(result, result.fleet)]
        self.running = {
            situation: _Running(self, situation, *part)
            for situation, part in zip(ground.situations, parts, strict=True)
        }
        self.chances = {running: situation.probability for situation, running in self.running.items()}

    def check_hubs(self, network):
        rules, hubs = self.mode.hubs, self.result.hubs
        assert len({hub.id for hub in hubs}) == len(hubs) and self.open <= set(self.ground.sites)
        if network and not self.mode.door_to_door:
            assert {h.id: h.aprons for h in hubs} == {h.id: h.aprons for h in network.hubs}, "kept network"
        else:
            assert rules.max is None or len(hubs) <= rules.max, "hub count"
            assert all(site in self.open for site in self.ground.sites if self.ground.forced(site)), "forced"
        for hub in hubs:
            assert not self.ground.barred(hub.id), "a hub in a zone"
            assert hub.aprons in (self.ground.apron_choices(hub.id) if rules.aprons else [None]), "aprons"
        assert isinstance(self.result.fleet, int)
        assert not rules.aprons or sum(self.aprons.values()) >= self.result.fleet, "parking"

    def check_shares_and_limits(self):
        def measure(per, situations, hub=None):
            return sum(self.running[situation].measures(hub)[per] for situation in situations)

        for situations, least in self.ground.shares():
            assert within(least, measure("kg", situations)), "market share"
        for per, situations, hub, most in self.ground.caps():
            assert within(measure(per, situations, hub), most), f"limit on {per}"

    def check_figures(self, part, weights):
        """Checks the measures and the cost of a weighted sum of situations. Gives its costs and metrics."""

        def total(amounts):
            return added((weight, amounts(running)) for running, weight in weights.items())

        own, by_fallback = total(lambda one: one.charged(self.ground.rate)), total(_Running.fallback_costs)
        sums, cost = total(_Running.sums), own.total() + by_fallback.total()
        assert dict(part.measures) == close(total(_Running.measures)), "measures"
        assert part.cost == close(cost), "cost"
        senders = {route.from_hub for route in part.routes}
        levels = [hub.service_level for hub in part.hubs if hub.id in senders]
        metrics = {key: ratio(sums[key], sums["kg"]) for key in _MEANS_BY_KG} | {
            "served_kg_per_day": sums["kg"],
            "market_share": ratio(sums["kg"], sums["offered"]),
            "cost_per_kg": ratio(own.total(), sums["kg"]),
            "hubs": len(self.aprons),
            "mean_service_level": ratio(sum(levels), len(levels)),
            "utilisation": ratio(sums["moving_hours"], sums["hours"] * self.result.fleet),
            "empty_share": ratio(sums["empty"], sums["empty"] + sums["loaded"]),
            "loaded_trips_per_day": sums["loaded"],
            "empty_trips_per_day": sums["empty"],
        }
        if self.ground.scenario.fallback:
            metrics["network_cost"], metrics["fallback_cost"] = own.total(), by_fallback.total()
            metrics["baseline_cost"], metrics["saving"] = sums["baseline"], sums["baseline"] - cost
        return {**own, **by_fallback}, metrics

    def check_expected_day(self):
        costs, metrics = self.check_figures(self.result, self.chances)
        assert dict(self.result.costs) == close(costs), "costs"
        metrics["capital"] = added(
            (chance, one.charged(self.ground.price)) for one, chance in self.chances.items()
        ).total()
        if self.ground.scenario.fallback:
            charges = sum(costs[label] for label, term in self.mode.costs.items() if term.life)
            a_day = max(0, round(metrics["saving"] + charges, 8))
            metrics["payback_years"] = ratio(metrics["capital"], 365 * a_day)
        assert dict(self.result.metrics) == close(metrics), "metrics"

    def check_gap(self):
        result, metrics = self.result, self.result.metrics
        if not (scale := (bound := result.lower_bound)):
            return
        if self.ground.scenario.fallback:
            baseline = metrics["baseline_cost"]
            scale = min(bound, max(metrics["network_cost"], baseline - bound, baseline / 100))
        assert bound <= result.cost and result.gap * scale == approx(result.cost - bound, abs=1e-9), "gap"

    def check_situations(self):
        """Each one has its own figures, and the result's routes and empty trips are their expected day."""
        for situation, running in self.running.items():
            part = running.part
            assert (part.forecast, part.period) == (situation.forecast, situation.period)
            assert (part.probability, part.hours) == close((situation.probability, situation.hours))
            assert self.mode.door_to_door or {hub.id: hub.aprons or 0 for hub in part.hubs} == self.aprons
            assert dict(part.metrics) == close(self.check_figures(part, {running: 1})[1]), "metrics"
        day = added((chance, _flows(one.part)) for one, chance in self.chances.items())
        assert _flows(self.result) == close(day), "the expected day"
        for hub in self.result.hubs:
            levels = [one.level.get(hub.id, 0.0) for one in self.chances]
            assert within(min(levels), hub.service_level) and within(hub.service_level, max(levels))

    def check_nothing_is_spare(self):
        """No single vehicle, hub or step of aprons can go, whether it is free or not."""
        fleet, every = self.result.fleet, self.running.values()
        assert all(one.on_duty <= math.ceil(one.in_use + 1e-9) for one in every), "a spare vehicle on duty"
        assert fleet == max(one.on_duty for one in every), "a spare vehicle"
        spare = sum(self.aprons.values()) - fleet if self.mode.hubs.aprons else math.inf
        used = {hub for one in every for r in one.part.routes for hub in (r.from_hub, r.to_hub)}
        used.update(hub for one in every for leg in one.empty for hub in leg)
        for hub, aprons in self.aprons.items():
            assert hub in used or self.ground.forced(hub) or aprons > spare, "a spare hub"
            for fewer in (h for h in self.mode.hubs.aprons if aprons - spare <= h < aprons):
                assert not all(one.fits(hub, fewer, -TOLERANCE) for one in every), "spare aprons"
