"""Distances and queues, written from the model's definition. It shares no code with the product's own."""

import math

from scipy.optimize import brentq

FORBIDDEN = (math.inf, math.inf)


def straight_km(a, b, geographic):
    if not geographic:
        return math.dist(a, b)
    ends = []
    for lon, lat in (map(math.radians, a), map(math.radians, b)):
        ends.append((math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)))
    return 2 * 6371.0088 * math.asin(math.dist(*ends) / 2)


class Ground:
    """One mode's places and legs, by id. A leg is (km, minutes)."""

    def __init__(self, scenario, name):
        self.scenario, self.mode = scenario, scenario.modes[name]
        points, demand = scenario.points, scenario.demand
        places = points if self.mode.door_to_door else scenario.sites
        self.points = dict(zip(points.ids, points.coordinates.tolist(), strict=True))
        self.sites = dict(zip(places.ids, places.coordinates.tolist(), strict=True))
        self.demand = {
            (points.ids[o], points.ids[d]): float(kg)
            for o, d, kg in zip(demand.origin, demand.destination, demand.kg_per_day, strict=True)
        }

    def _leg(self, vehicle, start, end, at_start, at_end, reach=math.inf):
        if start == end:
            return 0.0, 0.0
        given = vehicle.distances.get((start, end))
        km = vehicle.detour * straight_km(at_start, at_end, self.scenario.points.geographic)
        km = given.km if given else km
        if km == math.inf or km > min(reach, vehicle.range) * (1 + 1e-9):
            return FORBIDDEN
        moving = given.minutes if given and given.minutes is not None else km / vehicle.speed * 60
        return km, moving + vehicle.handling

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

    @property
    def wait_kg_minutes(self):
        """The pooling wait, times the kg a day on the trunk leg."""
        whole = max(0.0, self.mode.pooling - 1) * 60 * self.scenario.operating_hours
        return whole / 2 if self.scenario.pooling_wait == "mean_parcel" else whole

    def _of_site(self, values, site):
        return values[self.scenario.sites.ids.index(site)]

    def forced(self, site):
        return self.mode.door_to_door or bool(self._of_site(self.scenario.sites.forced_open, site))

    def apron_choices(self, site):
        return [h for h in self.mode.hubs.aprons if h <= self._of_site(self.scenario.sites.max_aprons, site)]

    def rate(self, term, site):
        return (
            float(self._of_site(self.scenario.sites.columns[term.column], site)) if term.column else term.rate
        )


def waiting(queue, rho, functions=math):
    """L(ρ), for a number or for a solver's variable."""
    if queue.model == "none":
        return 0 * rho
    if queue.model == "formula":
        return queue.formula.build(rho, {name: getattr(functions, name) for name in ("exp", "log", "sqrt")})
    c = queue.servers
    if c == 1:
        # rho + rho**2 * k / (1 - rho), in partial fractions: a global solver sees that this is convex.
        k = (1 + queue.scv) / 2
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
