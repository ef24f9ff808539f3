"""The exact nonlinear model, given to SCIP's global solver. It shares no code with the product's models."""

import math
from collections import defaultdict
from dataclasses import dataclass

import pyscipopt
from pyscipopt import quicksum

from tests.oracle.physics import FORBIDDEN, Ground, level_cap, waiting


@dataclass(frozen=True)
class Optimum:
    """The optimum lies in [lower, upper]. Both are infinite where there is no plan."""

    lower: float
    upper: float
    levels: tuple = ()  # of the best plan's open hubs, by site, for each situation

    @property
    def infeasible(self):
        return self.lower == math.inf


def solve_exactly(
    scenario,
    name,
    *,
    owed=None,
    kept=None,
    opened=(),
    closed=(),
    levels=(),
    on_duty=(),
    fleet=None,
    hubs=None,
    seconds=120,
):
    """`owed` has a leader's kg by pair for each situation, and `kept` a network's aprons by hub.

    A node has open and closed sites, ranges of the fleet and of the count of hubs, and for each situation a
    range of the vehicles on duty and of each site's level.
    """
    exact = Exact(scenario, name)
    if kept is not None:
        exact.keep(kept)
    for site, is_open in exact.open.items():
        if site in opened or (exact.ground.forced(site) and kept is None):
            exact.add(is_open == 1)
        if site in closed or exact.ground.barred(site):
            exact.add(is_open == 0)
    ranges = [(exact.fleet, fleet)] if fleet else []
    if hubs:
        ranges.append((exact.total(exact.open.values()), hubs))
    for n, running in enumerate(exact.running.values()):
        if owed:
            running.follow(owed[n])
        if levels:
            ranges += [(running.level[site], ends) for site, ends in levels[n].items()]
        if on_duty:
            ranges.append((running.on_duty, on_duty[n]))
    for variable, (low, high) in ranges:
        exact.add(low <= (variable <= high))
    return exact.solve(seconds)


class Exact:
    """What all situations share: hubs, aprons, the fleet, the day's rules and the expected cost."""

    def __init__(self, scenario, name):
        self.ground = ground = Ground(scenario, name)
        self.mode = ground.mode
        self.model = model = pyscipopt.Model()
        self.add = model.addCons
        self.zero = model.addVar(ub=0)  # keeps a sum over nothing a real row
        self.open = {i: model.addVar(vtype="B") for i in ground.sites}
        self.fleet = model.addVar(vtype="I")
        self.aprons, self.top_level = {}, {}
        self._hubs()
        self.running = {situation: Running(self, situation) for situation in ground.situations}
        for situations, least in ground.shares():
            self.add(self.measure("kg", situations) >= least)
        for per, situations, hub, most in ground.caps():
            self.add(self.measure(per, situations, hub) <= most)
        self._costs()

    def total(self, terms):
        return self.zero + quicksum(terms)

    def measure(self, per, situations, hub=None):
        return self.total(self.running[situation].measures(hub)[per] for situation in situations)

    def _hubs(self):
        rules = self.mode.hubs
        if rules.max is not None:
            self.add(self.total(self.open.values()) <= rules.max)
        caps = {h: level_cap(self.mode, h) for h in rules.aprons}
        for i, is_open in self.open.items():
            self.top_level[i] = self.mode.queue.max_level * is_open
            if rules.aprons:
                size = {h: self.model.addVar(vtype="B") for h in self.ground.apron_choices(i)}
                self.add(self.total(size.values()) == is_open)
                self.top_level[i] = self.total(caps[h] * size[h] for h in size)
                self.aprons[i] = self.total(h * size[h] for h in size)
        if rules.aprons:
            self.add(self.total(self.aprons.values()) >= self.fleet)
        self.built = {"hub": {} if self.mode.door_to_door else self.open, "apron": self.aprons}

    def _costs(self):
        ground, costs = self.ground, []
        for situation, running in self.running.items():
            measures = running.measures()
            own = [
                ground.rate(term) * measures[term.per]
                for term in self.mode.costs.values()
                if term.per not in self.built
            ]
            left = [
                sum(ground.fallback_rates(*pair).values()) * (kg - running.carried[pair])
                for pair, kg in situation.demand.items()
            ]
            costs.append(situation.probability * self.total(own + left))
        for term in self.mode.costs.values():
            costs += [ground.rate(term, i) * count for i, count in self.built.get(term.per, {}).items()]
        self.model.setObjective(self.total(costs))

    def keep(self, kept):
        for site, is_open in self.open.items():
            self.add(is_open == int(site in kept or self.mode.door_to_door))
            if site in kept and self.aprons:
                self.add(self.aprons[site] == kept[site])

    def solve(self, seconds):
        model = self.model
        model.hideOutput()
        model.setHeuristics(pyscipopt.SCIP_PARAMSETTING.OFF)
        model.setSeparating(pyscipopt.SCIP_PARAMSETTING.FAST)
        model.setPresolve(pyscipopt.SCIP_PARAMSETTING.FAST)
        model.setParams({"limits/gap": 1e-6, "limits/time": seconds, "timing/clocktype": 1})
        model.optimize()
        if model.getStatus() in ("infeasible", "inforunbd"):
            return Optimum(math.inf, math.inf)
        if model.getStatus() not in ("optimal", "gaplimit"):
            raise TimeoutError(f"The global solver stopped with {model.getStatus()}.")
        hubs = [i for i, is_open in self.open.items() if model.getVal(is_open) > 0.5]
        levels = tuple({i: model.getVal(running.level[i]) for i in hubs} for running in self.running.values())
        return Optimum(model.getDualbound(), model.getObjVal(), levels)


