"""What a plan carries, flies and costs, from the scenario alone and none of the models' arrays."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from compiler.plan import Plan
from dsl.geometry import Legs, legs
from dsl.scenario import CostTerm, Floats, Mode, Places, Scenario


@dataclass(frozen=True, eq=False)
class Setting:
    """A mode in its scenario, with the legs that its vehicles may travel."""

    scenario: Scenario
    mode: Mode

    @property
    def sites(self) -> Places:
        return self.scenario.points if self.mode.door_to_door else self.scenario.sites

    @cached_property
    def trunk(self) -> Legs:
        return legs(self.mode.vehicle, self.sites, self.sites)

    @cached_property
    def collection(self) -> Legs:
        return self._access(self.scenario.points, self.sites)

    @cached_property
    def distribution(self) -> Legs:
        return self._access(self.sites, self.scenario.points)

    def _access(self, starts: Places, ends: Places) -> Legs:
        if self.mode.access is None:
            stay = np.where(np.eye(len(starts), dtype=bool), 0.0, np.inf)
            return Legs(stay, stay)
        return legs(self.mode.access.vehicle, starts, ends, self.mode.access.range)


class Ledger:
    """Arrays named for a leg have an entry for each chosen route."""

    def __init__(self, setting: Setting, plan: Plan) -> None:
        scenario, mode, size = setting.scenario, setting.mode, len(setting.sites)
        self.setting, self.plan = setting, plan
        self.origin, self.destination = (
            scenario.demand.origin[plan.pair],
            scenario.demand.destination[plan.pair],
        )
        self.collection = Legs(*(table[self.origin, plan.first] for table in setting.collection))
        self.trunk = Legs(*(table[plan.first, plan.last] for table in setting.trunk))
        self.distribution = Legs(*(table[plan.last, self.destination] for table in setting.distribution))
        self.empty = Legs(*(table[plan.empty_from, plan.empty_to] for table in setting.trunk))

        self.kg = plan.levels[plan.first] * scenario.demand.kg_per_day[plan.pair]
        travels = plan.first != plan.last
        self.loaded_trips = travels * self.kg / mode.pooling
        self.moving = (
            np.bincount(plan.first, self.loaded_trips * self.trunk.minutes, size)
            + np.bincount(plan.empty_from, plan.empty_trips * self.empty.minutes, size)
        ) / scenario.minutes_a_day
        self.waiting = mode.queue.term.value(plan.levels)

        _, leg = np.unique(plan.first * size + plan.last, return_inverse=True)
        leg_kg = np.maximum(np.bincount(leg, self.kg)[leg], 1e-300)
        first_kg_wait = travels * max(0.0, mode.pooling - 1) * scenario.minutes_a_day / leg_kg
        self.pooling_wait = first_kg_wait / (2 if scenario.pooling_wait == "mean_parcel" else 1)

    @property
    def lead_time(self) -> Floats:
        return self.collection.minutes + self.pooling_wait + self.trunk.minutes + self.distribution.minutes

    @cached_property
    def measures(self) -> dict[str, float]:
        plan = self.plan
        loaded_km, empty_km = (
            (self.loaded_trips * self.trunk.km).sum(),
            (plan.empty_trips * self.empty.km).sum(),
        )
        collection, distribution = (
            (self.kg * self.collection.km).sum(),
            (self.kg * self.distribution.km).sum(),
        )
        measures = {
            "vehicle": plan.fleet,
            "hub": 0 if self.setting.mode.door_to_door else plan.is_open.sum(),
            "apron": plan.aprons.sum(),
            "trip": self.loaded_trips.sum() + plan.empty_trips.sum(),
            "loaded_km": loaded_km,
            "empty_km": empty_km,
            "vehicle_km": loaded_km + empty_km,
            "kg": self.kg.sum(),
            "trunk_kg_km": (self.kg * self.trunk.km).sum(),
            "collection_kg_km": collection,
            "distribution_kg_km": distribution,
            "access_kg_km": collection + distribution,
        }
        return {name: float(value) for name, value in measures.items()}

    @cached_property
    def costs(self) -> dict[str, float]:
        return {name: self._cost_of(term) for name, term in self.setting.mode.costs.items()}

    @property
    def cost(self) -> float:
        return sum(self.costs.values(), 0.0)

    def _cost_of(self, term: CostTerm) -> float:
        if term.column is None or self.setting.mode.door_to_door:
            return term.rate * self.measures[term.per]
        built = self.plan.is_open if term.per == "hub" else self.plan.aprons
        return float((self.setting.scenario.sites.columns[term.column] * built).sum())
