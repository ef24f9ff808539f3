"""The exact nonlinear model, given to SCIP's global solver. It shares no code with the product's models."""

import math
from collections import defaultdict
from dataclasses import dataclass, field

import pyscipopt
from pyscipopt import quicksum

from tests.oracle.physics import FORBIDDEN, Ground, level_cap, waiting


@dataclass(frozen=True)
class Optimum:
    """The optimum lies in [lower, upper]. Both are infinite where there is no plan."""

    lower: float
    upper: float
    levels: dict = field(default_factory=dict)  # of the best plan's open hubs
    routes: tuple = ()

    @property
    def infeasible(self):
        return self.lower == math.inf


def optimum(
    scenario,
    name,
    *,
    leader=None,
    network=None,
    opened=(),
    closed=(),
    levels=None,
    fleet=(0, math.inf),
    seconds=60,
):
    """`leader` and `network` are ModeResults. A region has site ids, and ranges of levels and fleet."""
    exact = Exact(scenario, name)
    if leader:
        exact.follow(leader)
    if network:
        exact.keep(network)
    for site in exact.ground.sites:
        if site in opened or (exact.ground.forced(site) and not network):
            exact.model.addCons(exact.open[site] == 1)
        if site in closed:
            exact.model.addCons(exact.open[site] == 0)
    for site, (low, high) in (levels or {}).items():
        exact.model.addCons(low <= (exact.level[site] <= high))
    exact.model.addCons(fleet[0] <= (exact.fleet <= fleet[1]))
    return exact.solve(seconds)