class Running:
    """One situation's routes, levels, empty trips and vehicles on duty."""

    def __init__(self, shared, situation):
        self.shared, self.situation = shared, situation
        self.ground, self.mode, self.model = shared.ground, shared.mode, shared.model
        self.add, self.total = shared.add, shared.total
        self.routes = {
            route: legs
            for route, legs in self.ground.routes().items()
            if situation.demand[route[::3]] > 0 and not situation.grounded
        }
        self.level = {i: self.model.addVar(ub=self.mode.queue.max_level) for i in self.ground.sites}
        self.chosen = {route: self.model.addVar(vtype="B") for route in self.routes}
        self.on_duty = self.model.addVar(vtype="I")
        self.kg, self.trunk_kg, self.carried, self.empty = {}, defaultdict(float), {}, {}
        for i, level in self.level.items():
            self.add(level <= shared.top_level[i])
        self._routes()
        if self.mode.max_lead_time is not None:
            self._lead_times()
        self._vehicles()

    def _routes(self):
        add, demand = self.add, self.situation.demand
        shares = {}
        for (o, i, j, d), chosen in self.chosen.items():
            # These three rows say exactly that share = level × chosen, since chosen is binary.
            shares[o, i, j, d] = share = self.model.addVar(ub=1)
            add(share <= self.mode.queue.max_level * chosen)
            add(share <= self.level[i])
            add(share >= self.level[i] + chosen - 1)
            self.kg[o, i, j, d] = demand[o, d] * share
            self.trunk_kg[i, j] = self.trunk_kg[i, j] + demand[o, d] * share
        for pair in demand:
            own = [route for route in self.routes if route[::3] == pair]
            self.carried[pair] = self.total(self.kg[route] for route in own)
            add(self.total(self.chosen[route] for route in own) <= 1)
            for hub, is_open in self.shared.open.items():
                add(self.total(self.chosen[route] for route in own if route[1] == hub) <= is_open)
                add(self.total(self.chosen[route] for route in own if route[2] == hub) <= is_open)
                add(self.total(shares[route] for route in own if route[1] == hub) <= self.level[hub])

    def _lead_times(self):
        for route, legs in self.routes.items():
            spare = self.mode.max_lead_time - sum(minutes for _, minutes in legs)
            wait = self.ground.wait_kg_minutes(self.situation) if route[1] != route[2] else 0
            if spare < 0 or (wait and spare == 0):
                self.add(self.chosen[route] == 0)
            elif wait:
                self.add(self.trunk_kg[route[1:3]] >= wait / spare * self.chosen[route])

    def _vehicles(self):
        add, mode, ground = self.add, self.mode, self.ground
        legs = [
            (i, j) for i in ground.sites for j in ground.sites if i != j and ground.trunk(i, j) != FORBIDDEN
        ]
        self.loaded = {leg: self.trunk_kg[leg] / mode.pooling for leg in legs}
        most_trips = sum(self.situation.demand.values()) / mode.pooling
        for leg in legs if mode.repositioning else ():
            self.empty[leg] = self.model.addVar()
            for hub in leg:
                add(self.empty[leg] <= most_trips * self.shared.open[hub])
        trips = {leg: self.loaded[leg] + self.empty.get(leg, 0) for leg in legs}
        drain = mode.vehicle.drain_to_charge * mode.queue.charging_margin
        in_use = []
        for i in ground.sites:
            out = [leg for leg in legs if leg[0] == i]
            if mode.repositioning:
                add(
                    self.total(trips[leg] for leg in out)
                    == self.total(trips[leg] for leg in legs if leg[1] == i)
                )
            minutes = self.total(ground.trunk(*leg)[1] * trips[leg] for leg in out)
            moving = minutes / (60 * self.situation.hours)
            queued = waiting(mode.queue, self.level[i], pyscipopt)
            counted = self.model.addVar()
            add(counted >= queued)
            if drain:
                add(drain * moving <= queued)
            in_use += [moving, counted]
        add(self.total(in_use) <= self.on_duty)
        add(self.on_duty <= self.shared.fleet)

    def measures(self, hub=None):
        """At one hub, or in all. What is built or bought counts for this situation's part of the day."""
        part = self.situation.hours / self.ground.hours
        kg = {route: amount for route, amount in self.kg.items() if hub in (None, route[1])}
        loaded, empty = (
            {leg: count for leg, count in trips.items() if hub in (None, leg[0])}
            for trips in (self.loaded, self.empty)
        )
        counts = {
            per: part * self.total(count for i, count in by_site.items() if hub in (None, i))
            for per, by_site in self.shared.built.items()
        }
        for n, per in enumerate(("collection_kg_km", "trunk_kg_km", "distribution_kg_km")):
            counts[per] = self.total(self.routes[route][n][0] * amount for route, amount in kg.items())
        for per, trips in (("loaded_km", loaded), ("empty_km", empty)):
            counts[per] = self.total(self.ground.trunk(*leg)[0] * count for leg, count in trips.items())
        counts["vehicle"] = part * self.shared.fleet
        counts["vehicle_hour"] = self.situation.hours * self.on_duty
        counts["trip"] = self.total([*loaded.values(), *empty.values()])
        counts["kg"] = self.total(kg.values())
        return self.ground.measures(counts)

    def follow(self, owed):
        for pair, carried in self.carried.items():
            self.add(carried >= owed[pair] if pair in owed else carried <= 0)
