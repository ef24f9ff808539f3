"""Demand, distances, rates and queues, written from the model's definition and not from the product."""

import math
from dataclasses import dataclass, replace

from scipy.optimize import brentq

from tests.oracle.zones import boxes_of, enters, way_round

FORBIDDEN = (math.inf, math.inf)


def straight_km(a, b, geographic):
    if not geographic:
        return math.dist(a, b)
    ends = []
    for lon, lat in (map(math.radians, a), map(math.radians, b)):
        ends.append((math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)))
    return 2 * 6371.0088 * math.asin(math.dist(*ends) / 2)


@dataclass(frozen=True, eq=False)
class Situation:
    """One period of one forecast."""

    forecast: str | None
    period: str | None
    probability: float
    hours: float
    demand: dict  # the kg offered in these hours, by pair
    share: float  # the period's own
    grounded: bool


class Ground:
    """One mode's places and legs, by id. A leg is (km, minutes)."""

    def __init__(self, scenario, name):
        self.scenario, self.mode = scenario, scenario.modes[name]
        points = scenario.points
        places = points if self.mode.door_to_door else scenario.sites
        self.points = dict(zip(points.ids, points.coordinates.tolist(), strict=True))
        self.sites = dict(zip(places.ids, places.coordinates.tolist(), strict=True))
        self.demand = self._by_pair(scenario.demand, scenario.demand.kg_per_day)
        self.days = [self._day(forecast) for forecast in scenario.forecasts.values() or [None]]
        self.situations = [situation for day in self.days for situation in day]
        self.hours = sum(situation.hours for situation in self.days[0])

    def _by_pair(self, demand, values, scale=1.0):
        ids = self.scenario.points.ids
        rows = zip(demand.origin, demand.destination, values, strict=True)
        return {(ids[o], ids[d]): scale * float(value) for o, d, value in rows}

    def _day(self, forecast):
        """The situations of one forecast, or of the only day that there is."""
        scenario = self.scenario
        table = forecast.demand if forecast and forecast.demand is not None else scenario.demand
        scale = forecast.demand_scale if forecast else 1.0
        whole = Situation(
            forecast=forecast and forecast.name,
            period=None,
            probability=forecast.probability if forecast else 1.0,
            hours=scenario.operating_hours,
            demand=self._by_pair(table, table.kg_per_day, scale),
            share=0.0,
            grounded=bool(forecast) and self._is_grounded(self.mode, forecast.grounded),
        )
        return [
            replace(
                whole,
                period=period.name,
                hours=(period.end - period.start + (1440 if period.end <= period.start else 0)) / 60,
                demand=self._by_pair(table, table.kg_by_period[n], scale)
                if period.share is None
                else {pair: period.share * kg for pair, kg in whole.demand.items()},
                share=period.market_share,
            )
            for n, period in enumerate(scenario.periods.values())
        ] or [whole]

    def _is_grounded(self, mode, vehicles):
        leader = self.scenario.modes.get(mode.same_pairs_as)
        return mode.vehicle.name in vehicles or bool(leader and self._is_grounded(leader, vehicles))

    def _leg(self, vehicle, start, end, at_start, at_end, reach=math.inf):
        if start == end:
            return 0.0, 0.0
        if self._in_a_zone(vehicle, at_start) or self._in_a_zone(vehicle, at_end):
            return FORBIDDEN
        given, geographic = vehicle.distances.get((start, end)), self.scenario.points.geographic
        if boxes := boxes_of(vehicle, geographic):
            km = way_round(boxes, tuple(at_start), tuple(at_end))
        else:
            km = straight_km(at_start, at_end, geographic)
        km = given.km if given else vehicle.detour * km
        if km == math.inf or km > min(reach, vehicle.range) * (1 + 1e-9):
            return FORBIDDEN
        moving = given.minutes if given and given.minutes is not None else km / vehicle.speed * 60
        return km, moving + vehicle.handling

    def _in_a_zone(self, vehicle, place):
        return any(enters(box, place, place) for box in boxes_of(vehicle, self.scenario.points.geographic))

    def barred(self, site):
        """No hub is built in a zone that either of the mode's vehicles avoids."""
        vehicles = () if self.mode.door_to_door else (self.mode.vehicle, self.mode.access.vehicle)
        return any(self._in_a_zone(vehicle, self.sites[site]) for vehicle in vehicles)

    def trunk(self, i, j):
        return self._leg(self.mode.vehicle, i, j, self.sites[i], self.sites[j])

    def legs(self, o, i, j, d):
        """A route's three legs, or None where it is not allowed."""
        if self.mode.door_to_door:
            if (o, d) != (i, j) or o == d:
                return None
            legs = (0.0, 0.0), self.trunk(i, j), (0.0, 0.0)
        else:
            if i == j and not self.mode.hubs.same_hub_routes:
                return None
            access = self.mode.access
            legs = (
                self._leg(access.vehicle, o, i, self.points[o], self.sites[i], access.range),
                self.trunk(i, j),
                self._leg(access.vehicle, j, d, self.sites[j], self.points[d], access.range),
            )
        return None if FORBIDDEN in legs else legs

    def routes(self):
        every = ((o, i, j, d) for o, d in self.demand for i in self.sites for j in self.sites)
        return {route: legs for route in every if (legs := self.legs(*route))}

    def wait_kg_minutes(self, situation):
        """The pooling wait, times the situation's kg on the trunk leg."""
        whole = max(0.0, self.mode.pooling - 1) * 60 * situation.hours
        return whole / 2 if self.scenario.pooling_wait == "mean_parcel" else whole

    def _of_site(self, values, site):
        return values[self.scenario.sites.ids.index(site)]

    def forced(self, site):
        return self.mode.door_to_door or bool(self._of_site(self.scenario.sites.forced_open, site))

    def apron_choices(self, site):
        return [h for h in self.mode.hubs.aprons if h <= self._of_site(self.scenario.sites.max_aprons, site)]

    def _given(self, number, column, site):
        return float(self._of_site(self.scenario.sites.columns[column], site)) if column else number

    def price(self, term, site=None):
        return self._given(term.price, term.price_column, site) if term.life else 0.0

    def rate(self, term, site=None):
        """By the day. What is bought is paid off in equal instalments, with interest."""
        if not term.life:
            return self._given(term.rate, term.column, site)
        interest = self.scenario.discount_rate
        worth_of_one_a_year = (1 - (1 + interest) ** -term.life) / interest if interest else term.life
        return self.price(term, site) / worth_of_one_a_year / 365

    def fallback_rates(self, o, d):
        """What each of the fallback's terms asks for a kg of this pair, whatever its vehicle's range."""
        fallback, demand = self.scenario.fallback, self.scenario.demand
        if fallback is None:
            return {}
        km, _ = self._leg(replace(fallback.vehicle, range=math.inf), o, d, self.points[o], self.points[d])
        return {
            label: (self._by_pair(demand, demand.columns[term.column])[o, d] if term.column else term.rate)
            * (km if term.per == "kg_km" else 1)
            for label, term in fallback.costs.items()
        }

    def measures(self, counts):
        """Every measure, from the simplest ones. They may be numbers or a solver's expressions."""
        built_in = counts | {
            "vehicle_km": counts["loaded_km"] + counts["empty_km"],
            "access_kg_km": counts["collection_kg_km"] + counts["distribution_kg_km"],
        }
        return built_in | {name: eval(own.formula, {}, built_in) for name, own in self.mode.measures.items()}

    def caps(self):
        """Each finite cap, as its measure, the situations that it adds up, its hub or None, and the most."""
        for limit in self.mode.limits.values():
            for hub in self.sites if limit.each else [None]:
                daily = self._given(limit.max, limit.max_column, hub)
                hourly = self._given(limit.max_per_hour, limit.max_per_hour_column, hub)
                if daily < math.inf:
                    yield from ((limit.per, day, hub, daily) for day in self.days)
                if hourly < math.inf:
                    yield from ((limit.per, [one], hub, hourly * one.hours) for one in self.situations)

    def shares(self):
        """Each share that is owed, as the situations that it adds up and their least kg."""
        owed = [(day, self.scenario.market_share) for day in self.days]
        for situations, share in owed + [([one], one.share) for one in self.situations]:
            if share and not situations[0].grounded:
                yield situations, share * sum(kg for one in situations for kg in one.demand.values())

    def owed(self, leader):
        """The kg of a leader's plan, by situation and pair. A grounded follower owes none."""
        parts = leader.situations or [leader]
        return {
            situation: {}
            if situation.grounded
            else {(r.origin, r.destination): r.kg_per_day for r in part.routes}
            for situation, part in zip(self.situations, parts, strict=True)
        }