class Exact:
    def __init__(self, scenario, name):
        self.ground = ground = Ground(scenario, name)
        self.scenario, self.mode = scenario, ground.mode
        self.model = model = pyscipopt.Model()
        self.zero = model.addVar(ub=0)  # keeps a sum over nothing a real row
        self.routes = ground.routes()
        self.open = {i: model.addVar(vtype="B") for i in ground.sites}
        self.level = {i: model.addVar(ub=self.mode.queue.max_level) for i in ground.sites}
        self.chosen = {route: model.addVar(vtype="B") for route in self.routes}
        self.fleet = model.addVar(vtype="I")
        self.kg, self.trunk_kg, self.empty, self.aprons = {}, defaultdict(float), {}, {}
        self._hubs()
        self._routes()
        self._vehicles()
        self._costs()

    def total(self, terms):
        return self.zero + quicksum(terms)

    def _hubs(self):
        add, rules = self.model.addCons, self.mode.hubs
        if rules.max is not None:
            add(self.total(self.open.values()) <= rules.max)
        caps = {h: level_cap(self.mode, h) for h in rules.aprons}
        for i, is_open in self.open.items():
            add(self.level[i] <= self.mode.queue.max_level * is_open)
            if rules.aprons:
                size = {h: self.model.addVar(vtype="B") for h in self.ground.apron_choices(i)}
                add(self.total(size.values()) == is_open)
                add(self.level[i] <= self.total(caps[h] * size[h] for h in size))
                self.aprons[i] = self.total(h * size[h] for h in size)
        if rules.aprons:
            add(self.total(self.aprons.values()) >= self.fleet)

    def _routes(self):
        add, demand = self.model.addCons, self.ground.demand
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
            add(self.total(self.chosen[route] for route in own) <= 1)
            for hub, is_open in self.open.items():
                add(self.total(self.chosen[route] for route in own if route[1] == hub) <= is_open)
                add(self.total(self.chosen[route] for route in own if route[2] == hub) <= is_open)
                add(self.total(shares[route] for route in own if route[1] == hub) <= self.level[hub])
        add(self.total(self.kg.values()) >= self.scenario.market_share * sum(demand.values()))
        if self.mode.max_lead_time is None:
            return
        for route, legs in self.routes.items():
            spare = self.mode.max_lead_time - sum(minutes for _, minutes in legs)
            wait = self.ground.wait_kg_minutes if route[1] != route[2] else 0
            if spare < 0 or (wait and spare == 0):
                add(self.chosen[route] == 0)
            elif wait:
                add(self.trunk_kg[route[1:3]] >= wait / spare * self.chosen[route])

    def _vehicles(self):
        add, mode, ground = self.model.addCons, self.mode, self.ground
        legs = [
            (i, j) for i in ground.sites for j in ground.sites if i != j and ground.trunk(i, j) != FORBIDDEN
        ]
        self.loaded = {leg: self.trunk_kg[leg] / mode.pooling for leg in legs}
        for leg in legs if mode.repositioning else ():
            self.empty[leg] = self.model.addVar()
            for hub in leg:
                add(self.empty[leg] <= sum(ground.demand.values()) / mode.pooling * self.open[hub])
        trips = {leg: self.loaded[leg] + self.empty.get(leg, 0) for leg in legs}
        in_use = []
        for i in ground.sites:
            out = [leg for leg in legs if leg[0] == i]
            if mode.repositioning:
                add(
                    self.total(trips[leg] for leg in out)
                    == self.total(trips[leg] for leg in legs if leg[1] == i)
                )
            moving = (
                self.total(ground.trunk(*leg)[1] * trips[leg] for leg in out) / self.scenario.minutes_a_day
            )
            queued = waiting(mode.queue, self.level[i], pyscipopt)
            counted = self.model.addVar()
            add(counted >= queued)
            if mode.vehicle.drain_to_charge:
                add(mode.vehicle.drain_to_charge * moving <= queued)
            in_use += [moving, counted]
        add(self.total(in_use) <= self.fleet)

    def _costs(self):
        def kg_km(leg):
            return self.total(self.routes[route][leg][0] * kg for route, kg in self.kg.items())

        def km(trips):
            return self.total(self.ground.trunk(*leg)[0] * count for leg, count in trips.items())

        by_site = {"hub": {} if self.mode.door_to_door else self.open, "apron": self.aprons}
        measures = {per: self.total(counts.values()) for per, counts in by_site.items()} | {
            "vehicle": self.fleet,
            "trip": self.total([*self.loaded.values(), *self.empty.values()]),
            "loaded_km": km(self.loaded),
            "empty_km": km(self.empty),
            "vehicle_km": km(self.loaded) + km(self.empty),
            "kg": self.total(self.kg.values()),
            "trunk_kg_km": kg_km(1),
            "collection_kg_km": kg_km(0),
            "distribution_kg_km": kg_km(2),
            "access_kg_km": kg_km(0) + kg_km(2),
        }
        for limit in self.mode.limits.values():
            self.model.addCons(measures[limit.per] <= limit.max)
        costs = [
            self.total(self.ground.rate(term, i) * count for i, count in by_site[term.per].items())
            if term.per in by_site
            else term.rate * measures[term.per]
            for term in self.mode.costs.values()
        ]
        self.model.setObjective(self.total(costs))

    def follow(self, leader):
        owed = {(route.origin, route.destination): route.kg_per_day for route in leader.routes}
        for pair in self.ground.demand:
            carried = self.total(kg for route, kg in self.kg.items() if route[::3] == pair)
            self.model.addCons(carried >= owed[pair] if pair in owed else carried <= 0)

    def keep(self, network):
        kept = {hub.id: hub.aprons for hub in network.hubs}
        for site, is_open in self.open.items():
            self.model.addCons(is_open == int(site in kept or self.mode.door_to_door))
            if site in kept and self.aprons:
                self.model.addCons(self.aprons[site] == kept[site])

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
        value = model.getVal
        levels = {i: value(self.level[i]) for i in self.open if value(self.open[i]) > 0.5}
        routes = tuple(
            route for route, y in self.chosen.items() if value(y) > 0.5 and value(self.kg[route]) > 1e-6
        )
        return Optimum(model.getDualbound(), model.getObjVal(), levels, routes)