def waiting(queue, rho, functions=math):
    """L(ρ), for a number or for a solver's variable."""
    if queue.model == "none":
        return 0 * rho
    if queue.model == "formula":
        return queue.formula.build(rho, {name: getattr(functions, name) for name in ("exp", "log", "sqrt")})
    c = queue.servers
    if c == 1:
        # rho + rho**2 * k / (1 - rho), in partial fractions: a global solver sees that this is convex.
        k = queue.variability if queue.model == "G/G/1" else (1 + queue.scv) / 2
        return rho + k * ((1 - rho) ** -1 - 1 - rho)
    load = c * rho
    top = load**c / math.factorial(c)
    below = 1 + sum(load**n / math.factorial(n) for n in range(1, c))
    return load + (1 + queue.scv) / 2 * rho * top / ((1 - rho) * ((1 - rho) * below + top))


def chain(servers, rho, states=6000):
    """The M/M/c chance of each number in the system, from the birth-death balance equations."""
    weights = [1.0]
    for n in range(1, states):
        weights.append(weights[-1] * servers * rho / min(n, servers))
    total = math.fsum(weights)
    return [weight / total for weight in weights]


def overflow(queue, rho, aprons):
    """The chance of more than `aprons` vehicles."""
    if rho <= 0:
        return 0.0
    if queue.servers == 1:
        return rho * (1 - rho / waiting(queue, rho)) ** aprons
    return 1 - math.fsum(chain(queue.servers, rho)[: aprons + 1])


def level_cap(mode, aprons):
    def excess(rho):
        return overflow(mode.queue, rho, aprons) - mode.hubs.overflow

    top = mode.queue.max_level
    return top if excess(top) <= 0 else brentq(excess, 1e-6, top, xtol=1e-13)
